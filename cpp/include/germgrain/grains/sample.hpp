// The entry points for grains. `Sites` is a Grid or Points.
#pragma once

#include "germgrain/grains/listing.hpp"
#include "germgrain/grains/shapes/box.hpp"
#include "germgrain/grains/shapes/capsule.hpp"
#include "germgrain/grains/shapes/cylinder.hpp"
#include "germgrain/grains/shapes/ellipsoid.hpp"
#include "germgrain/grains/shapes/polytope.hpp"

namespace germgrain {
namespace detail::convex {

template <class T, class Sites>
std::vector<T> to_vector(const Population& population, const Sites& sites, const Seed& seed,
                         const Options& options) {
  static_assert(!std::is_same_v<T, bool>, "std::vector<bool> has no array: use sample_into");
  const GrainPlan plan(population, sites, options);
  plan.require_feasible(options, sizeof(T), std::is_floating_point_v<T>);
  std::vector<T> result(plan.result_size(options));
  plan.run(seed, options, Output(result.data()));
  return result;
}

}  // namespace detail::convex

/// The field at the sites. With weights, and for dead leaves, T must be floating point.
template <class T = std::int32_t, class Sites>
std::vector<T> sample(const GrainModel& model, const Sites& sites, Seed seed,
                      const Options& options = {}) {
  return detail::convex::to_vector<T>(detail::convex::PoissonGrains(model), sites, seed, options);
}

/// As `sample`, into `options.replicates * sites.size()` elements. bool gives the Boolean model.
template <class T, class Sites>
void sample_into(T* out, const GrainModel& model, const Sites& sites, Seed seed,
                 const Options& options = {}) {
  const detail::convex::PoissonGrains population(model);
  const detail::convex::GrainPlan plan(population, sites, options);
  plan.require_feasible(options, sizeof(T), std::is_floating_point_v<T>);
  detail::require(out || plan.result_size(options) == 0,
                  "out must have room for the result, got a null pointer");
  plan.run(seed, options, detail::Output(out));
}

/// What `sample<T>` would take.
template <class T = std::int32_t, class Sites>
Cost cost(const GrainModel& model, const Sites& sites, const Options& options = {}) {
  const detail::convex::PoissonGrains population(model);
  return detail::convex::GrainPlan(population, sites, options).cost(options.replicates, sizeof(T));
}

namespace grains {

/// The grains behind the first replicate: those that meet the box a grid spans, with perhaps a few
/// that just miss its edges, or those that cover one of the points. Leaves come topmost first.
template <class Sites>
Grains list(const GrainModel& model, const Sites& sites, Seed seed, const Options& options = {}) {
  return detail::convex::list(model, sites, seed, options);
}

/// How many of the given grains cover each site, or the sum of their weights.
template <class T = std::int32_t, class Convex, class Sites>
std::vector<T> coverage(const Space& space, Convex convex, const Grains& given, const Sites& sites,
                        const Options& options = {}) {
  const std::shared_ptr<const Shape> shape = make_shape(std::move(convex));
  const detail::convex::GivenGrains population(space, *shape, given, options.threads,
                                               options.monitor);
  return detail::convex::to_vector<T>(population, sites, {}, options);
}

}  // namespace grains
}  // namespace germgrain
