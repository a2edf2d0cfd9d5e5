// The ellipsoid, or the ellipse.
#pragma once

#include "germgrain/grains/shape.hpp"

namespace germgrain::grains {

/// Its lengths are the semi-axes.
struct Ellipsoid {
  std::size_t lengths(int dim) const { return static_cast<std::size_t>(dim); }

  double reach(const Lengths& l) const {
    return detail::greater(detail::greater(l[0], l[1]), l[2]);
  }

  double support(const Lengths& l, const Vector& u) const {
    return norm({l[0] * u[0], l[1] * u[1], l[2] * u[2]});
  }

  Span span(const Lengths& l, const Vector& p, const Vector& d) const {
    const double x = 1 / l[0], y = 1 / l[1], z = 1 / l[2];
    return ball_span({p[0] * x, p[1] * y, p[2] * z}, {d[0] * x, d[1] * y, d[2] * z}, hair);
  }
};

}  // namespace germgrain::grains
