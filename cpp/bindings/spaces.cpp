#include "bindings.hpp"
#include "germgrain/spaces/euclidean.hpp"
#include "germgrain/spaces/hyperbolic.hpp"
#include "germgrain/spaces/sphere.hpp"
#include "germgrain/spaces/torus.hpp"

namespace germgrain::bindings {

void bind_spaces(py::module_& module) {
  py::class_<Space>(module, "Space");
  py::class_<Euclidean, Space>(module, "Euclidean").def(py::init<int>());
  py::class_<Sphere, Space>(module, "Sphere").def(py::init<int>());
  py::class_<Hyperbolic, Space>(module, "Hyperbolic").def(py::init<int>());
  py::class_<Torus, Space>(module, "Torus").def(py::init<std::vector<double>>());
}

}  // namespace germgrain::bindings
