#include "germgrain/random/waves.hpp"

#include <pybind11/complex.h>

#include <algorithm>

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

  module.def("join_waves", [](const py::array_t<std::complex<double>>& ahead,
                              const py::array_t<std::complex<double>>& behind) {
    const auto is_rows = [&](const py::array& waves) {
      return waves.ndim() == 3 && waves.strides(2) == waves.itemsize() && waves.shape(2) >= 2 &&
             std::equal(waves.shape(), waves.shape() + 3, ahead.shape());
    };
    detail::require(is_rows(ahead) && is_rows(behind), "both must be alike stacks of rows");
    const py::ssize_t half = ahead.shape(2) - 1;
    Waves whole({ahead.shape(0), ahead.shape(1), 2 * half});
    auto* to = reinterpret_cast<double*>(whole.mutable_data());
    const auto first = ahead.unchecked<3>(), second = behind.unchecked<3>();
    {
      const py::gil_scoped_release unlocked;
      for (py::ssize_t i = 0; i < first.shape(0); ++i)
        for (py::ssize_t j = 0; j < first.shape(1); ++j, to += 4 * half)
          detail::join_waves(reinterpret_cast<const double*>(first.data(i, j, 0)),
                             reinterpret_cast<const double*>(second.data(i, j, 0)),
                             static_cast<std::size_t>(half), to);
    }
    return whole;
  });

  module.def("stein_covariance", [](const Doubles& distances, double power, double variance,
                                    double bend, double tail, double reach) {
    Doubles values(
        std::vector<py::ssize_t>(distances.shape(), distances.shape() + distances.ndim()));
    double* to = values.mutable_data();
    {
      const py::gil_scoped_release unlocked;
      detail::stein_covariance({power, variance, bend, tail, reach}, distances.data(),
                               static_cast<std::size_t>(distances.size()), to);
    }
    return values;
  });
}

}  // namespace germgrain::bindings
