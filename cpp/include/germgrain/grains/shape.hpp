// What the engine asks of a convex shape. A new shape is a class with four const functions:
//
//   std::size_t lengths(int dim)                     how many lengths it takes, at most 4
//   double reach(const Lengths& l)                   the distance of its farthest point from 0
//   double support(const Lengths& l, const Vector& u)         the largest u . x over its points
//   Span span(const Lengths& l, const Vector& p, const Vector& d)    the t with p + t d inside
//
// Neither u nor d is a unit vector. `reach` must not fall when a length grows. It and `support` may
// be too large, at some cost in speed. `span` runs in a vector loop, so branches slow it.
#pragma once

#include <utility>

#include "germgrain/grains/vector.hpp"

namespace germgrain::grains {

/// A grain's lengths times its size, and then zeros. A shape that takes none gets the size alone.
using Lengths = std::array<double, 4>;

/// The closed interval of a line that lies in a shape; empty if `from` is past `to`.
struct Span {
  double from = infinity, to = -infinity;
};

/// Shapes grow by this factor, so that rounding does not lose a site on their boundary.
inline constexpr double hair = 1 + 0x1p-49;

GERMGRAIN_INLINE Span common(const Span& a, const Span& b) {
  return {detail::greater(a.from, b.from), detail::lesser(a.to, b.to)};
}

/// Where |p + t d| <= radius. If d is 0, that is everywhere or nowhere.
GERMGRAIN_INLINE Span ball_span(const Vector& p, const Vector& d, double radius) {
  const double inverse = 1 / detail::greater(dot(d, d), 1e-280), middle = -dot(p, d) * inverse;
  // From the nearest point, since the usual discriminant cancels in a long grain.
  const Vector nearest = moved(p, middle, d);
  const double room = radius * radius - dot(nearest, nearest);
  const double half = room < 0 ? -infinity : std::sqrt(detail::greater(room, 0) * inverse);
  return {middle - half, middle + half};
}

/// Where |p + t d| <= half, for one coordinate.
GERMGRAIN_INLINE Span slab_span(double p, double d, double half) {
  const double inverse = 1 / (std::abs(d) < 1e-290 ? 1e-290 : d);
  const double one = (-half - p) * inverse, other = (half - p) * inverse;
  return {detail::lesser(one, other), detail::greater(one, other)};
}

/// Parallel lines in a grain's frame: line i is `first[i] * a + second[i] * b + t * d`.
struct Lines {
  Vector a, b, d;
  const double *first, *second;
  /// A multiple of `detail::lanes`.
  std::size_t count;
};

/// A shape as the engine calls it, many lines at a time. `ShapeOf` makes one of a plain class.
class Shape {
 public:
  /// How many directions one call of `supports` takes.
  static constexpr std::size_t directions = 6;

  /// Directions by coordinate, each followed after `directions` entries by its opposite.
  using Directions = double[3][2 * directions];

  virtual ~Shape() = default;
  virtual std::size_t lengths(int dim) const = 0;
  virtual double reach(const Lengths& l) const = 0;
  virtual void supports(const Lengths& l, const Directions& u, double* found) const = 0;
  virtual void spans(const Lengths& l, const Lines& lines, double* from, double* to) const = 0;

  /// As rows, the axes along which the shape is long or thin. They affect only the speed.
  Matrix axes = identity;
  /// Whether rotations leave it as it is.
  bool is_round = false;
};

template <class Convex>
class ShapeOf final : public Shape {
 public:
  explicit ShapeOf(Convex convex) : convex_(std::move(convex)) {}

  std::size_t lengths(int dim) const override { return convex_.lengths(dim); }
  double reach(const Lengths& l) const override { return convex_.reach(l); }

  void supports(const Lengths& l, const Directions& u, double* found) const override {
    detail::vectorised([&] {
      const Lengths own = l;
      for (std::size_t i = 0; i < 2 * directions; ++i)
        found[i] = convex_.support(own, Vector{u[0][i], u[1][i], u[2][i]});
    });
  }

  void spans(const Lengths& l, const Lines& lines, double* from, double* to) const override {
    detail::vectorised([&] {
      // Copies, which the stores cannot alias, so that what depends on them leaves the loop.
      const Lengths own = l;
      const Lines all = lines;
      // No pragma: Clang would warn about a user's shape that it cannot vectorise.
      for (std::size_t i = 0; i < all.count; ++i) {
        const Span span =
            convex_.span(own, moved(scaled(all.a, all.first[i]), all.second[i], all.b), all.d);
        from[i] = span.from;
        to[i] = span.to;
      }
    });
  }

 private:
  Convex convex_;
};

}  // namespace germgrain::grains
