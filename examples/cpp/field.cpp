// Prints a fractional Poisson field: the same integers as Python gives for the same seed.
#include <germgrain/germgrain.hpp>
#include <iostream>

int main() {
  namespace gg = germgrain;
  const auto model = gg::Model::fractional_poisson(gg::Euclidean(2), 0.25, 50);
  const gg::Grid grid({128, 128}, 1.0 / 128);
  const std::vector<std::int32_t> field = gg::sample(model, grid, gg::Seed{1});
  for (std::size_t i = 0; i < field.size(); ++i)
    std::cout << field[i] << ((i + 1) % 128 ? ' ' : '\n');
}
