// The forms in which balls travel from where they are drawn to where they are counted.
#pragma once

#include <algorithm>
#include <cstddef>
#include <vector>

#include "germgrain/geometry/box.hpp"
#include "germgrain/support/aligned.hpp"

namespace germgrain::detail {

/// A few hundred balls, one column for each coordinate, small enough for the first-level cache.
class BallBatch {
 public:
  static constexpr std::size_t capacity = 256;
  /// Each column may be written this far past the capacity.
  static constexpr std::size_t slack = 32;

  explicit BallBatch(std::size_t coordinates)
      : dim(coordinates), anchor(coordinates), data_((coordinates + 4) * stride) {}

  double* centre(std::size_t k) { return &data_[k * stride]; }
  double* radius() { return centre(dim); }
  double* weight() { return centre(dim + 1); }
  /// Free for each stage's own use; it follows its ball through `keep_if` and `append`.
  double* spare() { return centre(dim + 2); }
  /// In hyperbolic space, 1 - |centre|^2 where the coordinates would lose it; otherwise 0.
  double* depth() { return centre(dim + 3); }

  /// The plain rule, which every faster way must agree with: whether ball i covers a point.
  bool covers(std::size_t i, const double* point) {
    double squared = 0;
    for (std::size_t k = 0; k < dim; ++k) {
      const double gap = (point[k] - anchor[k]) - centre(k)[i];
      squared += gap * gap;
    }
    return squared <= radius()[i] * radius()[i];
  }

  template <class Predicate>
  void keep_if(const Predicate& keep) {
    std::size_t rows[capacity], kept = 0;
    for (std::size_t i = 0; i < size; ++i) {
      rows[kept] = i;
      kept += keep(i) ? 1u : 0u;
    }
    if (kept == size) return;
    for (std::size_t k = 0; k < dim + 4; ++k)
      for (std::size_t i = 0; i < kept; ++i) centre(k)[i] = centre(k)[rows[i]];
    size = kept;
  }

  void append(BallBatch& from, std::size_t row) {
    for (std::size_t k = 0; k < dim + 4; ++k) centre(k)[size] = from.centre(k)[row];
    ++size;
  }

  std::size_t dim, size = 0;
  /// Centres are relative to this point. It is 0 unless doubles could not place the balls.
  std::vector<double> anchor;

 private:
  static constexpr std::size_t stride = capacity + slack;
  AlignedVector<double> data_;
};

/// Counts Euclidean balls at some sites. It may reorder or overwrite the batch.
class Sink {
 public:
  virtual ~Sink() = default;
  virtual void add(BallBatch& balls) = 0;
};

}  // namespace germgrain::detail
