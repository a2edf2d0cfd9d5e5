// Balls that are kept as an inequality, and not cut into cells.
#pragma once

#include <algorithm>
#include <functional>
#include <vector>

#include "germgrain/geometry/box.hpp"
#include "germgrain/random/threefry.hpp"

namespace germgrain::detail {

/// A ball too large for a centre and a radius: the set where
/// curvature * |y|^2 + normal . y + offset <= 0.
struct Wall {
  double curvature = 0;
  std::vector<double> normal;
  double offset = 0;
  double radius = infinity;
  /// What it adds to the sites that it covers: 1 or -1, unless the process is weighted.
  double weight = 1;

  double term(std::size_t k, double y) const { return (curvature * y + normal[k]) * y; }

  /// 1 if the wall surely covers the whole box, -1 if surely none of it, else 0.
  int side(const Box& box) const {
    double middle = offset, swing = 0, bulge = 0, size = std::abs(offset);
    for (std::size_t k = 0; k < box.dim; ++k) {
      const double y = (box.low[k] + box.high[k]) / 2, half = box.high[k] - y;
      middle += term(k, y);
      swing += std::abs(2 * curvature * y + normal[k]) * half;
      bulge += curvature * half * half;
      size += (curvature * std::abs(y) + std::abs(normal[k])) * std::abs(y);
    }
    swing += (size + swing + bulge) * 0x1p-44;
    return middle + swing + bulge <= 0 ? 1 : middle - swing > 0 ? -1 : 0;
  }
};

/// A Poisson process of walls, all of which are drawn for every part of the sites.
class Walls {
 public:
  using Visit = std::function<void(const Wall&)>;

  virtual ~Walls() = default;
  virtual double expected() const = 0;
  /// Sets `wall` to each in turn.
  virtual void for_each(const Block& replicate, Wall& wall, const Visit& visit) const = 0;
};

}  // namespace germgrain::detail
