// Lists the balls behind a sample.
#pragma once

#include <numeric>

#include "germgrain/plan/curved_plans.hpp"
#include "germgrain/plan/grid_plan.hpp"

namespace germgrain::detail {

/// Keeps the balls that meet a box or, given a tree, cover one of its points.
class BallCollector final : public BallQueue, private Sink {
 public:
  BallCollector(const Process& process, const PointTree* sites, Worker& thread)
      : BallQueue(process.space.coordinates(), thread),
        process_(process),
        sites_(sites),
        copy_(batch.dim),
        scratch_(batch.dim) {
    balls.coordinates = batch.dim;
  }

  void collect(const Source& source, const Box& box, const Block& key, SiteGroup group = {}) {
    require(source.resolves(box),
            "these balls are too small for doubles to hold their centres:"
            " radii must be at least 2^-44 times the sites' coordinates");
    box_ = box;
    group_ = group;
    source.draw(box, key, *this);
  }

  /// Balls that cover every legal site are listed at the origin with the radius 2^400.
  void collect_boundless(const Block& key) {
    const std::vector<double> origin = process_.space.origin();
    process_.for_each_boundless(key, worker, [&](double weight) {
      balls.centres.insert(balls.centres.end(), origin.begin(), origin.end());
      balls.radii.push_back(boundless_radius);
      if (process_.weighted) balls.weights.push_back(weight);
    });
  }

  /// Groups of sites draw apart, so a ball that reaches several of them came more than once.
  void drop_repeats(std::size_t from) {
    const std::size_t dim = batch.dim;
    const auto before = [&](std::size_t a, std::size_t b) {
      const double *x = &balls.centres[a * dim], *y = &balls.centres[b * dim];
      if (balls.radii[a] != balls.radii[b]) return balls.radii[a] < balls.radii[b];
      return std::lexicographical_compare(x, x + dim, y, y + dim);
    };
    std::vector<std::size_t> order(balls.size() - from);
    std::iota(order.begin(), order.end(), from);
    std::stable_sort(order.begin(), order.end(), [&](std::size_t a, std::size_t b) {
      worker.spend(1);
      return before(a, b);
    });
    std::vector<bool> repeated(balls.size());
    for (std::size_t i = 1; i < order.size(); ++i)
      repeated[order[i]] = !before(order[i - 1], order[i]);
    std::size_t kept = from;
    for (std::size_t i = from; i < balls.size(); ++i) {
      if (repeated[i]) continue;
      for (std::size_t k = 0; k < dim; ++k)
        balls.centres[kept * dim + k] = balls.centres[i * dim + k];
      if (process_.weighted) balls.weights[kept] = balls.weights[i];
      balls.radii[kept++] = balls.radii[i];
    }
    balls.centres.resize(kept * dim);
    balls.radii.resize(kept);
    if (process_.weighted) balls.weights.resize(kept);
  }

  Balls balls;

 private:
  void deliver(const Box& box) override {
    std::iota(batch.spare(), batch.spare() + batch.size, 0.0);
    std::fill_n(wanted_, batch.size, false);
    copy_ = batch;
    process_.space.embed(copy_, box, scratch_, *this, worker);
    for (std::size_t i = 0; i < batch.size; ++i) {
      if (!wanted_[i]) continue;
      if (batch.depth()[i] > 0 && batch.depth()[i] < 0x1p-44)
        require(false, "balls can be listed only with centres within about 32 of the origin, where",
                " doubles hold Poincare coordinates, got one of radius ", batch.radius()[i]);
      for (std::size_t k = 0; k < batch.dim; ++k) balls.centres.push_back(batch.centre(k)[i]);
      balls.radii.push_back(batch.radius()[i]);
      if (process_.weighted) balls.weights.push_back(batch.weight()[i]);
    }
  }

  void add(BallBatch& embedded) override {
    for (std::size_t i = 0; i < embedded.size; ++i)
      if (sites_ ? covers_a_site(embedded, i, group_) : meets(embedded, i, box_))
        wanted_[static_cast<std::size_t>(embedded.spare()[i])] = true;
  }

  static bool meets(BallBatch& embedded, std::size_t i, const Box& box) {
    double squared = 0, from_origin = 0;
    for (std::size_t k = 0; k < box.dim; ++k) {
      const double x = embedded.centre(k)[i], gap = nearest_gap(box.low[k], box.high[k], x);
      squared += gap * gap;
      from_origin += x * x;
    }
    const double radius = embedded.radius()[i], reach = box.within + radius;
    return squared <= radius * radius && from_origin <= reach * reach;
  }

  bool covers_a_site(BallBatch& embedded, std::size_t i, const SiteGroup& group) {
    const PointTree::Node& node = sites_->node(group.node);
    if (!meets(embedded, i, sites_->box(group.node))) return false;
    if (!node.is_leaf()) {
      for (std::uint32_t id : {node.left, node.right})
        if (covers_a_site(embedded, i, {id, sites_->node(id).begin, sites_->node(id).end}))
          return true;
      return false;
    }
    site_.resize(batch.dim);
    for (std::size_t position = group.begin; position < group.end; ++position) {
      sites_->copy_point(position, site_.data());
      if (meets(embedded, i, {batch.dim, site_.data(), site_.data()})) return true;
    }
    return false;
  }

  const Process& process_;
  const PointTree* sites_;
  BallBatch copy_, scratch_;
  Box box_;
  SiteGroup group_{};
  std::vector<double> site_;
  bool wanted_[BallBatch::capacity] = {};
};

/// Lists the balls that meet `bounds` or, given a tree, those that cover one of its points.
inline Balls list_balls(const Model& model, const Box& bounds, const PointTree* sites,
                        const Seed& seed, const Options& options) {
  const Process process(model, bounds, 0);
  const Block key = Pass{seed, 1, 1, options.monitor}.key(0);
  const std::vector<int> no_cuts;
  Balls balls;
  in_parallel(1, 1, options.monitor, [&](Worker& worker) {
    std::optional<SiteGrouper> grouper;
    if (sites) grouper.emplace(*sites, no_cuts, no_cuts, worker);
    double work = process.boundless_mean();
    for (const auto& source : process.sources)
      work += sites ? grouper->plan(*source, 0) : source->work(bounds).total();
    require_within({work, work * 16 * static_cast<double>(bounds.dim + 2)}, options.budget);

    BallCollector collector(process, sites, worker);
    for (const auto& source : process.sources) {
      if (!sites) {
        collector.collect(*source, bounds, key);
        continue;
      }
      const std::size_t from = collector.balls.size();
      grouper->plan(*source, 0);
      for (const SiteGroup& group : grouper->groups())
        collector.collect(*source, grouper->box(group), key, group);
      if (grouper->groups().size() > 1) collector.drop_repeats(from);
    }
    collector.collect_boundless(key);
    balls = std::move(collector.balls);
  });
  return balls;
}

inline Balls list_balls(const Model& model, const Grid& grid, const Seed& seed,
                        const Options& options) {
  require_grid_of(model.space(), grid);
  if (grid.size() == 0) return {grid.dim(), {}, {}, {}};
  const Tiling tiling(grid, model.space().periods(), (std::numeric_limits<std::int64_t>::max)());
  Box bounds = tiling.bounds().box();
  bounds.step = nullptr;
  return list_balls(model, bounds, nullptr, seed, options);
}

template <class CurvedGrid>
Balls list_balls(const Model& model, const CurvedGrid& grid, const Seed& seed,
                 const Options& options) {
  return list_balls(model, checked_bounds(model.space(), grid), nullptr, seed, options);
}

inline Balls list_balls(const Model& model, const Points& points, const Seed& seed,
                        const Options& options) {
  const PointTree tree = site_tree(Scene(model), points, options);
  if (tree.count() == 0) return {tree.dim(), {}, {}, {}};
  return list_balls(model, tree.box(0), &tree, seed, options);
}

}  // namespace germgrain::detail
