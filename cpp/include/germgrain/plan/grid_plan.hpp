// Plans a request on a regular grid.
#pragma once

#include "germgrain/plan/points_plan.hpp"
#include "germgrain/raster/grid/counter.hpp"

namespace germgrain::detail {

inline void require_grid_of(const Space& space, const Grid& grid) {
  require(space.is_flat(), "a Grid lies in flat space, so it cannot be sites of ", space.name());
  require(grid.dim() == space.coordinates(), "a Grid in ", space.name(), " must have ",
          space.coordinates(), " axes, got ", grid.dim());
}

/// The origin of a pinned field and the sites that lie nearer to it than the grid's cut allows.
/// Their cuts come from the unbounded lattice of sites, so all windows agree on them.
struct PinnedCorner {
  std::vector<double> rows;
  std::vector<int> cuts;
  std::vector<std::size_t> places;

  PinnedCorner(const SmallBalls& small_balls, const Grid& grid, int grid_cut) : rows(grid.dim()) {
    const double nearby = 2 * small_balls.radius(grid_cut);
    std::vector<std::vector<std::int64_t>> indices(grid.dim());
    std::vector<std::size_t> counts, chosen(grid.dim());
    double origin_gap = 0;
    for (std::size_t k = 0; k < grid.dim(); ++k) {
      const Axis& axis = grid.axes()[k];
      const std::int64_t middle = std::llround(-axis.origin / axis.spacing);
      double least = infinity;
      for (std::int64_t i = middle - 1; i <= middle + 1; ++i) {
        least = lesser(least, std::abs(axis.at(i) * small_balls.gain(k)));
        if (std::abs(axis.at(i) * small_balls.gain(k)) < nearby && i >= axis.first &&
            i < axis.first + axis.count)
          indices[k].push_back(i);
      }
      origin_gap = greater(origin_gap, least);
      counts.push_back(indices[k].size());
    }
    const auto cut = [&](double gap) {
      return gap > 0 && gap < nearby ? small_balls.cut(gap) : grid_cut;
    };
    cuts.push_back(cut(origin_gap));
    if (std::count(counts.begin(), counts.end(), 0u) > 0) return;
    do {
      std::int64_t place = 0;
      double gap = 0;
      for (std::size_t k = 0; k < grid.dim(); ++k) {
        const Axis& axis = grid.axes()[k];
        const std::int64_t i = indices[k][chosen[k]];
        rows.push_back(axis.at(i));
        gap = greater(gap, std::abs(axis.at(i) * small_balls.gain(k)));
        place = place * axis.count + (i - axis.first);
      }
      cuts.push_back(cut(gap));
      places.push_back(static_cast<std::size_t>(place));
    } while (advance(chosen.data(), counts.data(), grid.dim()));
  }
};

/// For radii so far below the coordinates that only the anchors of scattered points place them.
/// A finite law gives the same values either way.
inline Plan plan_as_points(const Scene& scene, const Grid& grid, const Options& options) {
  require(!scene.small_balls,
          "under infinitely many small balls a grid must lie within 2^42 of its"
          " finest spacing from 0; pass its points instead");
  require_within({0, grid.size() * (24 + 28 * static_cast<double>(grid.dim()))}, options.budget);
  std::vector<std::int64_t> index(grid.dim()), counts;
  for (const Axis& axis : grid.axes()) counts.push_back(axis.count);
  std::vector<double> rows;
  do {
    for (std::size_t k = 0; k < grid.dim(); ++k)
      rows.push_back(grid.axes()[k].at(grid.axes()[k].first + index[k]));
  } while (advance(index.data(), counts.data(), grid.dim()));
  return make_plan(scene, Points(rows, grid.dim()), options);
}

inline Plan make_plan(const Scene& scene, const Grid& grid, const Options& options) {
  require_grid_of(scene.space, grid);
  Plan plan(scene, grid.size(), options);
  if (grid.size() == 0) return plan;
  // In space a tile has so much surface that a larger one pays, while there are enough for all.
  const double share = lesser(grid.size() / 8, 0x1p23) / team_size(options.threads);
  const double most = clamped(grid.dim() > 2 ? share : 0, 131072, 524288);
  Tiling tiling(grid, scene.space.periods(), tile_budget(grid.size(), scene.is_weighted(), most));
  Box bounds = tiling.bounds().box();
  double gap = tiling.gap();
  std::vector<double> low(grid.dim()), high(grid.dim());
  if (const Stretch* stretch = scene.stretch()) {
    bounds = stretch->image(bounds, low.data(), high.data());
    gap = infinity;
    for (std::size_t k = 0; k < grid.dim(); ++k) {
      require_coordinate("matrix * sites", bounds.magnitude(k));
      gap = lesser(gap, std::abs(stretch->gain(k)) * grid.axes()[k].spacing);
    }
    require_length("the spacing of matrix * sites", gap);
  }
  const int cut =
      scene.small_balls ? scene.small_balls->cut(scene.space.separation(bounds.low, gap)) : no_cut;
  tiling.set_cut(cut);
  std::optional<PinnedCorner> corner;
  std::vector<int> cuts;
  if (scene.is_pinned()) cuts = corner.emplace(*scene.small_balls, grid, cut).cuts;
  if (scene.small_balls) cuts.push_back(cut);

  const Process& process = plan.lay_out(scene, bounds, cuts, options);
  auto counter = std::make_unique<GridCounter>(process, grid, std::make_unique<Tiling>(tiling));
  for (const auto& source : process.sources)
    if (!scene.stretch() && source->level >= cut && !source->resolves(bounds) &&
        counter->work() < 1e18)
      return plan_as_points(scene, grid, options);
  if (corner) plan.pin(corner->rows, corner->cuts, corner->places, options);
  plan.count_with(std::move(counter));
  return plan;
}

}  // namespace germgrain::detail
