// A model laid out for some sites: the bands that can reach them, and the two infinite ends.
#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "germgrain/process/huge_balls.hpp"
#include "germgrain/process/small_balls.hpp"

namespace germgrain::detail {

/// Balls this large cover every legal site or none, up to a chance of 2^-64.
inline constexpr double boundless_radius = 0x1p400;

class Process {
 public:
  /// The user's own balls.
  Process(const Space& where, std::unique_ptr<Source> balls, bool has_weights)
      : space(where), weighted(has_weights) {
    sources.push_back(std::move(balls));
  }

  /// `bounds` holds every site. `finest` is the lowest cut of any, if the model has small balls.
  Process(const Model& model, const Box& bounds, int finest)
      : space(model.space()), weighted(model.weights() != nullptr), model_(&model) {
    if (model.intensity() == 0) return;
    if (model.walls()) {
      walls = std::make_unique<ChentsovWalls>(*model.walls(), space.dim(), model.intensity(),
                                              bounds.farthest_from_origin());
      return;
    }
    if (model.has_small_balls()) small_balls.emplace(model);
    std::visit([&](const auto& law) { add_bands(law, bounds, finest); }, model.radii());
  }

  /// Visits the weight, or 1, of each ball that covers every site.
  template <class Visit>
  void for_each_boundless(const Block& replicate, Worker& worker, const Visit& visit) const {
    if (boundless_.always_zero()) return;
    const Block key = branch(replicate, Branch::everywhere);
    Sequence random(key);
    for (std::int32_t left = boundless_(key.first); left > 0; --left) {
      visit(weighted ? (*model_->weights())(random.next_uniform()) : 1);
      worker.spend(8);
    }
  }

  /// What those balls add to every site.
  double everywhere(const Block& replicate, Worker& worker) const {
    if (!weighted) return boundless_(branch(replicate, Branch::everywhere).first);
    double sum = 0;
    for_each_boundless(replicate, worker, [&](double weight) { sum += weight; });
    return sum;
  }

  const Stretch* stretch() const { return model_ ? model_->stretch() : nullptr; }

  double boundless_mean() const { return boundless_mean_; }

  /// The variates that the weights or the thinning of the small balls at a site take.
  double weights_per_site(int cut) const {
    return small_balls && (weighted || small_balls->is_thinned()) ? small_balls->mean(cut) : 0;
  }
  /// What every part of the sites draws besides its cells: those weights, and the walls.
  double work_everywhere() const {
    return (weighted ? boundless_mean_ : 0) + (walls ? walls->expected() : 0);
  }

  /// A site with this cut ignores walls of a smaller radius.
  double smallest_wall(int cut) const { return small_balls ? small_balls->radius(cut) : 0; }

  /// Refuses a mean count at `site` that 32-bit counters might not hold.
  void require_countable(const Box& site, int cut) const {
    if (!model_) return;
    double mean = (model_->walls() && walls ? walls->expected() : boundless_mean_) +
                  (small_balls ? small_balls->mean(cut) : 0);
    for (const auto& source : sources)
      if (source->level >= cut) mean += source->work(site).total();
    require_mean_count(mean);
  }

  const Space& space;
  const bool weighted;
  std::vector<std::unique_ptr<Source>> sources;
  std::optional<SmallBalls> small_balls;
  std::unique_ptr<Walls> walls;

 private:
  void add(Band band) {
    band.map = model_->intensity_map();
    sources.push_back(space.lattice(band, model_->weights()));
    sources.back()->level = band.level;
  }

  void add_bands(double radius, const Box&, int) {
    Band band;
    band.log2_density = portable_log2(model_->intensity());
    band.scale = band.reach = radius;
    add(band);
  }

  // Bands follow the halvings of the tail probability, joined while the radii stay alike.
  void add_bands(const Distribution& law, const Box&, int) {
    Band band;
    band.table = &law;
    const double largest = law(law.deepest());
    for (band.high = 1; band.high > law.deepest(); band.high = band.low, ++band.id) {
      const auto halved = [&](double q) {
        return q / 2 > greater(law.deepest(), 1e-300) ? q / 2 : law.deepest();
      };
      band.low = halved(band.high);
      const double limit = space.band_limit(law(band.low)) * 0.75 + law(band.low) * 0.25;
      if (largest <= limit) band.low = law.deepest();
      while (band.low > law.deepest() && law(halved(band.low)) <= limit)
        band.low = halved(band.low);
      band.scale = band.reach = law(band.low) * (1 + 1e-6);
      band.log2_density = portable_log2(model_->intensity()) + portable_log2(band.high - band.low);
      if (band.reach >= smallest_length) add(band);
    }
  }

  void add_bands(const PowerLaw& law, const Box& bounds, int finest) {
    const Ladder ladder(law.beta);
    const double log2_intensity = portable_log2(model_->intensity());
    const int first = small_balls ? finest : ladder.level(law.r_min);
    double limit = lesser(law.r_max, boundless_radius);
    std::optional<HugeBalls> huge;
    if (model_->is_pinned() && law.r_max == infinity) {
      huge.emplace(space.dim(), law.beta, model_->intensity(), bounds.farthest_from_origin(),
                   ladder.edge(first), model_->weights());
      limit = huge->lattice_limit();
      walls = std::make_unique<HugeBalls>(*huge);
    } else if (law.r_max == infinity) {
      boundless_mean_ =
          portable_exp2(log2_intensity + space.log2_huge_ball_volume(law.beta, boundless_radius));
      if (model_->intensity_map()) boundless_mean_ *= model_->intensity_map()->share_at_infinity();
      require_mean_count(boundless_mean_);
      boundless_ = PoissonTable(boundless_mean_);
    }
    for (int level = first; ladder.edge(level) < limit; ++level) {
      Band band;
      band.id = band.level = level;
      band.set_power_law(law.beta, ladder.edge(level), ladder.edge(level + 1));
      band.floor = law.r_min;
      band.reach = lesser(band.high, law.r_max);
      band.moat = huge ? huge->moat(ladder.octave(level)) : 0;
      band.log2_density = log2_intensity + log2_power_integral(-law.beta, band.low, band.high);
      add(band);
      // From here on no 64-bit word could give a cell a ball.
      if (law.beta > space.volume_growth() && sources.back()->work(bounds).balls < 0x1p-80) break;
    }
  }

  const Model* model_ = nullptr;
  double boundless_mean_ = 0;
  PoissonTable boundless_;
};

}  // namespace germgrain::detail
