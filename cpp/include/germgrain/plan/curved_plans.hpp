// Plans requests on the grids of the sphere and of the hyperbolic plane.
#pragma once

#include "germgrain/plan/plan.hpp"
#include "germgrain/raster/grid/disc_tiling.hpp"
#include "germgrain/raster/rings/counter.hpp"

namespace germgrain::detail {

/// The box around all the sites, once the grid is known to lie in the space.
inline Box checked_bounds(const Space& space, const RingGrid&) {
  require(space.name() == "Sphere(2)", "a HealpixGrid or LatLonGrid lies on Sphere(2), so it",
          " cannot be sites of ", space.name());
  static constexpr double low[] = {-1, -1, -1}, high[] = {1, 1, 1};
  return {3, low, high};
}

inline Box checked_bounds(const Space& space, const DiscGrid& disc) {
  require(space.name() == "Hyperbolic(2)",
          "a DiscGrid lies in Hyperbolic(2), so it cannot be sites of ", space.name());
  static constexpr double low[] = {-1, -1}, high[] = {1, 1};
  const Axis axis = disc.square().axes()[0];
  double squared = 0;
  for (std::int64_t row = 0; row < axis.count; ++row) {
    const double x = axis.at(row), y = axis.at(disc.first_inside(row));
    squared = greater(squared, x * x + y * y);
  }
  return {2, low, high, nullptr, std::sqrt(squared)};
}

/// Each ring's cut, from its own spacing and its neighbours; then the pole's, if pinned.
inline std::vector<int> ring_cuts(const Scene& scene, const RingGrid& grid) {
  if (!scene.small_balls) return {};
  const auto cut = [&](double gap) {
    return scene.small_balls->cut(scene.space.separation(nullptr, gap));
  };
  std::vector<int> cuts;
  for (std::int64_t i = 0; i < grid.ring_count(); ++i) {
    const Ring ring = grid.ring(i);
    double gap = scene.is_pinned() ? ring.chord_to(1, 0) : infinity;
    if (ring.count > 1)
      gap = lesser(gap, 2 * ring.across * sine_cosine(0.5 / static_cast<double>(ring.count)).sine);
    for (std::int64_t step : {-2, -1, 1, 2}) {
      if (i + step < 0 || i + step >= grid.ring_count()) continue;
      const Ring other = grid.ring(i + step);
      // Rings that are staggered by half a site are farther apart than their latitudes.
      const bool staggered = std::abs(step) == 1 && other.count == ring.count;
      const double turns = staggered ? ring.turns(0) - other.turns(0) : 0;
      const double down = ring.chord_to(other.z, other.across),
                   along = 2 * sine_cosine(turns / 2).sine;
      gap = lesser(gap, std::sqrt(down * down + ring.across * other.across * along * along));
    }
    cuts.push_back(cut(gap));
  }
  if (scene.is_pinned()) cuts.push_back(cut(grid.ring(0).chord_to(1, 0)));
  return cuts;
}

inline Plan make_plan(const Scene& scene, const RingWindow& window, const Options& options) {
  const Box bounds = checked_bounds(scene.space, window.grid);
  window.check();
  Plan plan(scene, window.size(), options);
  if (window.size() == 0) return plan;
  std::vector<int> cuts = ring_cuts(scene, window.grid);
  const Process& process = plan.lay_out(scene, bounds, cuts, options);
  plan.pin_alone(scene, cuts, options);
  plan.count_with(std::make_unique<RingCounter>(process, window, std::move(cuts)));
  return plan;
}

inline Plan make_plan(const Scene& scene, const RingGrid& grid, const Options& options) {
  return make_plan(scene, RingWindow{grid, 0, grid.ring_count()}, options);
}

inline Plan make_plan(const Scene& scene, const DiscGrid& disc, const Options& options) {
  const Box bounds = checked_bounds(scene.space, disc);
  const Grid square = disc.square();
  Plan plan(scene, disc.size(), options);
  std::vector<int> cuts;
  if (scene.small_balls)
    cuts.push_back(
        DiscTiling::cut_at(scene.space, *scene.small_balls, 0, square.axes()[0].spacing));
  Process& process = plan.lay_out(scene, bounds, cuts, options);
  plan.pin_alone(scene, cuts, options);
  const std::int64_t most_joined =
      tile_budget(disc.size() / team_size(options.threads), false, 262144);
  auto tiles = std::make_unique<DiscTiling>(disc, process, 65536, most_joined);
  plan.count_with(std::make_unique<GridCounter>(process, square, std::move(tiles)));
  return plan;
}

}  // namespace germgrain::detail
