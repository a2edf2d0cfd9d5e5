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
  Span span(const Lengths& l, const Vector& p, const Vector& d) const {
    const double radius = l[0] * hair, half = l[1] * (hair / 2);
    const Span tube = ball_span({0, p[1], p[2]}, {0, d[1], d[2]}, radius);
    const auto ball_beside = [&](double t) {
      const double centre = detail::clamped(p[0] + bounded(t) * d[0], -half, half);
      return ball_span({p[0] - centre, p[1], p[2]}, d, radius);
    };
    const Span entry = ball_beside(tube.from), exit = ball_beside(tube.to);
    const auto on_side = [&](double t) { return std::abs(p[0] + bounded(t) * d[0]) <= half; };
    return {on_side(tube.from) ? tube.from : entry.from, on_side(tube.to) ? tube.to : exit.to};
  }

 private:
  static double bounded(double t) { return detail::clamped(t, -1e200, 1e200); }
};

}  // namespace germgrain::grains
