#include "call.hpp"
#include "germgrain/sample.hpp"

namespace germgrain::bindings {
namespace {

/// Calls `action` with a null pointer of the C++ type that matches a dtype.
template <class T, class... Rest, class Action>
void with_type(const py::dtype& dtype, const Action& action) {
  if (dtype.equal(py::dtype::of<T>())) return action(static_cast<T*>(nullptr));
  if constexpr (sizeof...(Rest) > 0) return with_type<Rest...>(dtype, action);
  throw py::type_error(
      "dtype must be bool, an integer type, float32 or float64 in native byte"
      " order, got " +
      py::str(dtype).cast<std::string>());
}

template <class Action>
void with_result_type(const py::dtype& dtype, const Action& action) {
  with_type<std::int32_t, bool, double, float, std::int8_t, std::int16_t, std::int64_t,
            std::uint8_t, std::uint16_t, std::uint32_t, std::uint64_t>(dtype, action);
}

/// Allocates the result, unless there is an `out`, only once the budget allows it.
py::array run(const detail::Plan& plan, const Seed& seed, const Call& call, const py::dtype& dtype,
              std::optional<py::array> out) {
  const Options options = call.watched(true);
  with_result_type(dtype, [&](auto* typed) {
    using T = std::remove_pointer_t<decltype(typed)>;
    plan.require_feasible<T>(options);
    const auto size = static_cast<py::ssize_t>(plan.result_size(options));
    if (!out) out = py::array_t<T>(size);
    detail::require(py::isinstance<py::array_t<T, py::array::c_style>>(*out) && out->size() == size,
                    "out must be a contiguous array of ", size, " entries, got ", out->size());
    typed = static_cast<T*>(out->mutable_data());
    const py::gil_scoped_release unlocked;
    plan.run(seed, options, typed);
  });
  return *out;
}

template <class Sites>
detail::Plan plan(const detail::Scene& scene, const Sites& sites, const Call& call) {
  const py::gil_scoped_release unlocked;
  return detail::make_plan(scene, sites, call.watched(false));
}

/// Some of a set of points, with the cuts that they have in the whole set.
struct PointWindow {
  Points points;
  std::vector<int> cuts;
};

detail::Plan plan(const detail::Scene& scene, const PointWindow& window, const Call& call) {
  const py::gil_scoped_release unlocked;
  return detail::make_plan(scene, window.points, call.watched(false), window.cuts);
}

template <class Sites>
void bind_sample(py::module_& module) {
  module.def("sample", [](const Model& model, const Sites& sites, const Seed& seed,
                          const Call& call, const py::dtype& dtype, std::optional<py::array> out) {
    return run(plan(detail::Scene(model), sites, call), seed, call, dtype, std::move(out));
  });
}

void bind_windows(py::module_& module) {
  using Cuts = py::array_t<int, py::array::c_style>;
  py::class_<PointWindow>(module, "PointWindow")
      .def(py::init([](const Points& points, const Cuts& cuts) {
             return PointWindow{points, {cuts.data(), cuts.data() + cuts.size()}};
           }),
           py::keep_alive<1, 2>());
  module.def("point_cuts", [](const Model& model, const Points& points, const Call& call) {
    std::vector<int> cuts;
    {
      const py::gil_scoped_release unlocked;
      cuts = detail::point_cuts(detail::Scene(model), points, call.watched(false));
    }
    return Cuts(static_cast<py::ssize_t>(cuts.size()), cuts.data());
  });
  bind_sample<PointWindow>(module);
  bind_sample<detail::RingWindow>(module);
}

template <class Sites>
void bind_for(py::module_& module) {
  bind_sample<Sites>(module);
  module.def("cost", [](const Model& model, const Sites& sites, const Call& call,
                        std::size_t item) {
    const Cost cost = plan(detail::Scene(model), sites, call).cost(call.options.replicates, item);
    return std::pair(cost.balls, cost.bytes);
  });
  module.def("coverage", [](const Space& space, const Points& centres, const Doubles& radii,
                            const std::optional<Doubles>& weights, const Sites& sites,
                            const Call& call, const py::dtype& dtype) {
    const auto count = static_cast<py::ssize_t>(centres.count());
    detail::require(radii.size() == count && (!weights || weights->size() == count),
                    "radii and weights must have one entry for each of the ", count, " centres");
    const BallsView given{centres, radii.data(), weights ? weights->data() : nullptr};
    return run(plan({space, given}, sites, call), {}, call, dtype, std::nullopt);
  });
  module.def(
      "balls", [](const Model& model, const Sites& sites, const Seed& seed, const Call& call) {
        Balls found;
        {
          const py::gil_scoped_release unlocked;
          found = balls(model, sites, seed, call.watched(false));
        }
        return py::make_tuple(to_array(std::move(found.centres)), to_array(std::move(found.radii)),
                              to_array(std::move(found.weights)));
      });
}

}  // namespace

detail::Output output_of(const py::dtype& dtype, void* data) {
  std::optional<detail::Output> output;
  with_result_type(dtype, [&](auto* typed) { output.emplace(static_cast<decltype(typed)>(data)); });
  return *output;
}

void bind_sampling(py::module_& module) {
  py::class_<Seed>(module, "Seed").def(py::init<std::uint64_t, std::uint64_t>());
  py::class_<Call>(module, "Call").def(py::init<std::int64_t, int, double, double, py::object>());
  bind_for<Grid>(module);
  bind_for<Points>(module);
  bind_for<RingGrid>(module);
  bind_for<DiscGrid>(module);
  bind_windows(module);
}

}  // namespace germgrain::bindings
