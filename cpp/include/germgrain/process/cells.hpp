// Lattices of cells: their shape, and the walk that gives each cell its key.
#pragma once

#include <vector>

#include "germgrain/geometry/stretch.hpp"
#include "germgrain/process/source.hpp"
#include "germgrain/random/poisson.hpp"

namespace germgrain::detail {

/// A cell holds 12 to 24 balls on average: enough to fill vectors, few enough that one site does
/// not pay for many. Where balls are sparse it stops at 1024 times a ball's bounding box.
/// Returns the base-2 logarithm of its volume.
inline double log2_cell_volume(double log2_density, double log2_ball_box) {
  return std::floor(lesser(portable_log2(24) - log2_density, 10 + log2_ball_box));
}

/// Powers of two, as equal as possible, whose product is 2^log2_volume.
inline std::vector<double> cell_sides(double log2_volume, std::size_t axes) {
  std::vector<double> sides(axes);
  for (std::size_t k = 0; k < axes; ++k)
    sides[k] = portable_exp2(
        std::floor((log2_volume + static_cast<double>(k)) / static_cast<double>(axes)));
  return sides;
}

/// Narrows each row of cells to those that matter.
class RowFilter {
 public:
  /// The row's cells have these lower corners, in sides, on the leading axes.
  virtual CellRange among(CellRange row, const double* corner) const = 0;

 protected:
  ~RowFilter() = default;
};

/// The cells that lie within `reach` of a slanted box: those whose middle, mapped back, is within a
/// margin of the box that was mapped. Cell i of axis k has its middle at i * sides[k].
class SlantCells final : public RowFilter {
 public:
  SlantCells(const Box& box, double reach, const double* sides)
      : stretch_(*box.slant.stretch), sides_(sides), dim_(box.dim) {
    double size = reach;
    for (std::size_t j = 0; j < dim_; ++j) size += box.magnitude(j) + sides[j];
    for (std::size_t k = 0; k < dim_; ++k) {
      double margin = (reach + 4 * size * stretch_.error()) * stretch_.extent(k);
      for (std::size_t j = 0; j < dim_; ++j)
        margin += std::abs(stretch_.inverse(k, j)) * sides[j] / 2;
      low_[k] = box.slant.low[k] - margin;
      high_[k] = box.slant.high[k] + margin;
    }
  }

  double count() const {
    double cells = 1;
    for (std::size_t k = 0; k < dim_; ++k)
      cells *= (high_[k] - low_[k]) * std::abs(stretch_.pivot(k)) / sides_[k];
    return cells;
  }

  CellRange among(CellRange row, const double* corner) const override {
    for (std::size_t k = 0; k < dim_; ++k) {
      double start = 0;
      for (std::size_t j = 0; j + 1 < dim_; ++j)
        start += stretch_.inverse(k, j) * (corner[j] + 0.5) * sides_[j];
      const double slope = stretch_.inverse(k, dim_ - 1) * sides_[dim_ - 1];
      if (slope == 0 && (start < low_[k] || start > high_[k])) return {0, -1};
      if (slope == 0) continue;
      const double one = (low_[k] - start) / slope, other = (high_[k] - start) / slope;
      row = {greater(row.first, lesser(one, other)), lesser(row.last, greater(one, other))};
    }
    return {std::ceil(row.first), std::floor(row.last)};
  }

 private:
  const Stretch& stretch_;
  const double* sides_;
  std::size_t dim_;
  double low_[256], high_[256];
};

/// Visits the product of `queue.ranges` in row-major order and queues each cell's balls, or
/// gives the cell to a sink unless it is within `clearing` of the origin.
/// Cell i of axis k starts at (i + shift) * side and is keyed by i + bases[k].
template <class OnFull>
class CellWalk {
 public:
  CellWalk(BallQueue& queue, std::size_t axes, const PoissonTable& counts, double shift,
           const double* bases, const OnFull& on_full, const RowFilter* filter = nullptr,
           CellSink* sink = nullptr, double clearing = 0)
      : queue_(queue),
        axes_(axes),
        counts_(counts),
        shift_(shift),
        bases_(bases),
        on_full_(on_full),
        filter_(filter),
        sink_(sink),
        clearing_(clearing) {}

  void run(const Block& key, std::size_t k = 0) const {
    for (CellRange range : queue_.ranges[k]) {
      if (k + 1 == axes_) {
        if (filter_) range = filter_->among(range, queue_.corner.data()), queue_.worker.spend(8);
        for (double i = range.first; i <= range.last; i += chunk)
          run_row(key, i, static_cast<std::size_t>(lesser(range.last - i + 1, chunk)));
        continue;
      }
      for (double i = range.first; i <= range.last; ++i) {
        queue_.corner[k] = i + shift_;
        run(child(key, bases_ ? bases_[k] : 0, i), k + 1);
      }
    }
  }

 private:
  static constexpr std::size_t chunk = 32;

  // An index beyond 2^53 is keyed by its rounded value and the exact remainder.
  GERMGRAIN_INLINE static Block counter(double base, double i) {
    const double index = base + i;
    return {position_word(index), position_word(i - (index - base))};
  }

  GERMGRAIN_INLINE static Block child(const Block& key, double base, double i) {
    const Block cell = counter(base, i);
    return threefry(key, cell.first, cell.second);
  }

  bool is_clear(double first, double cells) const {
    for (std::size_t k = 0; k < axes_; ++k) {
      const double low = k + 1 < axes_ ? queue_.corner[k] : first,
                   high = low + (k + 1 < axes_ ? 1 : cells);
      if (nearest_gap(low, high, 0) * queue_.side[k] >= clearing_) return true;
    }
    return false;
  }

  // The keys come first, so that their long chains of rounds overlap.
  void run_row(const Block& key, double first, std::size_t cells) const {
    std::uint64_t states[chunk], words[chunk];
    std::size_t counts[chunk];
    const double base = bases_ ? bases_[axes_ - 1] : 0;
    if (cells < 8) {
      for (std::size_t j = 0; j < cells; ++j) {
        const Block cell = child(key, base, first + static_cast<double>(j));
        words[j] = cell.first;
        states[j] = cell.second;
      }
    } else {
      vectorised([&, base, first, count = whole_vectors(cells)] {
        GERMGRAIN_LANES
        for (int j = 0, end = static_cast<int>(count); j < end; ++j) {
          const Block cell = counter(base, first + j);
          words[j] = cell.first;
          states[j] = cell.second;
        }
        threefry_each(key, words, states, count);
      });
    }
    for (std::size_t j = 0; j < cells; ++j) counts[j] = static_cast<std::size_t>(counts_(words[j]));
    queue_.worker.spend(8 * cells);
    if (sink_ && is_clear(first + shift_, static_cast<double>(cells))) {
      queue_.corner[axes_ - 1] = first + shift_;
      return sink_->add({states, counts, cells, queue_.corner.data()});
    }
    std::size_t j = 0;
    while (j < cells) {
      vectorised([&] {
        for (; j < cells; ++j) {
          queue_.corner[axes_ - 1] = first + static_cast<double>(j) + shift_;
          queue_.push_cell(states[j], counts[j], axes_);
          if (counts[j] > 0) break;
        }
      });
      if (j < cells) on_full_();
    }
  }

  BallQueue& queue_;
  std::size_t axes_;
  const PoissonTable& counts_;
  double shift_;
  const double* bases_;
  const OnFull& on_full_;
  const RowFilter* filter_;
  CellSink* sink_;
  double clearing_;
};

/// Sorts ranges and joins those that overlap.
inline void merge_ranges(std::vector<CellRange>& ranges) {
  if (ranges.size() < 2) return;
  std::sort(ranges.begin(), ranges.end(),
            [](const CellRange& a, const CellRange& b) { return a.first < b.first; });
  std::size_t last = 0;
  for (const CellRange& range : ranges) {
    if (range.first <= ranges[last].last + 1) {
      ranges[last].last = greater(ranges[last].last, range.last);
    } else {
      ranges[++last] = range;
    }
  }
  ranges.resize(last + 1);
}

inline double wrapped(double x, double period) {
  if (x >= 0 && x < period) return x;
  const double rest = std::fmod(x, period), inside = rest < 0 ? rest + period : rest;
  return inside < period ? inside : 0;
}

/// Brings ranges onto an axis that closes up after `divisions` cells.
inline void wrap_ranges(std::vector<CellRange>& ranges, double divisions) {
  for (std::size_t i = 0, listed = ranges.size(); i < listed; ++i) {
    const double length = ranges[i].last - ranges[i].first;
    if (length + 1 >= divisions) return ranges.assign(1, {0, divisions - 1});
    const double first = wrapped(ranges[i].first, divisions);
    ranges[i] = {first, lesser(first + length, divisions - 1)};
    if (first + length >= divisions) ranges.push_back({0, first + length - divisions});
  }
  merge_ranges(ranges);
}

/// The cells of one axis that lie within `reach` of a box's sites.
struct AxisCells {
  double low, high, step, reach, side, shift;

  AxisCells(const Box& box, std::size_t k, double anchor, double radius, double cell_side,
            double cell_shift)
      : low(box.low[k] - anchor),
        high(box.high[k] - anchor),
        step(box.step ? box.step[k] : 0),
        reach(radius + (radius + greater(std::abs(low), std::abs(high))) * 0x1p-48),
        side(cell_side),
        shift(cell_shift) {}

  bool skips() const { return step > 2 * (reach + side); }
  double sites() const { return nearest_integer((high - low) / step) + 1; }

  CellRange around(double from, double to) const {
    return {std::floor((from - reach) / side - shift), std::floor((to + reach) / side - shift)};
  }

  double count() const {
    if (skips()) return sites() * (2 * reach / side + 1);
    const CellRange range = around(low, high);
    return range.last - range.first + 1;
  }

  void list(std::vector<CellRange>& ranges) const {
    ranges.clear();
    if (!skips()) return ranges.push_back(around(low, high));
    for (double i = 0; i < sites(); ++i) ranges.push_back(around(low + i * step, low + i * step));
    merge_ranges(ranges);
  }
};

}  // namespace germgrain::detail
