// What the binding files share. They only make views, release the GIL and call the headers.
#pragma once

#include <pybind11/numpy.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

namespace germgrain::bindings {

namespace py = pybind11;

using Doubles = py::array_t<double, py::array::c_style | py::array::forcecast>;

void bind_support(py::module_& module);
void bind_spaces(py::module_& module);
void bind_sites(py::module_& module);
void bind_models(py::module_& module);
void bind_sampling(py::module_& module);

}  // namespace germgrain::bindings
