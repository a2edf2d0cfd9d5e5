// Where to look: a regular grid, or scattered points.
#pragma once

#include <cstdint>
#include <vector>

#include "germgrain/support/portable_math.hpp"

namespace germgrain {

/// One axis of a grid: the window [first, first + count) of the sites origin + i * spacing.
struct Axis {
  std::int64_t count = 0;
  double spacing = 1;
  double origin = 0;
  std::int64_t first = 0;
  /// The length of the axis that the window was cut from; 0 stands for first + count.
  std::int64_t whole = 0;

  double at(std::int64_t index) const { return origin + static_cast<double>(index) * spacing; }
};

/// Results are laid out in row-major order: the last axis varies fastest.
class Grid {
 public:
  explicit Grid(std::vector<Axis> axes) : axes_(std::move(axes)) {
    detail::require(!axes_.empty(), "shape must have at least one axis, got none");
    double sites = 1;
    for (Axis& axis : axes_) {
      detail::require(axis.count >= 0 && axis.count <= reach, "shape must be in [0, 2^42], got ",
                      axis.count);
      detail::require(axis.first >= 0 && axis.first <= reach && axis.whole <= reach,
                      "a window must lie in [0, 2^42], got the start ", axis.first);
      detail::require_length("spacing", axis.spacing);
      if (axis.whole < axis.first + axis.count) axis.whole = axis.first + axis.count;
      for (double end : {axis.origin, axis.at(axis.whole)}) {
        detail::require_coordinate("origin and the far corner of a grid", end);
        detail::require(std::abs(end) <= static_cast<double>(reach) * axis.spacing,
                        "a grid must lie within 2^42 spacings of 0, where doubles space it evenly,"
                        " got the coordinate ",
                        end, " with spacing ", axis.spacing);
      }
      sites *= static_cast<double>(axis.count);
    }
    sites_ = sites;
  }

  Grid(const std::vector<std::int64_t>& shape, double spacing, double origin = 0)
      : Grid(even_axes(shape, spacing, origin)) {}

  /// The sites start <= i < start + shape, with the very same coordinates.
  Grid window(const std::vector<std::int64_t>& start,
              const std::vector<std::int64_t>& shape) const {
    detail::require(start.size() == dim() && shape.size() == dim(), "start and shape must have ",
                    dim(), " entries, got ", start.size(), " and ", shape.size());
    std::vector<Axis> axes = axes_;
    for (std::size_t k = 0; k < dim(); ++k) {
      detail::require(start[k] >= 0 && shape[k] >= 0 && shape[k] <= axes[k].count - start[k],
                      "a window must lie in [0, ", axes[k].count, "], got start ", start[k],
                      " and shape ", shape[k]);
      axes[k].first += start[k];
      axes[k].count = shape[k];
    }
    return Grid(std::move(axes));
  }

  const std::vector<Axis>& axes() const { return axes_; }
  std::size_t dim() const { return axes_.size(); }

  /// The number of sites. A double, because a lazy grid may have more than any integer holds.
  double size() const { return sites_; }

 private:
  static constexpr std::int64_t reach = std::int64_t{1} << 42;

  static std::vector<Axis> even_axes(const std::vector<std::int64_t>& shape, double spacing,
                                     double origin) {
    std::vector<Axis> axes;
    for (std::int64_t count : shape) axes.push_back({count, spacing, origin});
    return axes;
  }

  std::vector<Axis> axes_;
  double sites_ = 0;
};

/// Points as the rows of a borrowed row-major array.
class Points {
 public:
  Points(const double* data, std::size_t count, std::size_t dim)
      : data_(data), count_(count), dim_(dim) {
    detail::require(dim > 0, "points must have at least one coordinate, got none");
    detail::require(count < 0x7fffffff, "points must number under 2^31 - 1, got ", count);
    detail::require(data || count == 0, "points must have data, got a null pointer");
    for (std::size_t i = 0; i < count * dim; ++i)
      if (!(std::abs(data[i]) <= farthest_centre)) detail::require_coordinate("points", data[i]);
  }

  Points(const std::vector<double>& rows, std::size_t dim)
      : Points(rows.data(), dim ? rows.size() / dim : 0, dim) {
    detail::require(rows.size() % dim == 0, "points must fill whole rows of ", dim, ", got ",
                    rows.size(), " numbers");
  }
  Points(std::vector<double>&&, std::size_t) = delete;

  const double* operator[](std::size_t row) const { return data_ + row * dim_; }
  std::size_t count() const { return count_; }
  std::size_t dim() const { return dim_; }
  double size() const { return static_cast<double>(count_); }

 private:
  // Sites stay within 1e100, but a heavy tail puts centres farther out.
  static constexpr double farthest_centre = 1e125;

  const double* data_;
  std::size_t count_, dim_;
};

namespace detail {

/// Steps a row-major multi-index; false once it has run through all of `counts`.
template <class Index>
bool advance(Index* index, const Index* counts, std::size_t dim) {
  for (std::size_t k = dim; k-- > 0;) {
    if (++index[k] < counts[k]) return true;
    index[k] = 0;
  }
  return false;
}

}  // namespace detail
}  // namespace germgrain
