// Poisson half-spaces and horoballs, the limits of large balls, as walls.
//
// They arrive in order of their distance from the origin, each in a uniform direction, so nearer
// sites see a prefix of what farther ones see.
#pragma once

#include "germgrain/process/walls.hpp"
#include "germgrain/support/portable_trig.hpp"

namespace germgrain::detail {

enum class Chentsov { hyperplanes, geodesic_hyperplanes, horoballs };

class ChentsovWalls final : public Walls {
 public:
  /// For sites whose coordinates have a length of at most `extent`.
  ChentsovWalls(Chentsov kind, int dim, double intensity, double extent)
      : kind_(kind), dim_(dim), growth_(dim - 1), rate_(intensity) {
    // With this factor, one hyperplane on average parts points that are 1 / intensity apart.
    if (kind != Chentsov::horoballs)
      rate_ *= dim * unit_ball_volume(dim) / unit_ball_volume(dim - 1);
    if (kind == Chentsov::hyperplanes) {
      stop_ = rate_ * extent * (1 + 1e-9);
      return;
    }
    const double swell = std::pow((1 + extent) / (1 - extent) * (1 + 1e-9), growth_);
    stop_ = kind == Chentsov::horoballs ? rate_ * swell : rate_ * (swell - 1) / growth_;
  }

  double expected() const override { return stop_; }

  void for_each(const Block& replicate, Wall& wall, const Visit& visit) const override {
    wall.normal.resize(static_cast<std::size_t>(dim_));
    Sequence random(branch(replicate, Branch::huge_balls));
    for (double time = random.next_exponential(); time < stop_; time += random.next_exponential()) {
      if (!shape(time / rate_, random, wall)) continue;
      random.next_direction(dim_, wall.normal.data());
      wall.weight = kind_ == Chentsov::horoballs || random.next_uniform() < 0.5 ? 1 : -1;
      visit(wall);
    }
  }

 private:
  /// Sets the wall that has this measure of others before it; false if it is thinned out.
  bool shape(double measure, Sequence& random, Wall& wall) const {
    if (kind_ == Chentsov::hyperplanes) {
      wall.offset = measure;
    } else if (kind_ == Chentsov::horoballs) {
      const double size = portable_exp2(-portable_log2(measure) / growth_);
      wall.curvature = (1 + size) / 2;
      wall.offset = (1 - size) / 2;
    } else {
      // The density cosh(p)^(dim-1) of the distance p is drawn from its bound e^((dim-1) p).
      const double distance = ln2 * portable_log2(1 + growth_ * measure) / growth_;
      const double slope = half_tanh(2 * distance).value;
      if (portable_log2(random.next_uniform()) > -growth_ * portable_log2(1 + slope)) return false;
      wall.curvature = wall.offset = slope / 2;
    }
    return true;
  }

  Chentsov kind_;
  int dim_;
  double growth_, rate_, stop_ = 0;
};

}  // namespace germgrain::detail
