// An intensity of centres that varies in flat space.
#pragma once

#include <algorithm>
#include <memory>
#include <vector>

#include "germgrain/geometry/sites.hpp"

namespace germgrain {

/// A centre has the intensity of the nearest site of a grid, also outside it. Centres are drawn at
/// the peak intensity, and each is kept or not by a uniform variate of its own. Copies are cheap.
class IntensityMap {
 public:
  /// `values` has one entry for each site, in row-major order.
  IntensityMap(const Grid& grid, std::vector<double> values)
      : values_(std::make_shared<const std::vector<double>>(std::move(values))) {
    detail::require(grid.size() > 0 && grid.size() == static_cast<double>(values_->size()),
                    "values must have one entry for each of the grid's ", grid.size(),
                    " sites, and at least one, got ", values_->size());
    for (double value : *values_) {
      if (!(value >= 0 && value <= 1e300))
        detail::require(false, "values must be in [0, 1e300], got ", value);
      peak_ = detail::greater(peak_, value);
    }
    for (const Axis& axis : grid.axes())
      lines_.push_back({axis.at(axis.first), axis.spacing, static_cast<double>(axis.count - 1)});
  }

  std::size_t dim() const { return lines_.size(); }
  double peak() const { return peak_; }

  /// The same map where distances go round a torus with these sides. None leave it as it is.
  IntensityMap around(const std::vector<double>& periods) const {
    IntensityMap wrapped = *this;
    for (std::size_t k = 0; k < periods.size() && k < dim(); ++k) {
      const double span = lines_[k].last * lines_[k].spacing;
      detail::require(span <= periods[k] * (1 + 1e-9), "intensity must be a map that goes round",
                      " the torus at most once, got the span ", span, " on a side of ", periods[k]);
      wrapped.lines_[k].period = periods[k];
    }
    return wrapped;
  }

  /// The intensity at the point whose coordinates are `coordinate(k)`.
  template <class Coordinate>
  double at(const Coordinate& coordinate) const {
    double index = 0;
    for (std::size_t k = 0; k < dim(); ++k)
      index = index * (lines_[k].last + 1) + lines_[k].nearest(coordinate(k));
    return (*values_)[static_cast<std::size_t>(static_cast<std::int64_t>(index))];
  }

  /// Whether thinning keeps a centre there, given its own uniform variate in (0, 1).
  template <class Coordinate>
  bool keeps(const Coordinate& coordinate, double variate) const {
    return variate < at(coordinate) / peak_;
  }

  /// The share that is kept of centres at infinity, in a uniform direction: they see the corners.
  double share_at_infinity() const {
    std::vector<int> corner(dim()), counts;
    double sum = 0, corners = 0;
    for (const Line& line : lines_) counts.push_back(line.last > 0 ? 2 : 1);
    do {
      sum += at([&](std::size_t k) { return corner[k] ? infinity : -infinity; }) / peak_;
      ++corners;
    } while (detail::advance(corner.data(), counts.data(), dim()));
    return sum / corners;
  }

 private:
  struct Line {
    double origin, spacing, last, period = 0;

    double nearest(double x) const {
      double offset = x - origin;
      if (period > 0) {
        // The turn begins halfway from the last site to the first.
        const double seam = (last * spacing - period) / 2;
        offset -= period * std::floor((offset - seam) / period);
      }
      return detail::nearest_integer(detail::clamped(offset / spacing, 0, last));
    }
  };

  std::shared_ptr<const std::vector<double>> values_;
  std::vector<Line> lines_;
  double peak_ = 0;
};

}  // namespace germgrain
