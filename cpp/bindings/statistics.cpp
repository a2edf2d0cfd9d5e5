#include "bindings.hpp"
#include "germgrain/statistics/variations.hpp"

namespace germgrain::bindings {

void bind_statistics(py::module_& module) {
  using Indices = std::vector<detail::Variations::Index>;
  module.def("variation_sums", [](const Doubles& data, const Indices& steps, const Indices& edges,
                                  int order, double scale, double power, int threads) {
    const detail::Variations variations(data.data(), {data.shape(), data.shape() + data.ndim()},
                                        order, scale, power);
    std::vector<double> sums;
    {
      const py::gil_scoped_release unlocked;
      sums = variations.sums(steps, edges, threads, hear_signals);
    }
    return to_array(std::move(sums));
  });
}

}  // namespace germgrain::bindings
