// A request for grains made ready: its cost is known, and it can be run for any seed.
#pragma once

#include "germgrain/grains/given.hpp"
#include "germgrain/grains/raster/point_counter.hpp"

namespace germgrain::detail::convex {

inline void require_resolved(const Population& population, const Box& sites) {
  const Region region(sites, population.view);
  for (std::size_t k = 0; k < sites.dim; ++k) require_coordinate("sites", region.box.magnitude(k));
  for (const Population::Group& group : population.groups)
    require(group.source->resolves(region.box),
            "these grains are too small or too many for doubles to hold their centres: sites must"
            " lie within 2^44 times the smallest grain's reach from 0");
}

/// The box around a grid that has sites; on a torus, around one period at most.
inline Tile checked_bounds(const Population& population, const Grid& grid) {
  const Tile bounds = Tiling(grid, population.periods, std::int64_t{1} << 62).bounds();
  require_resolved(population, bounds.box());
  return bounds;
}

inline void require_dimension(const Population& population, std::size_t dim) {
  require(dim == population.dim, "sites in ", population.space.name(), " must have ",
          population.dim, " coordinates, got ", dim);
}

inline PointTree checked_tree(const Population& population, const Points& points,
                              const Options& options) {
  PointTree tree(NormalPoints(population.space, "sites", points, false).points, 16, options.threads,
                 options.monitor);
  require_resolved(population, tree.box(0));
  return tree;
}

class GrainPlan {
 public:
  /// It borrows the population.
  template <class Sites>
  GrainPlan(const Population& population, const Sites& sites, const Options& options)
      : population_(population), sites_(sites.size()), threads_(team_size(options.threads)) {
    require_dimension(population, sites.dim());
    if (sites_ > 0x1p62)
      throw BudgetError(text("this request has ", sites_, " sites, past the limit of 2^62"));
    if (sites_ > 0) choose(sites, options);
  }

  Cost cost(std::int64_t replicates, std::size_t item_size) const {
    require(replicates >= 0, "replicates must not be negative, got ", replicates);
    if (!counter_ || replicates == 0) return {};
    double work = counter_->work();
    for (const Population::Group& group : population_.groups)
      if (group.source->is_indexed()) work += group.source->work({}).total();
    const auto copies = static_cast<double>(replicates);
    return {copies * work,
            copies * sites_ * static_cast<double>(item_size) + counter_->bytes(threads_)};
  }

  /// Throws unless such results can be made within the budget.
  void require_feasible(const Options& options, std::size_t item_size, bool is_real) const {
    require(!population_.weighted || is_real, "dtype must be floating point for ",
            population_.occludes ? "colours" : "a sum of weights", ", got an integer or bool type");
    require_within(cost(options.replicates, item_size), options.budget);
    if (counter_) require_mean_count(population_.cover);
  }

  std::size_t result_size(const Options& options) const {
    return static_cast<std::size_t>(sites_) * static_cast<std::size_t>(options.replicates);
  }

  /// Call after `require_feasible`.
  void run(const Seed& seed, const Options& options, const Output& out) const {
    if (counter_ && options.replicates > 0)
      counter_->run({seed, options.replicates, threads_, options.monitor}, out);
  }

 private:
  void choose(const Grid& grid, const Options&) {
    checked_bounds(population_, grid);
    if (population_.occludes) {
      counter_ = std::make_unique<LeavesOnGrid>(population_, grid);
    } else {
      counter_ = std::make_unique<GrainsOnGrid>(population_, grid, threads_);
    }
  }

  void choose(const Points& points, const Options& options) {
    counter_ = std::make_unique<GrainsAtPoints>(
        population_, checked_tree(population_, points, options), threads_, options.monitor);
  }

  const Population& population_;
  double sites_;
  int threads_;
  std::unique_ptr<Counter> counter_;
};

}  // namespace germgrain::detail::convex
