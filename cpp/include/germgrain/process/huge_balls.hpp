// The balls of a pinned field whose boundary passes close to the origin, for their size.
//
// Such a ball is kept as a direction e, the signed distance s of its boundary from the origin and
// the curvature w = 1/r, with intensity r^(2H-2) (1 + s w)^(dim-1) dr ds de. Shell k holds
// 2^k <= |s| < 2^(k+1) and r >= 2^(k+2); the innermost shell reaches down to s = 0. The lattice
// holds all other balls. Shells beyond the sites cover all of them or none, and so cancel.
#pragma once

#include "germgrain/process/walls.hpp"
#include "germgrain/random/distribution.hpp"

namespace germgrain::detail {

class HugeBalls final : public Walls {
 public:
  /// For sites within `extent` of the origin that ignore radii below `smallest`.
  HugeBalls(int dim, double beta, double intensity, double extent, double smallest,
            const Distribution* weights)
      : dim_(dim),
        weights_(weights),
        decay_(beta - (dim - 1)),
        smallest_(smallest),
        // The factor (1 + s w)^(dim-1) is drawn by thinning from its bound 1.5^(dim-1).
        log2_rate_(portable_log2(intensity) + portable_log2(dim * unit_ball_volume(dim) / decay_) +
                   (dim - 1) * portable_log2(1.5)) {
    // Start where a shell holds a few balls. This depends on the law alone.
    innermost_ = static_cast<int>(clamped(std::floor((2 - log2_rate_) / (1 - decay_)), -340, 0));
    outermost_ = (std::max)(innermost_, extent > 0 ? std::ilogb(extent) : innermost_);
  }

  /// Lattice balls in this octave of radii are walls if |s| is below this.
  double moat(int octave) const { return octave >= innermost_ + 2 ? std::ldexp(1, octave - 1) : 0; }

  /// From this radius up, no lattice ball separates a site from the origin.
  double lattice_limit() const { return std::ldexp(1, outermost_ + 3); }

  double expected() const override {
    double sum = 0;
    for (int k = innermost_; k <= outermost_; ++k) sum += mass(k) * share_kept(k);
    return sum;
  }

  void for_each(const Block& replicate, Wall& wall, const Visit& visit) const override {
    wall.normal.resize(static_cast<std::size_t>(dim_));
    for (int k = innermost_; k <= outermost_; ++k) {
      Sequence random(branch(replicate, Branch::huge_balls, k));
      const double total = mass(k), stop = total * share_kept(k), unit = std::ldexp(1, k);
      // Arrivals come in order of decreasing radius, so small ones cost nothing to leave out.
      for (double time = random.next_exponential(); time < stop;
           time += random.next_exponential()) {
        const double w = portable_exp2(portable_log2(time / total) / decay_ - (k + 2));
        const double u = 2 * random.next_uniform() - 1;
        const double s = unit * (k == innermost_ ? 2 * u : u + (u < 0 ? -1 : 1));
        double chance = 1;
        for (int j = 1; j < dim_; ++j) chance *= (1 + s * w) / 1.5;
        if (random.next_uniform() > chance) continue;
        random.next_direction(dim_, wall.normal.data());
        for (double& component : wall.normal) component *= -(1 + s * w);
        wall.curvature = w / 2;
        wall.offset = s * (1 + s * w / 2);
        wall.radius = 1 / w;
        if (weights_) wall.weight = (*weights_)(random.next_uniform());
        visit(wall);
      }
    }
  }

 private:
  double mass(int k) const {
    return portable_exp2(log2_rate_ + k + (k == innermost_ ? 2 : 1) - decay_ * (k + 2));
  }

  double share_kept(int k) const {
    return portable_exp2(decay_ * lesser(0, k + 2 - portable_log2(smallest_)));
  }

  int dim_;
  const Distribution* weights_;
  double decay_, smallest_, log2_rate_;
  int innermost_, outermost_;
};

}  // namespace germgrain::detail
