#include "germgrain/random/waves.hpp"

#include <pybind11/complex.h>

#include "bindings.hpp"

namespace germgrain::bindings {

void bind_waves(py::module_& module) {
  using Waves = py::array_t<std::complex<double>, py::array::c_style>;
  module.def(
      "fold_waves",
      [](Waves waves, const Waves& turns) {
        const py::ssize_t length = waves.ndim() == 2 ? waves.shape(1) : 0;
        detail::require(length >= 2 && turns.size() == length / 2,
                        "waves must have 2 axes, and a turn for every other entry of a row");
        auto* data = reinterpret_cast<double*>(waves.mutable_data());
        const py::gil_scoped_release unlocked;
        for (py::ssize_t i = 0; i < waves.shape(0); ++i)
          detail::fold_waves(data + 2 * i * length, static_cast<std::size_t>(length - 1),
                             reinterpret_cast<const double*>(turns.data()));
      },
      py::arg().noconvert(), py::arg());
}

}  // namespace germgrain::bindings
