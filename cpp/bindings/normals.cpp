#include "bindings.hpp"
#include "germgrain/random/normal.hpp"
#include "germgrain/raster/request.hpp"

namespace germgrain::bindings {

void bind_normals(py::module_& module) {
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
