// Plans a request at scattered points.
#pragma once

#include "germgrain/geometry/nearest.hpp"
#include "germgrain/plan/plan.hpp"

namespace germgrain::detail {

inline double largest_difference(const double* x, const double* y, std::size_t dim) {
  double largest = 0;
  for (std::size_t k = 0; k < dim; ++k) largest = greater(largest, std::abs(x[k] - y[k]));
  return largest;
}

inline PointTree site_tree(const Scene& scene, const Points& points, const Options& options) {
  const NormalPoints sites(scene.space, "sites", points, scene.small_balls.has_value());
  PointTree tree(sites.points, sites_per_leaf, options.threads, options.monitor);
  for (std::size_t k = 0; k < tree.dim() && tree.count() > 0; ++k)
    require_coordinate("sites", tree.box(0).magnitude(k));
  return tree;
}

/// Each site's cut in tree order, from its nearest neighbour; then the origin's, if pinned.
inline std::vector<int> site_cuts(const Scene& scene, const PointTree& tree,
                                  const Options& options) {
  if (!scene.small_balls) return {};
  const std::vector<double> origin = scene.space.origin();
  const auto cut = [&](const double* point, double gap) {
    return scene.small_balls->cut(scene.space.separation(point, gap));
  };
  std::vector<double> point(tree.dim());
  double origin_gap = infinity;
  for (std::size_t i = 0; scene.is_pinned() && i < tree.count(); ++i) {
    tree.copy_point(i, point.data());
    const double gap = largest_difference(point.data(), origin.data(), tree.dim());
    if (gap > 0) origin_gap = lesser(origin_gap, gap);
  }
  // With the origin as the only site, any cut will do.
  if (origin_gap == infinity) origin_gap = 1;

  std::vector<int> cuts(tree.count());
  const auto cut_leaf = [&](std::size_t id, NearestSearch& search, double* site) {
    const PointTree::Node& leaf = tree.node(id);
    const double* gaps = search.separations(static_cast<std::uint32_t>(id));
    for (std::size_t j = 0; j < leaf.count(); ++j) {
      tree.copy_point(leaf.begin + j, site);
      const double apart =
          scene.is_pinned() ? largest_difference(site, origin.data(), tree.dim()) : infinity;
      cuts[leaf.begin + j] = cut(site, apart > 0 ? lesser(gaps[j], apart) : origin_gap);
    }
  };
  const std::size_t chunk = 128, nodes = tree.node_count();
  const auto tasks = static_cast<std::int64_t>((nodes + chunk - 1) / chunk);
  in_parallel(tasks, options.threads, options.monitor, [&](Worker& worker) {
    NearestSearch search(tree, scene.space.periods());
    std::vector<double> site(tree.dim());
    for (std::int64_t task; worker.next(task);) {
      const std::size_t first = static_cast<std::size_t>(task) * chunk;
      for (std::size_t id = first; id < (std::min)(first + chunk, nodes); ++id) {
        if (tree.node(id).is_leaf()) cut_leaf(id, search, site.data());
        worker.spend(512 * tree.dim() * tree.dim());
      }
    }
  });
  if (scene.is_pinned()) cuts.push_back(cut(origin.data(), origin_gap));
  return cuts;
}

/// Each point's cut in the order given; then the origin's, if pinned. Under a stretch they come
/// from the gaps before the map, as on a grid.
inline std::vector<int> point_cuts(const Scene& scene, const Points& points,
                                   const Options& options) {
  if (!scene.small_balls || points.count() == 0) return {};
  std::vector<double> rows;
  if (scene.stretch() && points.dim() == scene.space.coordinates())
    rows.assign(points[0], points[points.count()]);
  for (std::size_t i = 0; i < rows.size(); ++i)
    rows[i] *= scene.small_balls->gain(i % points.dim());
  const PointTree tree =
      site_tree(scene, rows.empty() ? points : Points(rows, points.dim()), options);
  const std::vector<int> sorted = site_cuts(scene, tree, options);
  std::vector<int> cuts = sorted;
  for (std::size_t i = 0; i < tree.count(); ++i) cuts[tree.row(i)] = sorted[i];
  return cuts;
}

/// `given` is empty, or as from `point_cuts`. With the cuts that they have in a larger set, the
/// points get the values that they have there.
inline Plan make_plan(const Scene& scene, const Points& points, const Options& options,
                      std::vector<int> given = {}) {
  Plan plan(scene, points.size(), options);
  const Stretch* stretch = points.dim() == scene.space.coordinates() ? scene.stretch() : nullptr;
  std::vector<double> rows = stretch ? mapped_rows(*stretch, points) : std::vector<double>{};
  PointTree tree = site_tree(scene, stretch ? Points(rows, points.dim()) : points, options);
  if (tree.count() == 0) return plan;
  if (stretch && given.empty()) given = point_cuts(scene, points, options);
  std::vector<int> cuts = given.empty() ? site_cuts(scene, tree, options) : given;
  require(cuts.size() == (scene.small_balls ? tree.count() + scene.is_pinned() : 0),
          "cuts must be those of these points and this model, got ", cuts.size());
  for (std::size_t i = 0; i < tree.count() && !given.empty(); ++i) cuts[i] = given[tree.row(i)];
  if (stretch) rows.assign(points[0], points[points.count()]);
  Box bounds = tree.box(0);
  if (!scene.space.is_flat()) bounds.within = tree.longest_point();
  const Process& process = plan.lay_out(scene, bounds, cuts, options);
  plan.pin_alone(scene, cuts, options);
  plan.count_with(std::make_unique<PointCounter>(process, std::move(tree), std::move(cuts),
                                                 options.threads, options.monitor,
                                                 std::move(rows)));
  return plan;
}

}  // namespace germgrain::detail
