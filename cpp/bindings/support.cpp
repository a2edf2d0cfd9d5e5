#include "bindings.hpp"
#include "germgrain/random/threefry.hpp"
#include "germgrain/support/parallel.hpp"

namespace germgrain::bindings {

void bind_support(py::module_& module) {
  py::register_exception<BudgetError>(module, "BudgetError", PyExc_ValueError).doc() =
      "A request whose estimated cost is past the budget; see `germgrain.set_budget`.";
  const py::tuple overflow_bases =
      py::make_tuple(py::handle(PyExc_OverflowError), py::handle(PyExc_ValueError));
  py::register_exception<CountOverflow>(module, "CountOverflow", overflow_bases);

  module.attr("__version__") = GERMGRAIN_VERSION;
  module.attr("stream_version") = stream_version;
  module.def("default_threads", [] { return detail::team_size(0); });
  module.def("best_instruction_set", [] { return static_cast<int>(best_instruction_set()); });
  module.def("use_instruction_set",
             [](int wanted) { use_instruction_set(static_cast<InstructionSet>(wanted)); });
}

}  // namespace germgrain::bindings
