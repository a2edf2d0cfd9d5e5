// Where the sites of a tile lie under a linear map, and how its balls are best drawn.
#pragma once

#include <vector>

#include "germgrain/geometry/stretch.hpp"
#include "germgrain/process/source.hpp"
#include "germgrain/raster/grid/tile_axis.hpp"
#include "germgrain/raster/tiling.hpp"

namespace germgrain::detail {

class StretchedTile {
 public:
  /// It borrows both.
  StretchedTile(const Stretch& stretch, const Tile& tile)
      : stretch_(stretch),
        tile_(tile),
        dim_(stretch.dim()),
        low_(dim_),
        high_(dim_),
        step_(dim_),
        site_(dim_),
        point_(dim_),
        scales_(dim_),
        shears_(dim_ * dim_) {}

  /// Call after the tile changes.
  void update() {
    box_ = stretch_.image(tile_.box(), low_.data(), high_.data());
    if (stretch_.is_diagonal()) box_.step = step_.data(), box_.slant = {};
    double magnitude = 0;
    diameter_ = 0;
    for (std::size_t k = 0; k < dim_; ++k) {
      double squared = 0;
      for (std::size_t j = 0; j < dim_; ++j) squared += stretch_.at(j, k) * stretch_.at(j, k);
      step_[k] = std::sqrt(squared) * tile_.step[k];
      diameter_ += high_[k] - low_[k];
      for (std::size_t j = 0; j < dim_; ++j)
        magnitude += std::abs(stretch_.at(k, j)) *
                     (tile_.box().magnitude(j) + std::abs(tile_.axes[j].origin));
    }
    error_ = diameter_ * stretch_.error() + magnitude * static_cast<double>(dim_ + 4) * 0x1p-51;
    orthogonalise();
  }

  const Box& box() const { return box_; }
  /// At least the distance between any two sites.
  double diameter() const { return diameter_; }
  /// Bounds the part of the rounding in a distance that does not grow with the distance.
  double error() const { return error_; }

  /// A step of u indices has the squared length sum_k scale(k) v_k^2, where
  /// v_k = u_k + sum_j<k shears(j)[k] v_j.
  double scale(std::size_t k) const { return scales_[k]; }
  const double* shears(std::size_t j) const { return &shears_[j * dim_]; }

  /// The length of one step along an axis.
  double step(std::size_t k) const { return step_[k]; }

  /// The image of the site at this place on the canvas. Valid until the next call.
  const double* point(std::int64_t offset) {
    tile_.locate(offset, site_.data());
    return mapped();
  }

  /// Balls far smaller than the steps between sites are cheaper to draw around each site.
  bool draws_by_site(const Source& source) {
    return !source.resolves(box_) || work_by_site(source) < source.work(box_).total();
  }

  double work(const Source& source) {
    return draws_by_site(source) ? work_by_site(source) : source.work(box_).total();
  }

  template <class Visit>
  void for_each_site(const Visit& visit) const {
    for_each_row([&](std::int64_t offset) {
      for (std::int64_t i = 0; i < tile_.axes.back().count; ++i) visit(offset + i);
    });
  }

  /// The images of the rows where their last coordinate is 0, which no window changes: a column for
  /// each coordinate, and a last one of their places on the canvas.
  void list_rows(std::vector<double>& columns) {
    std::size_t rows = 0, row = 0;
    for_each_row([&](std::int64_t) { ++rows; });
    columns.resize(rows * (dim_ + 1));
    for_each_row([&](std::int64_t offset) {
      tile_.locate(offset, site_.data());
      site_.back() = 0;
      const double* start = mapped();
      for (std::size_t k = 0; k < dim_; ++k) columns[k * rows + row] = start[k];
      columns[dim_ * rows + row++] = static_cast<double>(offset);
    });
  }

 private:
  const double* mapped() {
    for (std::size_t k = 0; k < dim_; ++k) point_[k] = stretch_.map(k, site_.data());
    return point_.data();
  }

  template <class Visit>
  void for_each_row(const Visit& visit, std::size_t k = 0, std::int64_t offset = 0) const {
    if (k + 1 == dim_) return visit(offset);
    for (std::int64_t i = 0; i < tile_.axes[k].count; ++i)
      for_each_row(visit, k + 1, offset + i * tile_.stride[k]);
  }

  double work_by_site(const Source& source) {
    const double* corner = point(0);
    double work = source.work({dim_, corner, corner}).total() + 20;
    for (const Axis& axis : tile_.axes) work *= static_cast<double>(axis.count);
    return work;
  }

  // Gram-Schmidt on the images of one step along each axis, from the last axis to the first.
  void orthogonalise() {
    std::vector<double> steps(dim_ * dim_);
    for (std::size_t j = 0; j < dim_; ++j)
      for (std::size_t k = 0; k < dim_; ++k)
        steps[j * dim_ + k] = stretch_.at(k, j) * tile_.step[j];
    const auto dot = [&](std::size_t a, std::size_t b) {
      double sum = 0;
      for (std::size_t k = 0; k < dim_; ++k) sum += steps[a * dim_ + k] * steps[b * dim_ + k];
      return sum;
    };
    for (std::size_t m = dim_; m-- > 0;) {
      scales_[m] = dot(m, m);
      for (std::size_t j = 0; j < m; ++j) {
        const double shear = shears_[j * dim_ + m] = dot(j, m) / scales_[m];
        for (std::size_t k = 0; k < dim_; ++k) steps[j * dim_ + k] -= shear * steps[m * dim_ + k];
      }
    }
    // Those shears act on u. These act on v, which is what a painter has at hand.
    for (std::size_t m = dim_; m-- > 0;)
      for (std::size_t l = m; l-- > 0;)
        for (std::size_t j = 0; j < l; ++j)
          shears_[j * dim_ + m] -= shears_[l * dim_ + m] * shears_[j * dim_ + l];
  }

  const Stretch& stretch_;
  const Tile& tile_;
  std::size_t dim_;
  std::vector<double> low_, high_, step_, site_, point_, scales_, shears_;
  Box box_;
  double diameter_ = 0, error_ = 0;
};

}  // namespace germgrain::detail
