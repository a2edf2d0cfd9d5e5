// Lists the grains behind a sample.
#pragma once

#include <numeric>
#include <tuple>

#include "germgrain/grains/plan.hpp"

namespace germgrain::detail::convex {

/// Gathers grains, each once however many of its images or sites bring it.
class Catalogue {
 public:
  Catalogue(const Population& population, const Options& options)
      : population_(population), options_(options) {}

  void add(const Drawn& grain, std::int64_t slab) {
    if (!grains_.empty() && grains_.back().centre == grain.centre) return;
    if (grains_.size() == grains_.capacity())
      require_within({0, 4.0 * sizeof(Drawn) * static_cast<double>(grains_.size())},
                     options_.budget);
    grains_.push_back(grain);
    grains_.back().depth += static_cast<double>(slab);
  }

  /// Leaves come topmost first, and other grains as they were drawn.
  grains::Grains finish() const {
    std::vector<std::size_t> order(grains_.size());
    std::iota(order.begin(), order.end(), std::size_t{0});
    const auto key = [&](std::size_t i) { return std::tie(grains_[i].depth, grains_[i].centre); };
    std::stable_sort(order.begin(), order.end(), [&](auto a, auto b) { return key(a) < key(b); });
    order.erase(
        std::unique(order.begin(), order.end(), [&](auto a, auto b) { return key(a) == key(b); }),
        order.end());
    if (!population_.occludes) std::sort(order.begin(), order.end());

    grains::Grains list;
    const std::size_t dim = list.dim = population_.dim;
    const std::size_t lengths = population_.shape.lengths(population_.space.dim());
    const auto append = [](std::vector<double>& to, const double* from, std::size_t count) {
      to.insert(to.end(), from, from + count);
    };
    for (std::size_t i : order) {
      const Drawn& grain = grains_[i];
      append(list.centres, grain.centre.data(), dim);
      for (std::size_t k = 0; k < dim; ++k) append(list.rotations, grain.rotation[k].data(), dim);
      append(list.lengths, grain.lengths.data(), lengths);
      list.sizes.push_back(grain.size);
      if (population_.weighted) list.weights.push_back(grain.weight);
    }
    return list;
  }

 private:
  const Population& population_;
  const Options& options_;
  std::vector<Drawn> grains_;
};

inline void gather(const Population& population, const Grid& grid, const Block& replicate,
                   const Options& options, Worker& worker, Catalogue& catalogue) {
  struct Collector final : GrainSink {
    Collector(const Population& source, Catalogue& all, Worker& thread)
        : drawer(source, thread), owner(source), list(all) {}
    void add(const Placed* grains, std::size_t count) override {
      for (std::size_t i = 0; i < count; ++i)
        if (!grains[i].passes_by(box, owner.shape, owner.view)) list.add(*grains[i].drawn, slab);
    }
    Drawer drawer;
    const Population& owner;
    Box box;
    Catalogue& list;
    std::int64_t slab = 0;
  };
  const Tile bounds = checked_bounds(population, grid);
  const auto collector = std::make_unique<Collector>(population, catalogue, worker);
  const Box box = collector->box = {grid.dim(), bounds.low.data(), bounds.high.data()};
  require_within({work_of(population, box), 0}, options.budget);
  std::int64_t slabs = 1;
  if (population.occludes) {
    const LeavesOnGrid leaves(population, grid);
    require_within({leaves.work(), 0}, options.budget);
    slabs = leaves.slabs(replicate, worker);
  }
  for (std::int64_t& slab = collector->slab; slab < slabs; ++slab)
    collector->drawer.draw(box, slab_key(replicate, slab), *collector);
}

inline void gather(const Population& population, const Points& points, const Block& replicate,
                   const Options& options, Worker& worker, Catalogue& catalogue) {
  struct Collector final : SitePainter {
    Collector(const Population& grains, const PointTree& tree, Catalogue& all, Worker& thread)
        : SitePainter(grains, tree, thread), list(all) {}
    void hit(std::size_t, const Placed& grain) override { list.add(*grain.drawn, slab); }
    Catalogue& list;
    std::int64_t slab = 0;
  };
  const GrainsAtPoints counter(population, checked_tree(population, points, options), 1,
                               options.monitor);
  require_within({counter.work(), 0}, options.budget);
  const std::int64_t slabs = population.occludes ? counter.slabs(replicate, worker) : 1;
  const auto collector = std::make_unique<Collector>(population, counter.tree, catalogue, worker);
  for (std::size_t group = 0; group < population.groups.size(); ++group) {
    std::vector<Cluster> clusters;
    collector->plan(group, 0, clusters);
    for (std::int64_t& slab = collector->slab = 0; slab < slabs; ++slab)
      for (const Cluster& cluster : clusters)
        collector->draw(group, cluster, slab_key(replicate, slab));
  }
}

template <class Sites>
grains::Grains list(const GrainModel& model, const Sites& sites, const Seed& seed,
                    const Options& options) {
  PoissonGrains population(model);
  population.turns_round_grains = true;
  require_dimension(population, sites.dim());
  Catalogue catalogue(population, options);
  in_parallel(sites.size() > 0 ? 1 : 0, 1, options.monitor, [&](Worker& worker) {
    gather(population, sites, replicate_key(seed, 0), options, worker, catalogue);
  });
  return catalogue.finish();
}

}  // namespace germgrain::detail::convex
