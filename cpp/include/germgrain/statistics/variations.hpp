// Power sums of the finite differences of an array, block by block.
#pragma once

#include <vector>

#include "germgrain/geometry/sites.hpp"
#include "germgrain/support/parallel.hpp"

namespace germgrain::detail {

class Variations {
 public:
  using Index = std::vector<std::int64_t>;

  /// Differences of this order are multiplied by `scale`. Those that touch a NaN are left out.
  Variations(const double* data, Index shape, int order, double scale, double power)
      : data_(data), shape_(std::move(shape)), taps_{scale}, power_(power) {
    require(order >= 0 && order <= 16, "order must be in [0, 16], got ", order);
    for (int k = 1; k <= order; ++k) taps_.push_back(-taps_.back() * (order - k + 1) / k);
  }

  /// For each block and step: the number of differences, the sum of their sizes to the power, and
  /// the sum of their fourth powers. `edges[k]` cuts axis k. A difference belongs to the block of
  /// its middle, so that those at all steps in one block describe the same place.
  std::vector<double> sums(const std::vector<Index>& steps, const std::vector<Index>& edges,
                           int threads, const Monitor& monitor) const {
    const std::size_t dim = shape_.size();
    require(dim > 0 && edges.size() == dim, "edges must have ", dim, " axes, got ", edges.size());
    for (const Index& step : steps)
      require(step.size() == dim, "a step must have ", dim, " entries, got ", step.size());
    std::size_t blocks = 1;
    for (const Index& cuts : edges) blocks *= (std::max<std::size_t>)(cuts.size(), 1) - 1;
    std::vector<double> result(blocks * steps.size() * 3);
    in_parallel(static_cast<std::int64_t>(blocks), threads, monitor, [&](Worker& worker) {
      Index low(dim), high(dim);
      for (std::int64_t task; worker.next(task);) {
        const auto block = static_cast<std::size_t>(task);
        for (std::size_t k = dim, rest = block; k-- > 0; rest /= edges[k].size() - 1) {
          low[k] = edges[k][rest % (edges[k].size() - 1)];
          high[k] = edges[k][rest % (edges[k].size() - 1) + 1];
        }
        for (std::size_t j = 0; j < steps.size(); ++j)
          add_block(steps[j], low, high, &result[(block * steps.size() + j) * 3], worker);
      }
    });
    return result;
  }

 private:
  static constexpr std::size_t chunk = 512, width = 2 * lanes;

  // A fixed number of running sums makes the rounding the same on every instruction set.
  struct Sums {
    alignas(64) double count[width] = {}, power[width] = {}, fourth[width] = {};
  };

  void add_block(const Index& step, const Index& low, const Index& high, double* result,
                 Worker& worker) const {
    const std::size_t dim = shape_.size();
    const auto order = static_cast<std::int64_t>(taps_.size() - 1);
    Index first(dim), counts(dim), index(dim);
    std::int64_t jump = 0;
    for (std::size_t k = 0; k < dim; ++k) {
      const std::int64_t span = order * step[k], zero = 0;
      first[k] = (std::max)(low[k] - span / 2, (std::max)(-span, zero));
      counts[k] = (std::min)(high[k] - span / 2, shape_[k] - (std::max)(span, zero)) - first[k];
      if (counts[k] <= 0) return;
      jump = jump * shape_[k] + step[k];
    }
    Sums sums;
    const auto length = static_cast<std::size_t>(counts.back());
    do {
      std::int64_t at = 0;
      for (std::size_t k = 0; k < dim; ++k) at = at * shape_[k] + first[k] + index[k];
      for (std::size_t done = 0; done < length; done += chunk) {
        vectorised(
            [&] { add_run(data_ + at + done, jump, (std::min)(chunk, length - done), sums); });
        worker.spend(chunk);
      }
    } while (advance(index.data(), counts.data(), dim - 1));
    for (std::size_t j = 0; j < width; ++j)
      result[0] += sums.count[j], result[1] += sums.power[j], result[2] += sums.fourth[j];
  }

  GERMGRAIN_INLINE void add_run(const double* x, std::int64_t jump, std::size_t count,
                                Sums& total) const {
    alignas(64) double y[chunk];
    const double scale = taps_[0];
    if (taps_.size() == 3) {
      const double *middle = x + jump, *last = middle + jump;
      GERMGRAIN_LANES
      for (std::size_t i = 0; i < count; ++i)
        y[i] = ((x[i] - middle[i]) - (middle[i] - last[i])) * scale;
    } else {
      // The taps add up to 0, so taking off the first value only removes rounding.
      for (std::size_t i = 0; i < count; ++i) y[i] = taps_.size() == 1 ? x[i] * scale : 0;
      const double* next = x;
      for (std::size_t t = 1; t < taps_.size(); ++t) {
        const double tap = taps_[t];
        next += jump;
        GERMGRAIN_LANES
        for (std::size_t i = 0; i < count; ++i) y[i] += tap * (next[i] - x[i]);
      }
    }
    const std::size_t padded = (count + width - 1) / width * width;
    std::fill(y + count, y + padded, std::nan(""));
    if (power_ != 2) {
      for (std::size_t i = 0; i < count; ++i)
        if (y[i] == y[i]) ++total.count[0], total.power[0] += std::pow(std::abs(y[i]), power_);
      return;
    }
    Sums sums = total;
    for (std::size_t i = 0; i < padded; i += width) {
      GERMGRAIN_LANES
      for (std::size_t j = 0; j < width; ++j) {
        const double value = y[i + j], square = greater(value * value, 0);
        sums.count[j] += value == value ? 1.0 : 0.0;
        sums.power[j] += square;
        sums.fourth[j] += square * square;
      }
    }
    total = sums;
  }

  const double* data_;
  Index shape_;
  std::vector<double> taps_;
  double power_;
};

}  // namespace germgrain::detail
