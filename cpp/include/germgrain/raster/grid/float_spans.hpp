// Finds the spans of small balls in single precision, a vector at a time.
//
// Lengths are in steps of the last axis, and relative to a site near the ball. Each ball carries a
// bound on the error that this makes in the test of a site. Where the end of a span is that close
// to a site, the plain rule decides.
#pragma once

#include <cstring>
#include <numeric>
#include <vector>

#include "germgrain/raster/canvas.hpp"
#include "germgrain/raster/tiling.hpp"
#include "germgrain/support/compress.hpp"

namespace germgrain::detail {

class PlainRule {
 public:
  /// Whether a ball covers the site at this place on the canvas.
  virtual bool covers(std::int32_t ball, std::int64_t place) = 0;

 protected:
  ~PlainRule() = default;
};

/// Its owner fills the public columns, up to a whole vector, and calls `paint`.
class FloatSpans {
 public:
  static constexpr std::size_t capacity = BallBatch::capacity, width = 8;
  /// Up to this error in a squared length, a square root lands within one site.
  static constexpr float loosest = 0.5f;
  /// A bound on the rounding in here, for each unit of (radius + 1)^2.
  static double rounding(std::size_t dim) { return static_cast<double>(dim + 5) * 0x1p-22; }

  /// The rows of each ball along a leading axis: the first, how many, and the first's offset from
  /// the centre. A row adds scale * offset^2 to the squared distance, and takes shear[m] * offset
  /// from the centre on a later axis m.
  struct alignas(64) Rows {
    std::int32_t first[capacity], count[capacity];
    float gap[capacity], scale = 1;
    std::vector<float> shear;
  };

  FloatSpans(const Tile& tile, Canvas& canvas, PlainRule& rule)
      : axes(tile.axes.size() - 1),
        tile_(tile),
        canvas_(canvas),
        rule_(rule),
        last_(axes.size()),
        most_rows_(last_),
        row_(last_) {}

  std::vector<Rows> axes;
  bool is_sheared = false;
  /// For each ball: positive unless it misses the tile; the index in a row that its centre counts
  /// from; that centre; r^2; and the bound on the error.
  alignas(64) std::int32_t wanted[capacity], anchor[capacity];
  alignas(64) float centre[capacity], limit[capacity], tolerance[capacity];

  /// Makes ball i cover nothing.
  void forget(std::size_t i) {
    limit[i] = -1;
    centre[i] = tolerance[i] = 0;
    wanted[i] = anchor[i] = 0;
    for (Rows& rows : axes) rows.first[i] = rows.count[i] = 0, rows.gap[i] = 0;
  }

  GERMGRAIN_APART void paint(std::size_t size) {
    vectorised([&] { paint_all(size); });
  }

 private:
  static constexpr float magic = 0x1.8p23f;
  static constexpr std::size_t room = 2 * capacity;

  void paint_all(std::size_t size) {
    if ((size = drop_misses(size)) == 0) return;
    const std::size_t count = whole_vectors(size);
    double passes = 1;
    for (std::size_t k = 0; k < last_; ++k) {
      const std::int32_t* along = axes[k].count;
      std::int32_t most = 1;
      GERMGRAIN_LANES
      for (std::size_t i = 0; i < count; ++i) most = (std::max)(most, along[i]);
      passes *= most_rows_[k] = most;
    }
    if (is_sheared) return paint_together<true>(count);
    if (passes <= 9 || passes * static_cast<double>(count + 16) <= rows_alone(size))
      return paint_together<false>(count);
    for (std::size_t i = 0; i < size; ++i)
      if (wanted[i] > 0) paint_alone(i);
    flush();
  }

  /// What painting each ball alone would cost, in rows.
  double rows_alone(std::size_t size) {
    std::int32_t* rows = place_;
    GERMGRAIN_LANES
    for (std::size_t i = 0; i < size; ++i) rows[i] = wanted[i] > 0 ? axes.back().count[i] + 16 : 0;
    for (std::size_t k = 0; k + 1 < last_; ++k) {
      GERMGRAIN_LANES
      for (std::size_t i = 0; i < size; ++i) rows[i] *= axes[k].count[i];
    }
    return static_cast<double>(std::accumulate(rows, rows + size, std::int64_t{0}));
  }

  /// Drops the misses if they are many. Up to a whole vector, the balls that follow cover nothing.
  std::size_t drop_misses(std::size_t size) {
    const std::size_t count = whole_vectors(size);
    std::fill(wanted + size, wanted + count, 0);
    std::int32_t hits = 0;
    GERMGRAIN_LANES
    for (int i = 0; i < static_cast<int>(count); ++i) {
      ball_[i] = i;
      hits += wanted[i] > 0 ? 1 : 0;
    }
    // Dropping costs about as much as painting one row.
    const std::size_t rows_each =
        last_ * static_cast<std::size_t>(2 * std::sqrt(limit[0] > 0 ? limit[0] : 0) + 1);
    if ((size - static_cast<std::size_t>(hits)) * (rows_each + 2) > size) {
      size = compress(wanted, ball_, count, ball_);
      compress(wanted, anchor, count, anchor);
      for (float* column : {centre, limit, tolerance}) compress(wanted, column, count, column);
      for (Rows& rows : axes) {
        for (std::int32_t* column : {rows.first, rows.count})
          compress(wanted, column, count, column);
        compress(wanted, rows.gap, count, rows.gap);
      }
      std::fill_n(wanted, size, 1);
    }
    for (std::size_t i = size; i < whole_vectors(size); ++i) forget(i);
    return size;
  }

  /// The places of the sites x of a row with (x - middle)^2 <= left, where x = 0 is at `base`. They
  /// are clipped to the places [low, high).
  struct Span {
    std::int32_t from, to;
    std::int32_t doubt;  ///< negative if a site is within the error of the boundary

    GERMGRAIN_INLINE Span(float middle, float half, float left, float error, std::int32_t base,
                          std::int32_t low, std::int32_t high) {
      // With the half added, rounding to nearest gives the first site past each end.
      const float past = middle + 0.5f;
      const float start = past - half, stop = past + half, first = start + magic,
                  last = stop + magic;
      const float one = (first - magic) - start, other = (last - magic) - stop;
      // The first factor is at most the distance from an end to the nearest site.
      doubt =
          float_bits((0.25f - most(one * one, other * other)) * half - least(left + error, error));
      from = (std::min)((std::max)(float_bits(first) + (base - float_bits(magic)), low), high);
      to = (std::min)((std::max)(float_bits(last) + (base - float_bits(magic)), low), high);
    }

    GERMGRAIN_INLINE static float root(float left) { return std::sqrt(most(left, 0)); }
    GERMGRAIN_INLINE static float least(float a, float b) { return a < b ? a : b; }
    GERMGRAIN_INLINE static float most(float a, float b) { return a > b ? a : b; }
  };

  // One pass over the whole batch for each row.
  template <bool Sheared>
  void paint_together(std::size_t count) {
    std::fill_n(place_, count, 0);
    for (std::size_t k = 0; k < last_; ++k) {
      Rows& rows = axes[k];
      const auto highest = static_cast<std::int32_t>(tile_.axes[k].count) - most_rows_[k];
      const auto stride = static_cast<std::int32_t>(tile_.stride[k]);
      GERMGRAIN_LANES
      for (std::size_t i = 0; i < count; ++i) {
        const std::int32_t first = (std::min)(rows.first[i], highest);
        rows.gap[i] += static_cast<float>(first - rows.first[i]);
        place_[i] += first * stride;
      }
    }
    const auto end = static_cast<std::int32_t>(tile_.axes[last_].count);
    GERMGRAIN_LANES
    for (std::size_t i = 0; i < count; ++i) anchor[i] += place_[i], end_[i] = place_[i] + end;
    if (last_ == 0) return paint_row<false>(count, limit, centre, centre, 0, 0, 0, 0);
    const std::size_t inner = last_ - 1;
    do {
      const float *left = limit, *middle = centre, *gap = axes[inner].gap;
      std::int32_t shift = 0;
      for (std::size_t k = 0; k < inner; ++k, left = left_) {
        const float *across = axes[k].gap, row = static_cast<float>(row_[k]), scale = axes[k].scale;
        shift += row_[k] * static_cast<std::int32_t>(tile_.stride[k]);
        GERMGRAIN_LANES
        for (std::size_t i = 0; i < count; ++i)
          left_[i] = left[i] - (across[i] + row) * (across[i] + row) * scale;
      }
      if (Sheared && inner > 0) shear_slice(count), middle = middle_, gap = gap_;
      for (std::int32_t row = 0; row < most_rows_[inner]; ++row) {
        paint_row<Sheared>(count, left, middle, gap, static_cast<float>(row), axes[inner].scale,
                           Sheared ? axes[inner].shear[last_] : 0, shift);
        shift += static_cast<std::int32_t>(tile_.stride[inner]);
      }
    } while (advance(row_.data(), most_rows_.data(), inner));
  }

  // Sheared balls have at most three axes.
  void shear_slice(std::size_t count) {
    const float row = static_cast<float>(row_[0]), one = axes[0].shear[1], two = axes[0].shear[2];
    const float *outer = axes[0].gap, *inner = axes[1].gap;
    GERMGRAIN_LANES
    for (std::size_t i = 0; i < count; ++i) {
      gap_[i] = inner[i] + one * (outer[i] + row);
      middle_[i] = centre[i] - two * (outer[i] + row);
    }
  }

  template <bool Sheared>
  void paint_row(std::size_t count, const float* left, const float* middle, const float* gap,
                 float row, float scale, float shear, std::int32_t shift) {
    const auto left_of = [=](std::size_t i) {
      return left[i] - (gap[i] + row) * (gap[i] + row) * scale;
    };
    const auto middle_of = [=](std::size_t i) {
      return Sheared ? middle[i] - shear * (gap[i] + row) : middle[i];
    };
    // Two loops, because one has a chain of dependencies too long for the processor to overlap.
    alignas(64) float squares[capacity], roots[capacity];
    GERMGRAIN_LANES
    for (std::size_t i = 0; i < count; ++i) roots[i] = Span::root(squares[i] = left_of(i));
    std::int32_t doubts = 0;
    GERMGRAIN_LANES
    for (std::size_t i = 0; i < count; ++i) {
      const Span span(middle_of(i), roots[i], squares[i], tolerance[i], anchor[i], place_[i],
                      end_[i]);
      from_[i] = span.from;
      to_[i] = span.to;
      doubts |= doubt_[i] = span.doubt;
    }
    for (std::size_t i = 0; doubts < 0 && (i = first_negative(doubt_, i, count)) < count; ++i)
      settle(i, i, place_[i], shift);
    // In space most rows of a ball's bounding box miss it.
    if (last_ > 1) count = compress_spans(from_, to_, count);
    canvas_.add_counts(from_, to_, count, shift);
  }

  // Vectors run along the last axis but one.
  void paint_alone(std::size_t i) {
    const std::size_t inner = last_ - 1;
    const Rows& rows = axes[inner];
    const auto stride = static_cast<std::int32_t>(tile_.stride[inner]);
    const auto end = static_cast<std::int32_t>(tile_.axes[last_].count);
    const float middle = centre[i], error = tolerance[i], gap = rows.gap[i], scale = rows.scale;
    const std::int32_t from_site = anchor[i], count = rows.count[i];
    for (std::size_t k = 0; k < inner; ++k) most_rows_[k] = axes[k].count[i];
    do {
      float left = limit[i];
      std::int32_t place = rows.first[i] * stride;
      for (std::size_t k = 0; k < inner; ++k) {
        const float across = axes[k].gap[i] + static_cast<float>(row_[k]);
        left -= across * across * axes[k].scale;
        place += (axes[k].first[i] + row_[k]) * static_cast<std::int32_t>(tile_.stride[k]);
      }
      const auto left_of = [=](std::int32_t row) {
        return left - (gap + static_cast<float>(row)) * (gap + static_cast<float>(row)) * scale;
      };
      for (std::int32_t done = 0; done < count; done += static_cast<std::int32_t>(capacity)) {
        const std::int32_t taken = (std::min<std::int32_t>)(count - done, capacity);
        const std::int32_t padded = (taken + 7) & -8;
        std::int32_t *from = from_ + queued_, *to = to_ + queued_, doubts = 0;
        GERMGRAIN_LANES
        for (std::int32_t j = 0; j < padded; ++j) {
          const std::int32_t row = place + (done + j) * stride;
          const Span span(middle, Span::root(left_of(done + j)), left_of(done + j), error,
                          row + from_site, row, row + end);
          from[j] = span.from;
          to[j] = span.to;
          doubts |= doubt_[j] = span.doubt;
        }
        for (std::int32_t j = 0; doubts < 0 && j < taken; ++j)
          if (doubt_[j] < 0)
            settle(i, queued_ + static_cast<std::size_t>(j), place + (done + j) * stride, 0);
        if ((queued_ += static_cast<std::size_t>(taken)) > room - capacity) flush();
      }
    } while (advance(row_.data(), most_rows_.data(), inner));
  }

  void flush() { canvas_.add_counts(from_, to_, std::exchange(queued_, 0), 0); }

  /// Mends by the plain rule the span of ball i that is queued at `at`, on the row at this place.
  GERMGRAIN_APART void settle(std::size_t i, std::size_t at, std::int32_t row, std::int32_t shift) {
    std::int32_t from = (std::max)(from_[at] - 1, row);
    std::int32_t to =
        (std::min)(to_[at] + 1, row + static_cast<std::int32_t>(tile_.axes[last_].count));
    while (from < to && !rule_.covers(ball_[i], from + shift)) ++from;
    while (from < to && !rule_.covers(ball_[i], to - 1 + shift)) --to;
    from_[at] = from;
    to_[at] = to;
  }

  const Tile& tile_;
  Canvas& canvas_;
  PlainRule& rule_;
  std::size_t last_, queued_ = 0;
  std::vector<std::int32_t> most_rows_, row_;
  // For each ball: its number before the misses were dropped, and the places between which its
  // first row lies.
  alignas(64) std::int32_t ball_[capacity], place_[capacity], end_[capacity], doubt_[capacity];
  // For each ball, in the current slice across the outer axes.
  alignas(64) float left_[capacity], middle_[capacity], gap_[capacity];
  alignas(64) std::int32_t from_[room], to_[room];
};

}  // namespace germgrain::detail
