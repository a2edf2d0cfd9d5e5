#include "bindings.hpp"
#include "germgrain/process/intensity_map.hpp"
#include "germgrain/process/model.hpp"

namespace germgrain::bindings {

void bind_models(py::module_& module) {
  py::class_<PowerLaw>(module, "PowerLaw").def(py::init<double, double, double>());
  py::class_<Distribution>(module, "Distribution")
      .def(py::init<std::vector<double>, std::vector<Distribution::Piece>>())
      .def("__call__", py::vectorize(&Distribution::operator()));
  py::class_<IntensityMap>(module, "IntensityMap")
      .def(py::init([](const Grid& grid, const Doubles& values) {
        return IntensityMap(grid, {values.data(), values.data() + values.size()});
      }));
  py::class_<Model>(module, "Model")
      .def(py::init<const Space&, Radii, double, std::optional<Distribution>>())
      .def(py::init<const Space&, Radii, const IntensityMap&, std::optional<Distribution>>())
      .def("stretched", &Model::stretched)
      .def_static("fractional_poisson",
                  [](const Euclidean& space, double hurst, double intensity) {
                    return Model::fractional_poisson(space, hurst, intensity);
                  })
      .def_static("weighted_fractional_poisson",
                  py::overload_cast<const Euclidean&, double, double, std::optional<Distribution>>(
                      &Model::fractional_poisson))
      .def_static("fractional_poisson",
                  py::overload_cast<const Sphere&, double, double>(&Model::fractional_poisson))
      .def_static("hyperplanes", py::overload_cast<const Euclidean&, double>(&Model::hyperplanes))
      .def_static("hyperplanes", py::overload_cast<const Sphere&, double>(&Model::hyperplanes))
      .def_static("hyperplanes", py::overload_cast<const Hyperbolic&, double>(&Model::hyperplanes))
      .def_static("horoballs", &Model::horoballs);
}

}  // namespace germgrain::bindings
