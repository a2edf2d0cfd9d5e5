// Which sites of a grid's row a ball covers.
//
// A site is covered when sum_k (x_k - c_k)^2 <= r^2, evaluated in doubles in the order of the axes.
// Square roots only propose the ends of a span; that test decides them.
#pragma once

#include "germgrain/geometry/sites.hpp"

namespace germgrain::detail {

/// The indices [from, to).
struct Chord {
  double from, to;
};

/// An axis of a tile in the form that vector loops want. Indices are those of the whole grid.
struct TileAxis {
  double origin, spacing, inverse, first, count, stride;

  TileAxis(const Axis& axis, std::int64_t canvas_stride)
      : origin(axis.origin),
        spacing(axis.spacing),
        inverse(1 / axis.spacing),
        first(static_cast<double>(axis.first)),
        count(static_cast<double>(axis.count)),
        stride(static_cast<double>(canvas_stride)) {}

  GERMGRAIN_INLINE double index_of(double x) const { return (x - origin) * inverse; }
  GERMGRAIN_INLINE double at(double index) const { return origin + index * spacing; }
  GERMGRAIN_INLINE double squared_gap(double index, double centre) const {
    const double gap = at(index) - centre;
    return gap * gap;
  }

  /// The first index at or after `estimate` that is covered, if the estimate is within 1/2.
  GERMGRAIN_INLINE double start(double estimate, double centre, double used, double limit) const {
    const double index = nearest_integer(estimate);
    return index + (used + squared_gap(index, centre) <= limit ? 0.0 : 1.0);
  }

  GERMGRAIN_INLINE double stop(double estimate, double centre, double used, double limit) const {
    const double index = nearest_integer(estimate);
    return index + (used + squared_gap(index, centre) <= limit ? 1.0 : 0.0);
  }

  /// The indices, on the whole line, where a x^2 + b x + c <= 0. `reciprocal` is 1 / a.
  GERMGRAIN_INLINE Chord between_roots(double a, double reciprocal, double b, double c) const {
    const double discriminant = b * b - 4 * a * c;
    const double q = -0.5 * (b + (b < 0 ? -1.0 : 1.0) * std::sqrt(greater(discriminant, 0)));
    const double one = index_of(q * reciprocal), other = index_of(c / q);
    const double low = clamped(lesser(one, other), -1, 0x1p50);
    const double high = clamped(discriminant < 0 ? -1 : greater(one, other), -1, 0x1p50);
    const double from = nearest_integer(low), to = nearest_integer(high);
    return {from + (from < low ? 1.0 : 0.0), to + (to <= high ? 1.0 : 0.0)};
  }

  /// The covered indices of the tile, for a radius of up to 2^20 spacings.
  Chord chord(double centre, double used, double limit) const {
    const double half = std::sqrt(greater(limit - used, 0));
    const double from =
        clamped(start(index_of(centre - half), centre, used, limit), first, first + count);
    return {from, clamped(stop(index_of(centre + half), centre, used, limit), from, first + count)};
  }
};

}  // namespace germgrain::detail
