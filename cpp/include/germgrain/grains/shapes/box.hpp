// The box, or the rectangle.
#pragma once

#include "germgrain/grains/shape.hpp"

namespace germgrain::grains {

/// Its lengths are the full sides.
struct Box {
  std::size_t lengths(int dim) const { return static_cast<std::size_t>(dim); }
  double reach(const Lengths& l) const { return norm({l[0], l[1], l[2]}) / 2; }

  double support(const Lengths& l, const Vector& u) const {
    return (l[0] * std::abs(u[0]) + l[1] * std::abs(u[1]) + l[2] * std::abs(u[2])) / 2;
  }

  Span span(const Lengths& l, const Vector& p, const Vector& d) const {
    const auto slab = [&](std::size_t k) { return slab_span(p[k], d[k], l[k] * (hair / 2)); };
    return common(common(slab(0), slab(1)), slab(2));
  }
};

}  // namespace germgrain::grains
