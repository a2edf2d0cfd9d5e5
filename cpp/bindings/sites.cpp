#include "germgrain/geometry/sites.hpp"

#include "bindings.hpp"
#include "germgrain/geometry/disc_grid.hpp"
#include "germgrain/geometry/rings.hpp"

namespace germgrain::bindings {

void bind_sites(py::module_& module) {
  py::class_<Axis>(module, "Axis")
      .def(py::init<std::int64_t, double, double, std::int64_t, std::int64_t>());
  py::class_<Grid>(module, "Grid").def(py::init<std::vector<Axis>>());
  py::class_<RingGrid>(module, "RingGrid")
      .def("points", [](const RingGrid& grid) { return to_array(grid.points()); })
      .def("ring_count", &RingGrid::ring_count)
      .def("ring_start", [](const RingGrid& grid, std::int64_t index) {
        const detail::RingWindow before{grid, 0, index};
        before.check();
        return static_cast<std::int64_t>(before.size());
      });
  py::class_<detail::RingWindow>(module, "RingWindow")
      .def(py::init<const RingGrid&, std::int64_t, std::int64_t, std::int64_t, std::int64_t>(),
           py::keep_alive<1, 2>())
      .def("points", [](const detail::RingWindow& window) {
        window.check();
        return to_array(window.points());
      });
  py::class_<HealpixGrid, RingGrid>(module, "HealpixGrid").def(py::init<std::int64_t>());
  py::class_<LatLonGrid, RingGrid>(module, "LatLonGrid")
      .def(py::init<std::int64_t, std::int64_t>());
  py::class_<DiscGrid>(module, "DiscGrid")
      .def(py::init<std::int64_t, double>())
      .def("first_inside", py::vectorize(&DiscGrid::first_inside))
      .def("spacing", [](const DiscGrid& disc) { return disc.square().axes()[0].spacing; });
  py::class_<Points>(module, "Points")
      .def(py::init([](const Doubles& rows) {
             detail::require(rows.ndim() == 2, "points must have 2 axes, got ", rows.ndim());
             return Points(rows.data(), static_cast<std::size_t>(rows.shape(0)),
                           static_cast<std::size_t>(rows.shape(1)));
           }),
           py::arg("rows").noconvert(), py::keep_alive<1, 2>());
}

}  // namespace germgrain::bindings
