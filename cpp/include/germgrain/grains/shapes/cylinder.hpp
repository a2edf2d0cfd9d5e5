// The cylinder with flat ends: a rod or a platelet.
#pragma once

#include "germgrain/grains/shape.hpp"

namespace germgrain::grains {

/// Its lengths are the radius, and the length along axis 0.
struct Cylinder {
  std::size_t lengths(int dim) const {
    detail::require(dim == 3, "a Cylinder needs a space of dimension 3, got ", dim, "; use a Box");
    return 2;
  }

  double reach(const Lengths& l) const { return norm({l[0], l[1] / 2, 0}); }

  double support(const Lengths& l, const Vector& u) const {
    return l[1] / 2 * std::abs(u[0]) + l[0] * norm({0, u[1], u[2]});
  }

  Span span(const Lengths& l, const Vector& p, const Vector& d) const {
    return common(ball_span({0, p[1], p[2]}, {0, d[1], d[2]}, l[0] * hair),
                  slab_span(p[0], d[0], l[1] * (hair / 2)));
  }
};

}  // namespace germgrain::grains
