// The points near a segment: a fibre with round ends.
#pragma once

#include "germgrain/grains/shape.hpp"

namespace germgrain::grains {

/// Its lengths are the radius, and the length of the segment along axis 0.
struct Capsule {
  std::size_t lengths(int) const { return 2; }
  double reach(const Lengths& l) const { return l[0] + l[1] / 2; }

  double support(const Lengths& l, const Vector& u) const {
    return l[1] / 2 * std::abs(u[0]) + l[0] * norm(u);
  }

  // A line enters the capsule where it enters the endless tube, or else the ball at the nearer end.
  GERMGRAIN_INLINE Span span(const Lengths& l, const Vector& p, const Vector& d) const {
    const double radius = l[0] * hair, half = l[1] * (hair / 2);
    const Span tube = ball_span({0, p[1], p[2]}, {0, d[1], d[2]}, radius);
    const double first = p[0] + detail::clamped(tube.from, -1e200, 1e200) * d[0];
    const double last = p[0] + detail::clamped(tube.to, -1e200, 1e200) * d[0];
    const double entry =
        ball_span({p[0] - detail::clamped(first, -half, half), p[1], p[2]}, d, radius).from;
    const double exit =
        ball_span({p[0] - detail::clamped(last, -half, half), p[1], p[2]}, d, radius).to;
    return {std::abs(first) <= half ? tube.from : entry, std::abs(last) <= half ? tube.to : exit};
  }
};

}  // namespace germgrain::grains
