#include "check.hpp"

using namespace germgrain;

namespace {

std::vector<std::int32_t> brute_force(const Balls& given, const Points& sites) {
  std::vector<std::int32_t> counts(sites.count());
  for (std::size_t ball = 0; ball < given.size(); ++ball) {
    for (std::size_t i = 0; i < sites.count(); ++i) {
      double squared = 0;
      for (std::size_t k = 0; k < sites.dim(); ++k) {
        const double gap = sites[i][k] - given.centres[ball * sites.dim() + k];
        squared += gap * gap;
      }
      counts[i] += squared <= given.radii[ball] * given.radii[ball];
    }
  }
  return counts;
}

// FNV-1a over whole values.
std::uint32_t digest(const std::vector<std::int32_t>& values) {
  std::uint32_t hash = 2166136261;
  for (std::int32_t value : values) hash = (hash ^ static_cast<std::uint32_t>(value)) * 16777619;
  return hash;
}

}  // namespace

TEST(samples_are_brute_force_counts_of_their_balls) {
  const std::vector<std::vector<std::int64_t>> shapes{
      {5000}, {70, 90}, {600, 3}, {15, 17, 19}, {7, 8, 6, 9}};
  for (const auto& shape : shapes) {
    const Euclidean space(static_cast<int>(shape.size()));
    const Grid grid(shape, 0.7, -3.1);
    const std::vector<double> rows = rows_of(grid);
    const Points points(rows, grid.dim());
    for (const Radii& law : {Radii(2.5), Radii(PowerLaw{space.dim() + 0.5, 0.4}),
                             Radii(Distribution::uniform(0, 4))}) {
      const Model model(space, law, 0.1);
      const Balls found = balls(model, grid, 3);
      const auto expected = brute_force(found, points);
      CHECK(found.size() > 20);
      CHECK(sample(model, grid, 3) == expected);
      CHECK(sample(model, points, 3) == expected);
      CHECK(coverage(space, found, grid) == expected);
      CHECK(coverage(space, found, points) == expected);
    }
  }
}

// A change here changes what users' seeds give: raise the stream version with it.
TEST(fields_have_known_answers) {
  const Euclidean plane(2);
  const Grid grid({300, 500}, 1.0 / 256, -0.3);
  const std::vector<double> rows = rows_of(Grid({20, 30}, 0.013, -0.1));
  for (int threads : {1, 3}) {
    const Options options{2, threads};
    const std::vector<std::uint32_t> found{
        digest(sample(Model(plane, 0.03, 500), grid, 2026, options)),
        digest(sample(Model(plane, PowerLaw{2.3, 0.01}, 0.2), grid, 2026, options)),
        digest(sample(Model(Torus({1, 0.75}), PowerLaw{1.5, 0, 0.2}), grid, 2026, options)),
        digest(sample(Model::piling(plane, 0.25, 0.5, 0, 7), grid, 2026, options)),
        digest(sample(Model::fractional_poisson(plane, 0.25, 20), grid, 2026, options)),
        digest(sample(Model::fractional_poisson(plane, 0.49), Points(rows, 2), 2026, options))};
    CHECK(stream_version == 1);
    CHECK(found == std::vector<std::uint32_t>{2135036429u, 3569752809u, 3389592432u, 1990083921u,
                                              999435148u, 1793218370u});
  }
}

TEST(curved_grids_agree_with_their_points) {
  const Model caps(Sphere(2), PowerLaw{1.5, 0.03}, 0.3);
  const auto check = [&](const RingGrid& grid) {
    const std::vector<double> rows = grid.points();
    const auto expected = sample(caps, Points(rows, 3), 4);
    CHECK(sample(caps, grid, 4) == expected);
    CHECK(coverage(caps.space(), balls(caps, grid, 4), grid) == expected);
  };
  check(HealpixGrid(21));
  check(LatLonGrid(7, 1100));

  const Model discs(Hyperbolic(2), Distribution::uniform(0, 2), 0.3);
  const DiscGrid disc(60, 5);
  const std::vector<double> rows = rows_of(disc.square());
  const auto field = sample(discs, disc, 4);
  for (std::size_t i = 0; i < field.size(); i += 7) {
    const bool inside = std::hypot(rows[2 * i], rows[2 * i + 1]) <= std::tanh(2.5);
    CHECK(field[i] == (inside ? sample(discs, Points(&rows[2 * i], 1, 2), 4)[0] : 0));
  }
}

TEST(curved_fields_have_known_answers) {
  const std::vector<double> rows{0.6, 0, 0, 0.8, 0, 0, 0, -1}, inner{0.1, 0.2, 0.3, 0, -0.99, 0};
  const Options many{50};
  const std::vector<std::uint32_t> found{
      digest(sample(Model::fractional_poisson(Sphere(2), 0.25), HealpixGrid(32), 2026)),
      digest(sample(Model::fractional_poisson(Sphere(2), 0.8), LatLonGrid(40, 80), 2026)),
      digest(sample(Model::fractional_poisson(Sphere(3), 0.3), Points(rows, 4), 2026, many)),
      digest(sample(Model(Hyperbolic(2), PowerLaw{1.5, 0, 3}), DiscGrid(100, 3), 2026)),
      digest(sample(Model(Hyperbolic(3), 1.5), Points(inner, 3), 2026, many))};
  CHECK(found ==
        std::vector<std::uint32_t>{3282720665u, 869139499u, 4255301332u, 2596821887u, 827667380u});
}

TEST(weights_add_up) {
  const Grid grid({60, 70}, 1.0);
  const auto counts = sample(Model(Euclidean(2), 5.0, 0.05), grid, 1);
  const auto sums =
      sample<double>(Model(Euclidean(2), 5.0, 0.05, Distribution::uniform(2, 2)), grid, 1);
  for (std::size_t i = 0; i < counts.size(); ++i) CHECK(sums[i] == 2 * counts[i]);
}

TEST(bad_input_throws) {
  const Euclidean plane(2);
  const Model model(plane, 1.0, 100);
  const Grid grid({8, 8}, 1.0);
  const std::vector<double> not_a_point{0, std::nan("")};
  CHECK(refuses("dim", [] { Euclidean(0); }));
  CHECK(refuses("radii", [&] { Model(plane, -1.0); }));
  CHECK(refuses("intensity", [&] { Model(plane, 1.0, std::nan("")); }));
  CHECK(refuses("not integrable", [&] { Model(plane, PowerLaw{2, 1}); }));
  CHECK(refuses("hurst", [&] { Model::fractional_poisson(plane, 0.5); }));
  CHECK(refuses("spacing", [] { Grid({8}, 0.0); }));
  CHECK(refuses("window", [&] { grid.window({4, 4}, {5, 1}); }));
  CHECK(refuses("points", [&] { Points(not_a_point, 2); }));
  CHECK(refuses("axes", [&] { sample(model, Grid({8}, 1.0), 1); }));
  CHECK(refuses("Sphere(2)", [&] { sample(model, HealpixGrid(1), 1); }));
  CHECK(refuses("Hyperbolic(2)", [&] { sample(model, DiscGrid(4, 1), 1); }));
  CHECK(refuses("flat", [&] { sample(Model(Hyperbolic(2), 1.0), grid, 1); }));
  const std::vector<double> outside{1, 1};
  CHECK(refuses("on the sphere", [&] { sample(Model(Sphere(1), 1.0), Points(outside, 2), 1); }));
  CHECK(refuses("inside", [&] { sample(Model(Hyperbolic(2), 1.0), Points(outside, 2), 1); }));
  CHECK(refuses("null", [&] { sample_into(static_cast<int*>(nullptr), model, grid, 1); }));
  CHECK(refuses<BudgetError>("balls", [&] { sample(Model(plane, 1e-3, 1e15), grid, 1); }));
  CHECK(refuses<CountOverflow>("does not fit", [&] { sample<std::int8_t>(model, grid, 1); }));
}

TEST(a_monitor_stops_the_call) {
  Options options;
  options.monitor = [](double) { throw std::runtime_error("stop"); };
  CHECK(refuses<std::runtime_error>("stop", [&] {
    sample(Model(Euclidean(2), 0.6, 4000), Grid({1000, 1000}, 1.0), 1, options);
  }));
}
