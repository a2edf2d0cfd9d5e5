// How often a grain on a torus covers one point.
#pragma once

#include <vector>

#include "germgrain/grains/placed.hpp"

namespace germgrain::detail::convex {

/// The number of a point's periodic images that lie in the grain. A period may be infinite.
inline double images_within(const Placed& grain, const grains::Shape& shape, const Vector& point,
                            const std::vector<double>& periods) {
  const std::size_t dim = periods.size(), v = v_axis(dim);
  struct Run {
    double first, step, count;
  };
  const auto run = [&](std::size_t k, double low, double high) -> Run {
    const double x = point[k] - grain.centre[k], period = periods[k];
    if (!(low <= high)) return {x, 0, 0};
    if (period == infinity) return {x, 0, low <= x && x <= high ? 1.0 : 0.0};
    const double turns = std::ceil((low - x) / period);
    return {x + turns * period, period, std::floor((high - x) / period) - turns + 1};
  };
  double total = 0, first[lanes] = {}, second[lanes] = {}, from[lanes], to[lanes];
  const Run planes = dim == 3 ? run(0, grain.low[0], grain.high[0]) : Run{0, 0, 1};
  for (double i = 0; i < planes.count; ++i) {
    first[0] = planes.first + i * planes.step;
    const Interval range =
        dim == 3 ? grain.across(3, first[0], first[0]) : Interval{grain.low[0], grain.high[0]};
    const Run rows = run(v, range.low, range.high);
    for (double j = 0; j < rows.count; ++j) {
      second[0] = rows.first + j * rows.step;
      shape.spans(grain.lengths, grain.lines(dim, first, second, 1), from, to);
      total += run(dim - 1, from[0], to[0]).count;
    }
  }
  return total;
}

}  // namespace germgrain::detail::convex
