// Axis-parallel boxes, and the distances that decide whether a ball misses or swallows one.
#pragma once

#include <cstddef>

#include "germgrain/support/portable_math.hpp"

namespace germgrain::detail {

class Stretch;

/// The image of a box under a linear map.
struct Slant {
  const Stretch* stretch = nullptr;
  const double* low = nullptr;
  const double* high = nullptr;
};

/// Part of the ordinary sphere: the longitudes from west to east, in turns, at least `inner` from
/// the axis.
struct Sector {
  double west, east, inner;
};

/// The box around some sites. It borrows its arrays.
struct Box {
  std::size_t dim = 0;
  const double* low = nullptr;
  const double* high = nullptr;
  /// If set, the sites lie only at low + i * step, and balls between them may be left undrawn.
  const double* step = nullptr;
  /// The sites also lie within this distance of the origin.
  double within = infinity;
  /// If it has a map, the sites also lie in this, and balls that miss it may be left undrawn.
  Slant slant = {};
  /// If set, the sites also lie in this.
  const Sector* sector = nullptr;

  double magnitude(std::size_t k) const { return greater(std::abs(low[k]), std::abs(high[k])); }

  double farthest_from_origin() const {
    double sum = 0;
    for (std::size_t k = 0; k < dim; ++k) sum += magnitude(k) * magnitude(k);
    return lesser(std::sqrt(sum), within);
  }
};

// Rounding is monotone, so these bound the rounded |x - centre| of every x in [low, high].
GERMGRAIN_INLINE double nearest_gap(double low, double high, double centre) {
  return greater(greater(low - centre, centre - high), 0);
}

GERMGRAIN_INLINE double farthest_gap(double low, double high, double centre) {
  return greater(centre - low, high - centre);
}

}  // namespace germgrain::detail
