// Uses each public name of this release.
namespace gg = germgrain;

template <class Sites>
double every_call(const gg::Model& model, const Sites& sites) {
  gg::Options options{2, 1, gg::Cost{1e9, 1e9}, gg::Monitor([](double) {})};
  const gg::Balls listed = gg::balls(model, sites, gg::Seed{1, 2}, options);
  const gg::BallsView view = listed;
  std::vector<std::int32_t> counts = gg::sample(model, sites, gg::Seed{1}, options);
  gg::sample_into(counts.data(), model, sites, gg::Seed{1}, options);
  gg::coverage_into(counts.data(), model.space(), view, sites, options);
  return gg::sample<double>(model, sites, 1)[0] + gg::coverage(model.space(), listed, sites)[0] +
         gg::cost<float>(model, sites).bytes + sites.size() + listed.radii[0] + view.radii[0];
}

int main() try {
  gg::use_instruction_set(std::min(gg::instruction_set(), gg::best_instruction_set()));
  const gg::Euclidean plane(2);
  const gg::Sphere globe(2);
  const gg::Hyperbolic disc(2);
  const gg::Distribution table({0, 1}, {gg::Distribution::Piece{1}});
  const gg::Grid grid({gg::Axis{9, 1, 0, 0, 9}, gg::Axis{9}});
  const std::vector<double> rows = gg::HealpixGrid(1).points();
  const gg::Model marked(gg::Torus({9, 9}), table, 1, gg::Distribution::uniform(0, 1));
  const gg::Radii radii = marked.radii();
  every_call(marked, grid.window({0, 0}, {2, 2}));
  every_call(gg::Model(plane, gg::PowerLaw{3, 1, gg::infinity}), gg::Grid({9, 9}, 1.0, 0.5));
  every_call(gg::Model::piling(plane, 0.25, 0.5, 0, 3), gg::Points(rows.data(), 2, 2));
  every_call(gg::Model::fractional_poisson(plane, 0.25), gg::Points(rows, 2));
  every_call(gg::Model::fractional_poisson(globe, 0.25, 2), gg::HealpixGrid(2));
  every_call(gg::Model::hyperplanes(globe), gg::LatLonGrid(2, 4));
  every_call(gg::Model::horoballs(disc), gg::DiscGrid(9, 1));
  return marked.is_pinned() || marked.is_signed() || marked.has_small_balls() || marked.walls() ||
         !marked.weights() || marked.intensity() > gg::largest_length ||
         table(table.deepest()) < gg::smallest_length || gg::stream_version != 1;
} catch (const gg::BudgetError&) {
  return 2;
} catch (const gg::CountOverflow&) {
  return 3;
}
