#include "check.hpp"

using namespace germgrain;
using namespace germgrain::grains;

namespace {

/// The half of a ball where coordinate 0 is not negative: the shape of docs/cpp.md.
struct Dome {
  std::size_t lengths(int) const { return 1; }
  double reach(const Lengths& l) const { return l[0]; }
  double support(const Lengths& l, const Vector& u) const {
    return l[0] * norm({u[0] > 0 ? u[0] : 0, u[1], u[2]});
  }
  Span span(const Lengths& l, const Vector& p, const Vector& d) const {
    return common(ball_span(p, d, l[0]), slab_span(p[0] - l[0], d[0], l[0]));
  }
};

std::vector<std::int32_t> count_domes(const Grains& domes, const Points& sites) {
  std::vector<std::int32_t> counts(sites.count());
  for (std::size_t dome = 0; dome < domes.size(); ++dome) {
    const Matrix axes =
        transposed(to_matrix(&domes.rotations[dome * domes.dim * domes.dim], domes.dim));
    for (std::size_t i = 0; i < sites.count(); ++i) {
      Vector step{};
      for (std::size_t k = 0; k < domes.dim; ++k)
        step[k] = sites[i][k] - domes.centres[dome * domes.dim + k];
      counts[i] += dot(axes[0], step) >= 0 && norm(step) <= domes.lengths[dome];
    }
  }
  return counts;
}

}  // namespace

TEST(a_shape_of_the_users_own_is_counted_exactly) {
  for (const Grid& grid : {Grid({50, 70}, 0.8, -9), Grid({14, 15, 16}, 0.8, -9)}) {
    const Euclidean space(static_cast<int>(grid.dim()));
    const RandomGrains model(space, Grain(Dome{}, {Distribution::uniform(1, 5)}), 0.02);
    const std::vector<double> rows = rows_of(grid);
    const Points points(rows, grid.dim());
    const Grains domes = list(model, grid, 1);
    const std::vector<std::int32_t> counts = sample(model, grid, 1);
    CHECK(domes.size() > 20);
    CHECK(counts == count_domes(domes, points));
    CHECK(counts == sample(model, points, 1));
    CHECK(counts == grains::coverage(space, Dome{}, domes, grid));
  }
}

TEST(a_shape_of_the_users_own_has_its_mean) {
  // Sites this far apart are independent, so the standard error is 0.012.
  const RandomGrains model(Euclidean(3), Grain(Dome{}, {3.0}), 1 / (18 * detail::pi));
  double sum = 0;
  for (std::int32_t count : sample(model, Grid({19, 19, 19}, 6), 1)) sum += count;
  CHECK(std::abs(sum / (19 * 19 * 19) - 1) < 0.055);
}

TEST(grids_and_points_agree_for_every_kind_of_grain_model) {
  const Euclidean plane(2);
  const Grid grid({70, 90}, 0.7);
  const std::vector<double> rows = rows_of(grid);
  const Polytope triangle({{0, 0, 0}, {4, 0, 0}, {0, 3, 0}},
                          {{{-1, 0, 0}, 0}, {{0, -1, 0}, 0}, {{3, 4, 0}, 12}});
  const Grain fibre(Capsule{}, {0.5, 30.0});
  const IntensityMap halves(Grid({2, 1}, 50), {0.01, 0.2});
  const std::vector<GrainModel> models{
      RandomGrains(plane, Grain(triangle), halves),
      RandomGrains(Torus({20, 11}), fibre, 0.05, 1.0, Orientation::aligned({1, 1, 0}, 4)),
      RandomGrains(plane, Grain(grains::Box{}, {3.0, 1.0}), 0.2, PowerLaw{2, 0.5, 9},
                   Orientation::fixed(), Distribution::uniform(-1, 1)),
      RandomGrains(plane, fibre, 0.05).stretched({0.5, 1, -0.2, 1.5}),
      DeadLeaves(plane, Grain(Ellipsoid{}, {3.0, 1.0}), Distribution::uniform(1, 2))};
  for (const GrainModel& model : models) {
    const std::vector<double> values = sample<double>(model, grid, 2);
    CHECK(values == sample<double>(model, Points(rows, 2), 2));
    CHECK(values != sample<double>(model, grid, 3));
  }
}

TEST(bad_grains_are_refused) {
  const Grain disc(Ball{}, {1.0});
  CHECK(refuses("dimension 2 or 3", [&] { RandomGrains(Sphere(2), disc); }));
  CHECK(refuses("2 lengths", [] { RandomGrains(Euclidean(2), Grain(Ellipsoid{}, {1.0})); }));
  CHECK(refuses("lengths must be", [] { RandomGrains(Euclidean(2), Grain(Ball{}, {-1.0})); }));
  CHECK(refuses("Cylinder", [] { RandomGrains(Euclidean(2), Grain(Cylinder{}, {1.0, 1.0})); }));
  CHECK(refuses("r_max", [&] { RandomGrains(Euclidean(2), disc, 1, PowerLaw{3, 1}); }));
  CHECK(refuses("singular", [&] { RandomGrains(Euclidean(2), disc).stretched({1, 2, 2, 4}); }));
  CHECK(refuses("floating point",
                [&] { sample(DeadLeaves(Euclidean(2), disc), Grid({2, 2}, 1), 1); }));
  CHECK(refuses("some volume", [] {
    sample<double>(DeadLeaves(Euclidean(2), Grain(Ball{}, {0.0})), Grid({2, 2}, 1), 1);
  }));
}
