// The laws of convex grains that the engine samples.
#pragma once

#include <memory>
#include <optional>
#include <type_traits>
#include <variant>
#include <vector>

#include "germgrain/geometry/stretch.hpp"
#include "germgrain/grains/orientation.hpp"
#include "germgrain/grains/shapes/ball.hpp"
#include "germgrain/process/intensity_map.hpp"
#include "germgrain/spaces/space.hpp"

namespace germgrain {
namespace grains {

/// One value for all grains, or a law from which each draws its own.
using Length = std::variant<double, Distribution>;

/// Any class that shape.hpp describes, as the engine calls it.
template <class Convex>
std::shared_ptr<const Shape> make_shape(Convex convex) {
  if constexpr (std::is_convertible_v<Convex, std::shared_ptr<const Shape>>) {
    return convex;
  } else if constexpr (std::is_base_of_v<Shape, Convex>) {
    return std::make_shared<Convex>(std::move(convex));
  } else {
    auto shape = std::make_shared<ShapeOf<Convex>>(std::move(convex));
    shape->is_round = std::is_same_v<Convex, Ball>;
    return shape;
  }
}

/// A shape and its lengths, such as `Grain(Ellipsoid{}, {20.0, 5.0})`.
struct Grain {
  template <class Convex>
  explicit Grain(Convex convex, std::vector<Length> its_lengths = {})
      : shape(make_shape(std::move(convex))), lengths(std::move(its_lengths)) {}

  std::shared_ptr<const Shape> shape;
  std::vector<Length> lengths;
};

}  // namespace grains

namespace detail::convex {

using grains::Lengths, grains::Matrix, grains::Vector;

inline void require_flat(const Space& space) {
  require(space.is_flat() && (space.dim() == 2 || space.dim() == 3),
          "space must be Euclidean or a Torus, of dimension 2 or 3, got ", space.name());
}

/// A linear map from the sites to the model's space, and its inverse.
struct View {
  View() = default;

  explicit View(const Stretch& map) : stretch(map) {
    for (std::size_t i = 0; i < map.dim(); ++i) {
      for (std::size_t j = 0; j < map.dim(); ++j) {
        forward[i][j] = map.at(i, j);
        backward[i][j] = map.inverse(i, j);
      }
    }
  }

  std::optional<Stretch> stretch;
  Matrix forward = grains::identity, backward = grains::identity;
};

}  // namespace detail::convex

/// What `RandomGrains` and `DeadLeaves` share. Its members serve the engine.
class GrainModel {
 public:
  /// The model whose value at x is this one's at matrix * x. The matrix is row-major.
  GrainModel stretched(std::vector<double> matrix) const {
    detail::require(space->periods().empty(), "only a model in Euclidean space can be stretched");
    const std::size_t dim = space->coordinates();
    const grains::Matrix both =
        grains::product(view.forward, detail::convex::View(detail::Stretch(dim, matrix)).forward);
    for (std::size_t i = 0; i < dim * dim; ++i) matrix[i] = both[i / dim][i % dim];
    GrainModel model = *this;
    model.view = detail::convex::View(detail::Stretch(dim, matrix));
    return model;
  }

  std::shared_ptr<const Space> space;
  grains::Grain grain;
  double intensity;
  /// If set, the grains are thinned to it from `intensity`, its peak.
  std::optional<IntensityMap> map;
  Radii sizes;
  grains::Orientation orientation;
  /// The weights, or the colours.
  std::optional<Distribution> weights;
  /// Whether a site shows its topmost grain instead of adding them up.
  bool occludes;
  detail::convex::View view;

 protected:
  GrainModel(const Space& where, grains::Grain body, double density, Radii scales,
             grains::Orientation turning, std::optional<Distribution> marks, bool are_leaves)
      : space(where.clone()),
        grain(std::move(body)),
        intensity(density),
        sizes(std::move(scales)),
        orientation(std::move(turning)),
        weights(std::move(marks)),
        occludes(are_leaves) {
    detail::convex::require_flat(where);
    const std::size_t wanted = grain.shape->lengths(where.dim());
    detail::require(grain.lengths.size() == wanted && wanted <= 4, "grain must have ", wanted,
                    " lengths in ", where.name(), " (and at most 4), got ", grain.lengths.size());
    for (const grains::Length& length : grain.lengths)
      std::visit([](const auto& law) { check("lengths", law); }, length);
    std::visit([](const auto& law) { check("sizes", law); }, sizes);
    if (const double* size = std::get_if<double>(&sizes)) detail::require_length("sizes", *size);
    detail::require(intensity == 0 || (intensity >= 1e-300 && intensity <= 1e300),
                    "intensity must be 0 or between 1e-300 and 1e300, got ", intensity);
    orientation.require_dimension(where.dim());
  }

 private:
  static void check(const char* name, double value) {
    detail::require(value >= 0 && value <= largest_length, name, " must be in [0, 1e100], got ",
                    value);
  }

  static void check(const char* name, const Distribution& law) {
    const double largest = law(law.deepest());
    detail::require_length(name, largest);
    detail::require(law(1) >= -1e-9 * largest && law(1) <= largest * (1 + 1e-9), name,
                    " must fall as the tail probability rises and not be negative, got ", largest,
                    " to ", law(1));
  }

  static void check(const char*, const PowerLaw& law) {
    detail::require(std::abs(law.beta) <= 300, "beta must be in [-300, 300], got ", law.beta);
    detail::require_length("r_min of sizes", law.r_min);
    detail::require_length("r_max of sizes", law.r_max);
    detail::require(law.r_min < law.r_max, "r_min must be below r_max = ", law.r_max, ", got ",
                    law.r_min);
  }
};

/// The number of Poisson grains that cover a site, or the sum of their weights.
class RandomGrains : public GrainModel {
 public:
  RandomGrains(const Space& where, grains::Grain body, double density = 1, Radii scales = 1.0,
               grains::Orientation turning = grains::Orientation::uniform(),
               std::optional<Distribution> marks = std::nullopt)
      : GrainModel(where, std::move(body), density, std::move(scales), std::move(turning),
                   std::move(marks), false) {}

  RandomGrains(const Space& where, grains::Grain body, const IntensityMap& density,
               Radii scales = 1.0, grains::Orientation turning = grains::Orientation::uniform(),
               std::optional<Distribution> marks = std::nullopt)
      : RandomGrains(where, std::move(body), density.peak(), std::move(scales), std::move(turning),
                     std::move(marks)) {
    detail::require(density.dim() == where.coordinates(), "intensity must be a map with ",
                    where.dim(), " axes, got ", density.dim());
    map = density.around(where.periods());
  }
};

/// The colour of the topmost grain of an endless fall.
class DeadLeaves : public GrainModel {
 public:
  DeadLeaves(const Space& where, grains::Grain body, Radii scales = 1.0,
             grains::Orientation turning = grains::Orientation::uniform(),
             Distribution colours = Distribution::uniform(0, 1))
      : GrainModel(where, std::move(body), 1, std::move(scales), std::move(turning),
                   std::move(colours), true) {}
};

}  // namespace germgrain
