// The loops around the Fourier transforms of a Gaussian field, which an FFT library does.
#pragma once

#include <cstddef>

#include "germgrain/support/portable_math.hpp"

namespace germgrain::detail {

/// Prepares for a complex transform of half the length, which is faster than the real one.
/// `waves` are the complex W_0 to W_n of a sequence x of period 2 n, and turns[k] is
/// exp(i pi k / n) for 2 k < n. The first n become the waves of x[2 m] + i x[2 m + 1].
inline void fold_waves(double* waves, std::size_t n, const double* turns) {
  const double first = waves[0], last = waves[2 * n];
  waves[0] = first + last;
  waves[1] = first - last;
  if (n % 2 == 0) waves[n] *= 2, waves[n + 1] *= -2;
  for (std::size_t k = 1; 2 * k < n; ++k) {
    double *low = waves + 2 * k, *high = waves + 2 * (n - k);
    const double sum_x = low[0] + high[0], sum_y = low[1] - high[1];
    const double gap_x = low[0] - high[0], gap_y = low[1] + high[1];
    const double x = turns[2 * k] * gap_x - turns[2 * k + 1] * gap_y;
    const double y = turns[2 * k] * gap_y + turns[2 * k + 1] * gap_x;
    low[0] = sum_x - y;
    low[1] = sum_y + x;
    high[0] = sum_x + y;
    high[1] = x - sum_y;
  }
}

/// All 2 n waves of a real field in the row k, from the first n + 1 in the rows k and -k.
inline void join_waves(const double* ahead, const double* behind, std::size_t n, double* whole) {
  for (std::size_t j = 1; j < n; ++j) {
    whole[2 * j] = ahead[2 * j];
    whole[2 * j + 1] = ahead[2 * j + 1];
    whole[4 * n - 2 * j] = behind[2 * j];
    whole[4 * n - 2 * j + 1] = -behind[2 * j + 1];
  }
  for (std::size_t j = 0; j <= n; j += n) {
    whole[2 * j] = (ahead[2 * j] + behind[2 * j]) / 2;
    whole[2 * j + 1] = (ahead[2 * j + 1] - behind[2 * j + 1]) / 2;
  }
}

/// Stein's covariance (2002), which up to r = 1 is a parabola less r^power, and 0 beyond `reach`.
struct SteinCovariance {
  double power, variance, bend, tail, reach;
};

inline void stein_covariance(SteinCovariance c, const double* distances, std::size_t count,
                             double* out) {
  vectorised([=] {
    GERMGRAIN_LANES
    for (std::size_t i = 0; i < count; ++i) {
      const double r = distances[i], exponent = c.power * portable_log2(r + 1e-300);
      const double raised = bounded_exp2(clamped(exponent, -1000, 1000));
      const double inner = c.variance - (r > 0 ? raised : 0) + c.bend * r * r;
      const double rest = greater(c.reach - r, 0),
                   outer = c.tail * rest * rest * rest / (r + 1e-300);
      out[i] = r <= 1 ? inner : outer;
    }
  });
}

}  // namespace germgrain::detail
