// A square picture of the Poincare disc.
#pragma once

#include "germgrain/geometry/sites.hpp"
#include "germgrain/support/portable_trig.hpp"

namespace germgrain {

/// The centres of n by n pixels that fill the square around the disc of this hyperbolic radius.
/// Pixels outside that disc are not sites, and get 0.
class DiscGrid {
 public:
  DiscGrid(std::int64_t n, double radius) : n_(n), edge_(detail::half_tanh(radius).value) {
    detail::require(n >= 1 && n <= 1 << 16, "n must be in [1, 2^16], got ", n);
    detail::require(radius >= 1e-6 && radius <= 100, "radius must be in [1e-6, 100], got ", radius);
  }

  double size() const { return static_cast<double>(n_ * n_); }

  /// All the pixels, in Poincare coordinates.
  Grid square() const {
    const double spacing = 2 * edge_ / static_cast<double>(n_);
    return Grid({n_, n_}, spacing, spacing * static_cast<double>(1 - n_) / 2);
  }

  /// The sites of a row are its pixels from this one to as far from the other end.
  std::int64_t first_inside(std::int64_t row) const {
    const std::int64_t across = 2 * row + 1 - n_;
    const double half = std::sqrt(static_cast<double>(n_ * n_ - across * across));
    return (n_ - static_cast<std::int64_t>(half)) / 2;
  }

 private:
  std::int64_t n_;
  double edge_;
};

}  // namespace germgrain
