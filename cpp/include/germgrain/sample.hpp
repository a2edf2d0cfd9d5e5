// The entry points. `Sites` is Points or any of the grids. Results are row-major, replicates first.
#pragma once

#include <vector>

#include "germgrain/plan/listing.hpp"

namespace germgrain {
namespace detail {

template <class T>
std::vector<T> run_to_vector(const Plan& plan, const Seed& seed, const Options& options) {
  static_assert(!std::is_same_v<T, bool>, "std::vector<bool> has no array: use the _into form");
  plan.require_feasible<T>(options);
  std::vector<T> result(plan.result_size(options));
  plan.run(seed, options, result.data());
  return result;
}

}  // namespace detail

/// The field at the sites. T is an integer or floating-point type; with weights, the latter.
/// A count that T cannot hold throws CountOverflow.
template <class T = std::int32_t, class Sites>
std::vector<T> sample(const Model& model, const Sites& sites, Seed seed,
                      const Options& options = {}) {
  return detail::run_to_vector<T>(detail::make_plan(detail::Scene(model), sites, options), seed,
                                  options);
}

/// As `sample`, into `options.replicates * sites.size()` elements. bool gives the Boolean model.
template <class T, class Sites>
void sample_into(T* out, const Model& model, const Sites& sites, Seed seed,
                 const Options& options = {}) {
  detail::make_plan(detail::Scene(model), sites, options).run(seed, options, out);
}

/// How many of the given balls cover each site, or the sum of their weights.
template <class T = std::int32_t, class Sites>
std::vector<T> coverage(const Space& space, const BallsView& given, const Sites& sites,
                        const Options& options = {}) {
  return detail::run_to_vector<T>(detail::make_plan({space, given}, sites, options), {}, options);
}

template <class T, class Sites>
void coverage_into(T* out, const Space& space, const BallsView& given, const Sites& sites,
                   const Options& options = {}) {
  detail::make_plan({space, given}, sites, options).run({}, options, out);
}

/// What `sample<T>` would take.
template <class T = std::int32_t, class Sites>
Cost cost(const Model& model, const Sites& sites, const Options& options = {}) {
  return detail::make_plan(detail::Scene(model), sites, options)
      .cost(options.replicates, sizeof(T));
}

/// The balls behind the first replicate: those that meet the region a grid spans, or that cover
/// one of the points.
template <class Sites>
Balls balls(const Model& model, const Sites& sites, Seed seed, const Options& options = {}) {
  detail::require(!model.has_small_balls(),
                  "balls can be listed only where they are finitely many: r_min must be positive,"
                  " got 0");
  detail::require(!model.walls(), "hyperplanes and horoballs have no centres to list");
  detail::require(!model.stretch(),
                  "a stretched model has the balls of the plain one: list those"
                  " at the points matrix * site");
  return detail::list_balls(model, sites, seed, options);
}

}  // namespace germgrain
