// What the sphere and hyperbolic space share.
#pragma once

#include "germgrain/spaces/space.hpp"

namespace germgrain::detail {

class CurvedSpace : public Space {
 public:
  int curvature() const override { return curvature_; }
  bool restricts_points() const override { return true; }

  // The area of a sphere of radius t is a power of sin t or sinh t. Its series follows from
  // Miller's recurrence for the power of a series, and converges fast up to `longest_separation`.
  double log2_small_ball_volume(double beta, double radius) const override {
    constexpr int terms = 16;
    double base[terms] = {1}, power[terms] = {1}, sum = 1 / (dim() * (dim() - beta));
    for (int k = 1; k < terms; ++k) {
      base[k] = -curvature_ * base[k - 1] * radius * radius / (2 * k * (2 * k + 1));
      for (int j = 1; j <= k; ++j) power[k] += (dim() * j - k) * base[j] * power[k - j] / k;
      sum += power[k] / ((dim() + 2 * k) * (dim() + 2 * k - beta));
    }
    return portable_log2(dim() * unit_ball_volume(dim()) * sum) +
           (dim() - beta) * portable_log2(radius);
  }

 protected:
  /// Points are rounded to this under infinitely many small balls.
  static constexpr double quantum = 0x1p-46;

  CurvedSpace(int dimension, int curvature) : Space(dimension), curvature_(curvature) {}

  double longest_separation() const { return 1 / std::sqrt(dim()); }

  double squared_norm(const double* point) const {
    double sum = 0;
    for (std::size_t k = 0; k < coordinates(); ++k) sum += point[k] * point[k];
    return sum;
  }

 private:
  int curvature_;
};

}  // namespace germgrain::detail
