// What the binding files share. They only make views, release the GIL and call the headers.
#pragma once

#include <pybind11/numpy.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

namespace germgrain::bindings {

namespace py = pybind11;

using Doubles = py::array_t<double, py::array::c_style | py::array::forcecast>;

/// Raises KeyboardInterrupt, from a thread that has released the GIL, if Ctrl-C was pressed.
inline void hear_signals(double /*done*/ = 0) {
  const py::gil_scoped_acquire locked;
  if (PyErr_CheckSignals() != 0) throw py::error_already_set();
}

inline Doubles to_array(std::vector<double>&& values) {
  auto owned = std::make_unique<std::vector<double>>(std::move(values));
  const py::capsule owner(owned.get(),
                          [](void* p) { delete static_cast<std::vector<double>*>(p); });
  const std::vector<double>* kept = owned.release();
  return Doubles(static_cast<py::ssize_t>(kept->size()), kept->data(), owner);
}

void bind_support(py::module_& module);
void bind_spaces(py::module_& module);
void bind_sites(py::module_& module);
void bind_models(py::module_& module);
void bind_sampling(py::module_& module);
void bind_grains(py::module_& module);
void bind_measures(py::module_& module);
void bind_normals(py::module_& module);
void bind_waves(py::module_& module);
void bind_statistics(py::module_& module);

}  // namespace germgrain::bindings
