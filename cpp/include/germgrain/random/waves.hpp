// Prepares the waves of a real sequence for a complex transform of half its length, which FFT
// libraries do faster than the real one.
#pragma once

#include <cstddef>

namespace germgrain::detail {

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

}  // namespace germgrain::detail
