#include "call.hpp"
#include "germgrain/measures/integrals.hpp"

namespace germgrain::bindings {

void bind_measures(py::module_& module) {
  using namespace detail;
  using Numbers = std::vector<double>;
  py::class_<Shape>(module, "Shape")
      .def("in_balls", [](const Shape& shape, const Points& centres, const Doubles& radii) {
        require(centres.dim() == shape.box().dim &&
                    static_cast<std::size_t>(radii.size()) == centres.count(),
                "centres must match the measure and the radii in shape");
        Numbers masses(centres.count());
        for (std::size_t i = 0; i < masses.size(); ++i) {
          if (i % 1024 == 0) hear_signals();
          masses[i] = shape.in_ball(centres[i], radii.data()[i], 0);
        }
        return to_array(std::move(masses));
      });
  py::class_<BallShape, Shape>(module, "BallShape").def(py::init<const Space&, Numbers, double>());
  py::class_<CellShape, Shape>(module, "CellShape")
      .def(py::init<Numbers, Numbers, std::vector<std::int64_t>, Numbers>());

  module.def("small_radius", [](const Model& model, double resolution) {
    const Scene scene(model);
    return scene.small_balls ? scene.small_balls->radius(shape_cut(scene, resolution)) : 0.0;
  });
  module.def("integrate", [](const Model& model, const Points& points,
                             const std::vector<const Shape*>& shapes, double resolution,
                             const Seed& seed, const Call& call) {
    const auto replicates = static_cast<std::size_t>(call.options.replicates);
    Numbers at_points(replicates * points.count()), on_shapes(replicates * shapes.size());
    {
      const py::gil_scoped_release unlocked;
      integrate(model, points, shapes, resolution, seed, call.watched(true), at_points.data(),
                on_shapes.data());
    }
    return py::make_tuple(to_array(std::move(at_points)), to_array(std::move(on_shapes)));
  });
}

}  // namespace germgrain::bindings
