// A linear map from the coordinates of sites to those of a model.
#pragma once

#include <utility>
#include <vector>

#include "germgrain/geometry/box.hpp"

namespace germgrain::detail {

class Stretch {
 public:
  /// `matrix` has dim rows of dim entries.
  Stretch(std::size_t dim, std::vector<double> matrix) : dim_(dim), matrix_(std::move(matrix)) {
    require(matrix_.size() == dim * dim, "matrix must have ", dim, " rows of ", dim,
            " entries, got ", matrix_.size(), " entries in all");
    for (double entry : matrix_)
      require(std::abs(entry) <= 1e50, "matrix must be finite and in [-1e50, 1e50], got ", entry);
    invert();
    double size = 0, inverse_size = 0;
    for (std::size_t k = 0; k < dim; ++k) {
      double squared = 0;
      for (std::size_t j = 0; j < dim; ++j) {
        squared += inverse(k, j) * inverse(k, j);
        size += at(k, j) * at(k, j);
        is_diagonal_ &= j == k || at(k, j) == 0;
      }
      extents_.push_back(std::sqrt(squared));
      inverse_size += squared;
    }
    const double condition = std::sqrt(size * inverse_size);
    error_ = residual() + condition * static_cast<double>(dim + 4) * 0x1p-50;
    require(condition <= 2e8 * static_cast<double>(dim) && inverse_size <= 1e104,
            "matrix must not be singular: its singular values must lie in [1e-50, 1e50] and within"
            " a factor of 1e8 of each other");
  }

  static Stretch identity(std::size_t dim) {
    std::vector<double> matrix(dim * dim);
    for (std::size_t k = 0; k < dim; ++k) matrix[k * dim + k] = 1;
    return {dim, std::move(matrix)};
  }

  std::size_t dim() const { return dim_; }
  double at(std::size_t row, std::size_t column) const { return matrix_[row * dim_ + column]; }
  double inverse(std::size_t row, std::size_t column) const {
    return inverse_[row * dim_ + column];
  }
  bool is_diagonal() const { return is_diagonal_; }
  /// Bounds the relative error of a length that is taken through the inverse and back.
  double error() const { return error_; }
  /// The sizes of these multiply to that of the determinant.
  double pivot(std::size_t k) const { return pivots_[k]; }

  /// How far the sites in a ball of radius 1 reach along axis k.
  double extent(std::size_t k) const { return extents_[k]; }

  /// The factors that make every extent 1. A diagonal matrix gives its own entries.
  double gain(std::size_t k) const { return is_diagonal_ ? at(k, k) : 1 / extents_[k]; }

  /// Coordinate k of matrix * site. This order of the sums defines where a site lies.
  GERMGRAIN_INLINE double map(std::size_t k, const double* site) const {
    double sum = at(k, 0) * site[0];
    for (std::size_t j = 1; j < dim_; ++j) sum += at(k, j) * site[j];
    return sum;
  }

  /// The map x -> this(other(x)).
  Stretch after(const Stretch& other) const {
    std::vector<double> product(dim_ * dim_);
    for (std::size_t i = 0; i < dim_ * dim_; ++i)
      for (std::size_t k = 0; k < dim_; ++k) product[i] += at(i / dim_, k) * other.at(k, i % dim_);
    return {dim_, std::move(product)};
  }

  /// The box around the images of a box's sites. Rounding is monotone, so it holds them all.
  Box image(const Box& sites, double* low, double* high) const {
    for (std::size_t k = 0; k < dim_; ++k) {
      low[k] = high[k] = 0;
      for (std::size_t j = 0; j < dim_; ++j) {
        low[k] += lesser(at(k, j) * sites.low[j], at(k, j) * sites.high[j]);
        high[k] += greater(at(k, j) * sites.low[j], at(k, j) * sites.high[j]);
      }
    }
    Box box{dim_, low, high};
    box.slant = {this, sites.low, sites.high};
    return box;
  }

 private:
  double residual() const {
    double sum = 0;
    for (std::size_t i = 0; i < dim_ * dim_; ++i) {
      double entry = i / dim_ == i % dim_ ? -1 : 0;
      for (std::size_t k = 0; k < dim_; ++k) entry += at(i / dim_, k) * inverse(k, i % dim_);
      sum += std::abs(entry);
    }
    return sum;
  }

  // Gauss-Jordan elimination with row pivots. A singular matrix leaves entries that are not finite.
  void invert() {
    std::vector<double> left = matrix_;
    inverse_.assign(dim_ * dim_, 0);
    for (std::size_t k = 0; k < dim_; ++k) inverse_[k * dim_ + k] = 1;
    for (std::size_t k = 0; k < dim_; ++k) {
      std::size_t best = k;
      for (std::size_t i = k; i < dim_; ++i)
        if (std::abs(left[i * dim_ + k]) > std::abs(left[best * dim_ + k])) best = i;
      const double pivot = left[best * dim_ + k];
      pivots_.push_back(pivot);
      for (std::vector<double>* side : {&left, &inverse_}) {
        for (std::size_t j = 0; j < dim_; ++j) {
          std::swap((*side)[k * dim_ + j], (*side)[best * dim_ + j]);
          (*side)[k * dim_ + j] /= pivot;
        }
      }
      for (std::size_t i = 0; i < dim_; ++i) {
        const double factor = i == k ? 0 : left[i * dim_ + k];
        for (std::size_t j = 0; j < dim_; ++j) {
          left[i * dim_ + j] -= factor * left[k * dim_ + j];
          inverse_[i * dim_ + j] -= factor * inverse_[k * dim_ + j];
        }
      }
    }
  }

  std::size_t dim_;
  std::vector<double> matrix_, inverse_, extents_, pivots_;
  double error_ = 0;
  bool is_diagonal_ = true;
};

}  // namespace germgrain::detail
