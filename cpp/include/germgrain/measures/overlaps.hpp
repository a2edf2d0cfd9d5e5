// The volume that a ball shares with another ball or with a box.
#pragma once

#include <algorithm>
#include <array>
#include <utility>

#include "germgrain/support/portable_math.hpp"

namespace germgrain::detail {

/// Gauss's rule after the substitution x = sin^2, which removes square roots at both ends.
template <class F>
double integral(double from, double to, const F& f) {
  constexpr int count = 20;
  static const auto rule = [] {
    std::array<std::array<double, 2>, count> nodes{};
    for (int i = 0; i < count; ++i) {
      double x = std::cos(pi * (i + 0.75) / (count + 0.5)), slope = 1;
      for (int newton = 0; newton < 6; ++newton) {
        double before = 0, value = 1;
        for (int k = 1; k <= count; ++k)
          before = std::exchange(value, ((2 * k - 1) * x * value - (k - 1) * before) / k);
        slope = count * (x * value - before) / (x * x - 1);
        x -= value / slope;
      }
      nodes[static_cast<std::size_t>(i)] = {
          (1 + std::sin(pi * x / 2)) / 2,
          pi / 2 * std::cos(pi * x / 2) / ((1 - x * x) * slope * slope)};
    }
    return nodes;
  }();
  double sum = 0;
  for (const auto& [node, weight] : rule) sum += weight * f(from + (to - from) * node);
  return sum * (to - from);
}

/// Balls in a space of curvature 1, 0 or -1. Volumes are right to about 1e-9 of the smaller ball.
class BallGeometry {
 public:
  BallGeometry(int dim, int curvature)
      : dim_(dim), curvature_(curvature), unit_(unit_ball_volume(dim)) {}

  double volume(double radius) const {
    if (curvature_ == 0) return unit_ * power(radius, dim_);
    return shells(0, curvature_ > 0 ? lesser(radius, pi) : radius, [](double) { return 1.0; });
  }

  double lens(double distance, double a, double b) const {
    const double small_balls = lesser(a, b), large = greater(a, b);
    if (distance >= a + b) return 0;
    if (distance <= large - small_balls || (curvature_ > 0 && large >= pi))
      return volume(small_balls);
    if (curvature_ > 0 && large > pi / 2)
      return volume(small_balls) - lens(pi - distance, small_balls, pi - large);
    // A sphere of radius t about the small ball's centre is partly inside the large ball.
    const double gap = distance - large, first = std::abs(gap);
    const auto share = [&](double t) {
      const double inside =
          sine((t - gap) / 2) / sine(t) * (sine(large - (t - gap) / 2) / sine(distance));
      return cap_share(clamped(inside, 0, 1));
    };
    return (gap < 0 ? volume(first) : 0) + shells(first, small_balls, share);
  }

 private:
  static double power(double x, int exponent) {
    double result = 1;
    while (exponent-- > 0) result *= x;
    return result;
  }

  double sine(double x) const {
    return curvature_ > 0 ? std::sin(x) : curvature_ < 0 ? std::sinh(x) : x;
  }

  // Panels shrink towards 0, where the share has a pole, and in many dimensions everywhere.
  template <class Share>
  double shells(double from, double to, const Share& share) const {
    const double longest = (curvature_ == 0 ? to : lesser(to, 1)) * 6 / dim_;
    double sum = 0;
    for (double high = to; high > from;) {
      double low = greater(high - longest, from > 0 && high > to * 1e-5 ? high / 6 : 0);
      if (low < 1.5 * from) low = from;
      sum += integral(low, high, [&](double t) { return power(sine(t), dim_ - 1) * share(t); });
      high = low;
    }
    return dim_ * unit_ * sum;
  }

  /// The share of the directions within an angle whose half has this squared sine.
  double cap_share(double haversine) const {
    if (dim_ == 1) return 0.5;
    double share = dim_ % 2 ? haversine : 2 / pi * std::asin(std::sqrt(haversine));
    const double squared = 4 * haversine * (1 - haversine);
    double term = (1 - 2 * haversine) * (dim_ % 2 ? squared / 4 : std::sqrt(squared) / pi);
    for (int k = 2 + dim_ % 2; k < dim_; k += 2) share -= term, term *= squared * k / (k + 1);
    return share;
  }

  int dim_, curvature_;
  double unit_;
};

/// The area of a disc about the origin within a rectangle of the first quadrant: a strip, a
/// trapezium and a circular segment, none of which cancels for a huge disc.
inline double quadrant_area(double radius, double left, double right, double bottom, double top) {
  if (left >= right || bottom >= top) return 0;
  const auto other = [&](double x) { return std::sqrt(greater((radius - x) * (radius + x), 0)); };
  const double from = clamped(other(top), left, right), to = clamped(other(bottom), left, right);
  const double upper = clamped(other(from), bottom, top), lower = clamped(other(to), bottom, top);
  const double strip = (from - left) * (top - bottom), width = to - from;
  if (width <= 0) return strip;
  const double angle = 2 * std::asin(lesser(std::hypot(width, upper - lower) / (2 * radius), 1));
  const double s = angle * angle;
  const double excess =
      angle > 0.05 ? angle - std::sin(angle) : angle * s / 6 * (1 - s / 20 * (1 - s / 42));
  return strip + width * ((upper - bottom) + (lower - bottom)) / 2 + radius * radius * excess / 2;
}

/// The volume of a ball about the origin within a box, in up to three dimensions.
inline double box_overlap(std::size_t dim, double radius, const double* low, const double* high) {
  if (dim == 1) return greater(lesser(high[0], radius) - greater(low[0], -radius), 0);
  double sum = 0;
  if (dim == 2) {
    for (const auto& [left, right] : {std::pair(low[0], high[0]), std::pair(-high[0], -low[0])})
      for (const auto& [bottom, top] : {std::pair(low[1], high[1]), std::pair(-high[1], -low[1])})
        sum += quadrant_area(radius, greater(left, 0), right, greater(bottom, 0), top);
    return sum;
  }
  // A slice changes its shape where it passes an edge or a corner.
  const double from = greater(low[2], -radius), to = lesser(high[2], radius);
  if (from >= to) return 0;
  std::array<double, 20> kinks{from, to};
  std::size_t count = 2;
  for (double x : {0.0, low[0], high[0]}) {
    for (double y : {0.0, low[1], high[1]}) {
      const double across = std::hypot(x, y),
                   z = std::sqrt(greater((radius - across) * (radius + across), 0));
      kinks[count++] = clamped(z, from, to);
      kinks[count++] = clamped(-z, from, to);
    }
  }
  std::sort(kinks.begin(), kinks.end());
  const auto slice = [&](double z) {
    return box_overlap(2, std::sqrt((radius - z) * (radius + z)), low, high);
  };
  for (std::size_t i = 1; i < count; ++i)
    if (kinks[i - 1] < kinks[i]) sum += integral(kinks[i - 1], kinks[i], slice);
  return sum;
}

}  // namespace germgrain::detail
