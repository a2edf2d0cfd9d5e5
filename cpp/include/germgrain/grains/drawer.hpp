// One thread's channel from a population to whatever paints or lists its grains.
#pragma once

#include "germgrain/geometry/sites.hpp"
#include "germgrain/grains/population.hpp"
#include "germgrain/random/poisson.hpp"

namespace germgrain::detail::convex {

/// A box in the model's space that holds a box of sites.
class Region {
 public:
  Region(const Box& sites, const View& view) : box(sites) {
    if (view.stretch) box = view.stretch->image(sites, low_.data(), high_.data());
  }
  Region(const Region&) = delete;

  Box box;

 private:
  Vector low_{}, high_{};
};

/// The effort of drawing one group for some sites.
inline double work_of(const Population& population, std::size_t group, const Box& sites) {
  return population.groups[group].source->work(Region(sites, population.view).box).total();
}

/// The same for all groups that are drawn anew for each box.
inline double work_of(const Population& population, const Box& sites) {
  double sum = 0;
  for (std::size_t group = 0; group < population.groups.size(); ++group)
    if (!population.groups[group].source->is_indexed()) sum += work_of(population, group, sites);
  return sum;
}

/// Gives the sink those of the grains that may meet the sites.
inline void add_meeting(const Placed* grains, std::size_t count, const Box& sites,
                        GrainSink& sink) {
  std::size_t first = 0;
  for (std::size_t i = 0; i <= count; ++i) {
    if (i < count && !grains[i].misses(sites)) continue;
    if (i > first) sink.add(grains + first, i - first);
    first = i + 1;
  }
}

class Drawer final : private BallQueue {
 public:
  Drawer(const Population& population, Worker& thread)
      : BallQueue(population.dim, thread), population_(population) {}

  /// Gives the sink the grains that may meet the sites, in an order that does not depend on them.
  void draw(const Box& sites, const Block& key, GrainSink& sink) {
    for (std::size_t group = 0; group < population_.groups.size(); ++group)
      draw(group, sites, key, sink);
  }

  void draw(std::size_t group, const Box& sites, const Block& key, GrainSink& sink) {
    group_ = group;
    sites_ = sites;
    key_ = key;
    sink_ = &sink;
    population_.groups[group].source->draw(Region(sites, population_.view).box, key, *this);
  }

 private:
  static constexpr std::size_t most = grains::Orientation::most;

  void deliver(const Box& region) override {
    const std::size_t count = cull(region);
    for (std::size_t first = 0; first < count; first += most) {
      const std::size_t kept = population_.describe(
          group_, key_, batch, rows_ + first, std::min<std::size_t>(most, count - first), drawn_);
      (population_.dim == 2 ? place<2> : place<3>)(drawn_, kept, population_.shape,
                                                   population_.view, extents_, placed_);
      if (population_.periods.empty()) {
        add_meeting(placed_, kept, sites_, *sink_);
      } else {
        for (std::size_t i = 0; i < kept; ++i) add_images(placed_[i]);
      }
      worker.spend(16 * kept);
    }
  }

  /// Lists the bounding balls that reach the region or, if it is a grid's, one of its sites.
  std::size_t cull(const Box& region) {
    double squared[BallBatch::capacity + lanes] = {};
    vectorised([&] {
      const std::size_t count = whole_vectors(batch.size);
      for (std::size_t k = 0; k < region.dim; ++k) {
        const double low = region.low[k], high = region.high[k], *centre = batch.centre(k);
        const double period = population_.periods.empty() ? 0 : population_.periods[k];
        const double turns = period > 0 ? 1 / period : 0, middle = (low + high) / 2;
        const double step = region.step && period == 0 ? region.step[k] : 0;
        const double steps = step > 0 ? 1 / step : 0;
        const double slack = (region.magnitude(k) + period) * 0x1p-46;
        GERMGRAIN_LANES
        for (std::size_t i = 0; i < count; ++i) {
          const double x = centre[i] - nearest_integer((centre[i] - middle) * turns) * period;
          const double place = (clamped(x, low, high) - low) * steps;
          const double gap =
              greater(nearest_gap(low, high, x), std::abs(place - nearest_integer(place)) * step);
          squared[i] += greater(gap - slack, 0) * greater(gap - slack, 0);
        }
      }
    });
    std::size_t count = 0;
    for (std::size_t i = 0; i < batch.size; ++i) {
      rows_[count] = i;
      count += squared[i] <= batch.radius()[i] * batch.radius()[i] ? 1u : 0u;
    }
    return count;
  }

  void add_images(Placed& grain) {
    const Vector centre = grain.centre;
    Vector first{}, count{}, turn{};
    double total = 1;
    for (std::size_t k = 0; k < sites_.dim; ++k) {
      const double period = population_.periods[k],
                   slack = (sites_.magnitude(k) + period) * 0x1p-46;
      first[k] = std::ceil((sites_.low[k] - slack - grain.high[k] - centre[k]) / period);
      const double last = std::floor((sites_.high[k] + slack - grain.low[k] - centre[k]) / period);
      total *= count[k] = last - first[k] + 1;
    }
    if (total == 0) return;
    if (total > largest_mean_count)
      throw BudgetError(text("a grain has ", total, " images on this torus, past the limit of 1e9;",
                             " bound its lengths"));
    do {
      for (std::size_t k = 0; k < sites_.dim; ++k)
        grain.centre[k] = centre[k] + (first[k] + turn[k]) * population_.periods[k];
      if (!grain.misses(sites_)) sink_->add(&grain, 1);
      worker.spend(4);
    } while (advance(turn.data(), count.data(), sites_.dim));
  }

  const Population& population_;
  std::size_t group_ = 0, rows_[BallBatch::capacity];
  Box sites_;
  Block key_;
  GrainSink* sink_ = nullptr;
  Drawn drawn_[most];
  Extents extents_[most];
  Placed placed_[most];
};

}  // namespace germgrain::detail::convex
