// The ball, or the disc.
#pragma once

#include "germgrain/grains/shape.hpp"

namespace germgrain::grains {

/// Its one length is the radius.
struct Ball {
  std::size_t lengths(int) const { return 1; }
  double reach(const Lengths& l) const { return l[0]; }
  double support(const Lengths& l, const Vector& u) const { return l[0] * norm(u); }
  Span span(const Lengths& l, const Vector& p, const Vector& d) const {
    return ball_span(p, d, l[0]);
  }
};

}  // namespace germgrain::grains
