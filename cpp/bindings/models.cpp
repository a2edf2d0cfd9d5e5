#include "bindings.hpp"
#include "germgrain/process/model.hpp"

namespace germgrain::bindings {

void bind_models(py::module_& module) {
  py::class_<PowerLaw>(module, "PowerLaw").def(py::init<double, double, double>());
  py::class_<Distribution>(module, "Distribution")
      .def(py::init<std::vector<double>, std::vector<Distribution::Piece>>())
      .def("__call__", py::vectorize(&Distribution::operator()));
  py::class_<Model>(module, "Model")
      .def(py::init<const Space&, Radii, double, std::optional<Distribution>>())
      .def_static("fractional_poisson", &Model::fractional_poisson);
}

}  // namespace germgrain::bindings
