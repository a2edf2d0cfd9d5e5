#include "bindings.hpp"

PYBIND11_MODULE(_core, module) {
  using namespace germgrain::bindings;
  module.doc() = "The compiled engine of germgrain. Private.";
  bind_support(module);
  bind_spaces(module);
  bind_sites(module);
  bind_models(module);
  bind_sampling(module);
  bind_grains(module);
  bind_measures(module);
  bind_normals(module);
  bind_waves(module);
  bind_statistics(module);
}
