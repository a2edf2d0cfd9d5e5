#include "bindings.hpp"
#include "germgrain/random/normal.hpp"
#include "germgrain/random/sequential.hpp"
#include "germgrain/raster/request.hpp"

namespace germgrain::bindings {

namespace {

using Indices = py::array_t<std::int32_t, py::array::c_style>;
constexpr auto neighbours = static_cast<py::ssize_t>(detail::disc_neighbours);

/// The number of rows of `nearby`, each of which is a site and its neighbours.
std::size_t checked_rows(const Indices& nearby, py::ssize_t sites) {
  detail::require(nearby.ndim() == 2 && nearby.shape(1) == neighbours + 1 && sites % 4 == 0 &&
                      std::all_of(nearby.data(), nearby.data() + nearby.size(),
                                  [=](std::int32_t site) { return site >= 0 && site < sites; }),
                  "nearby must hold rows of 33 sites, and the sites must come in fours");
  return static_cast<std::size_t>(nearby.shape(0));
}

py::tuple krige_disc(const Doubles& points, const Doubles& room, const Doubles& variances,
                     const Doubles& spline, double low, double step, const Indices& nearby,
                     double ridge) {
  detail::require(points.size() == 2 * room.size() && variances.size() == room.size() &&
                      spline.ndim() == 2 && spline.shape(0) > 0 && spline.shape(1) == 4,
                  "each site needs a point, a room and a variance, and the spline rows of 4");
  const std::size_t rows = checked_rows(nearby, room.size());
  Doubles weights({nearby.shape(0), neighbours}), deviations(nearby.shape(0));
  const detail::DiscField field{points.data(),
                                room.data(),
                                variances.data(),
                                spline.data(),
                                static_cast<double>(spline.shape(0)),
                                low,
                                step};
  double *to_weights = weights.mutable_data(), *to_deviations = deviations.mutable_data();
  {
    const py::gil_scoped_release unlocked;
    detail::krige_disc(field, nearby.data(), rows, ridge, to_weights, to_deviations);
  }
  return py::make_tuple(weights, deviations);
}

void follow_neighbours(py::array_t<double, py::array::c_style> values, const Indices& nearby,
                       const Doubles& weights, bool transposed) {
  detail::require(values.ndim() == 2, "values must have a row for each site");
  const std::size_t rows = checked_rows(nearby, values.shape(0));
  detail::require(weights.size() == nearby.shape(0) * neighbours, "each neighbour needs a weight");
  double* data = values.mutable_data();
  const py::gil_scoped_release unlocked;
  (transposed ? detail::trace_neighbours : detail::add_neighbours)(
      nearby.data(), weights.data(), rows, data, static_cast<std::size_t>(values.shape(1)));
}

}  // namespace

void bind_normals(py::module_& module) {
  module.def("krige_disc", &krige_disc);
  module.def("follow_neighbours", &follow_neighbours, py::arg().noconvert(), py::arg(), py::arg(),
             py::arg());
  // Row i of `out` is for replicate first + i. Streams of one replicate are independent.
  module.def(
      "fill_normals",
      [](py::array_t<double, py::array::c_style> out, const Seed& seed, std::uint64_t first,
         std::int64_t stream, std::uint64_t first_pair, const std::optional<Doubles>& scales) {
        detail::require(out.ndim() == 2 && (!scales || 2 * scales->size() == out.shape(1)),
                        "out must have 2 axes, and a scale for each pair in a row");
        const auto rows = static_cast<std::size_t>(out.shape(0));
        const auto count = static_cast<std::size_t>(out.shape(1));
        double* data = out.mutable_data();
        const py::gil_scoped_release unlocked;
        for (std::size_t i = 0; i < rows; ++i)
          detail::fill_normals(detail::branch(detail::replicate_key(seed, first + i),
                                              detail::Branch::normals, stream),
                               first_pair, data + i * count, count,
                               scales ? scales->data() : nullptr);
      },
      py::arg().noconvert(), py::arg(), py::arg(), py::arg(), py::arg(), py::arg());
}

}  // namespace germgrain::bindings
