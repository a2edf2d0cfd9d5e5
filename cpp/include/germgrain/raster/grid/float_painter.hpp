// Finds the spans of small balls in single precision, sixteen at a time.
//
// Lengths are in spacings and relative to a site near the ball. Each ball carries a bound on the
// error that this makes in the test of a site; a span with an end that close is redone in doubles.
#pragma once

#include <vector>

#include "germgrain/raster/canvas.hpp"
#include "germgrain/raster/grid/tile_axis.hpp"
#include "germgrain/raster/tiling.hpp"

namespace germgrain::detail {

class FloatPainter {
 public:
  FloatPainter(const Tile& tile, const std::vector<TileAxis>& tile_axes, Canvas& canvas)
      : tile_(tile),
        tile_axes_(tile_axes),
        canvas_(canvas),
        last_(tile.axes.size() - 1),
        axes_(last_),
        most_rows_(last_),
        row_(last_) {}

  /// Call after the tile and its tile_axes change.
  void begin() {
    blur_ = 0;
    for (std::size_t k = 0; k <= last_; ++k) {
      const TileAxis& tile_axis = tile_axes_[k];
      const double ratio = tile_axis.spacing * tile_axes_[last_].inverse;
      const double distant =
          (tile_.box().magnitude(k) + std::abs(tile_axis.origin)) * tile_axis.inverse;
      blur_ += ratio * (distant * 0x1p-48 + (k < last_ ? most_passes : 1) * 0x1p-22);
      if (ratio < 0x1p-20) blur_ = infinity;
      if (k < last_) axes_[k].scale = static_cast<float>(lesser(ratio * ratio, 0x1p60));
    }
  }

  /// Calls `slow(i)` for each ball that may meet the tile and is too large for single precision.
  template <class Slow>
  void add(BallBatch& balls, const Slow& slow) {
    if (canvas_.is_weighted() || !(4 * blur_ < loosest)) {
      for (std::size_t i = 0; i < balls.size; ++i) slow(i);
      return;
    }
    bool together = false;
    vectorised([&] { together = locate(balls); });
    if (together) return vectorised([&] { paint_together(balls); });
    for (std::size_t i = 0; i < balls.size; ++i)
      if (spans_[i] > 0 && !fits_floats(i)) slow(i);
    vectorised([&] {
      for (std::size_t i = 0; i < balls.size; ++i)
        if (spans_[i] > 0 && fits_floats(i)) paint_alone(balls, i);
    });
    flush();
  }

 private:
  static constexpr std::size_t capacity = BallBatch::capacity, width = 16;
  static constexpr double most_passes = 32;
  // Up to this error in a squared length, a square root lands within half a site.
  static constexpr float loosest = 1.f / 16;

  /// The rows of each ball along a leading axis: the first, how many, and the first's offset from
  /// the centre. `scale` turns squares into those of the last axis.
  struct alignas(64) Rows {
    float first[capacity], count[capacity], gap[capacity];
    float scale;
  };

  bool fits_floats(std::size_t i) const { return tolerance_[i] <= loosest; }

  GERMGRAIN_INLINE static float rounded(float x) { return (x + 0x1.8p23f) - 0x1.8p23f; }
  GERMGRAIN_INLINE static float least(float a, float b) { return a < b ? a : b; }
  GERMGRAIN_INLINE static float most(float a, float b) { return a > b ? a : b; }
  GERMGRAIN_INLINE static std::size_t padded(std::size_t n) {
    return (n + width - 1) / width * width;
  }

  /// Places the balls on the tile, and says whether it pays to give them all the same rows.
  bool locate(BallBatch& balls) {
    const std::size_t count = padded(balls.size);
    std::fill(balls.radius() + balls.size, balls.radius() + count, 0.0);
    const double *radius = balls.radius(), *along = balls.centre(last_);
    const TileAxis line = tile_axes_[last_];
    const auto blur = static_cast<float>(4 * blur_), end = static_cast<float>(line.count);
    const auto roundings = static_cast<float>(last_ + 4) * 0x1p-22f;
    std::int32_t loose = 0;
    GERMGRAIN_LANES
    for (std::size_t i = 0; i < count; ++i) {
      const double place = line.index_of(along[i]) - line.first, reach = radius[i] * line.inverse;
      const double anchor = nearest_integer(clamped(place, 0, line.count));
      const bool misses = std::abs(place - anchor) > reach * (1 + 0x1p-20) + 1;
      const auto size = static_cast<float>(lesser(reach, 0x1p20));
      spans_[i] = misses ? 0.f : 1.f;
      anchor_[i] = static_cast<float>(anchor);
      centre_[i] = static_cast<float>(clamped(place - anchor, -0x1p20, 0x1p20));
      limit_[i] = size * size;
      tolerance_[i] = (size + 1) * ((size + 1) * roundings + blur);
      loose |= tolerance_[i] > loosest ? 1 : 0;
    }
    end_ = end;
    double passes = 1;
    for (std::size_t k = 0; k < last_; ++k) passes *= most_rows_[k] = locate_rows(balls, k, count);
    if (loose || passes > most_passes) return false;
    std::int32_t alone = 0;
    for (std::size_t i = 0; i < count; ++i)
      alone += spans_[i] > 0 ? static_cast<std::int32_t>(spans_[i]) + 10 : 0;
    return last_ == 0 || passes * static_cast<double>(count) <= alone;
  }

  float locate_rows(BallBatch& balls, std::size_t k, std::size_t count) {
    const TileAxis tile_axis = tile_axes_[k];
    const double *radius = balls.radius(), *centre = balls.centre(k);
    const double slack =
        (tile_.box().magnitude(k) + std::abs(tile_axis.origin)) * tile_axis.inverse * 0x1p-48;
    Rows& rows = axes_[k];
    std::int32_t longest = 0;
    GERMGRAIN_LANES
    for (std::size_t i = 0; i < count; ++i) {
      const double place = tile_axis.index_of(centre[i]) - tile_axis.first;
      // The extra half makes rounding to nearest round outwards.
      const double reach =
          radius[i] * (tile_axis.inverse * (1 + 0x1p-40)) + (slack + 0x1p-30 - 0.5);
      const double first = nearest_integer(clamped(place - reach, 0, tile_axis.count));
      const double stop = nearest_integer(clamped(place + reach + 1, 0, tile_axis.count));
      rows.first[i] = static_cast<float>(first);
      rows.count[i] = static_cast<float>(stop - first);
      rows.gap[i] = static_cast<float>(clamped(first - place, -0x1p30, 0x1p30));
      spans_[i] *= rows.count[i];
      longest = (std::max)(longest, static_cast<std::int32_t>(rows.count[i]));
    }
    return static_cast<float>(longest);
  }

  /// Queues at `at` the span where (x - centre)^2 <= room, for x counted from the anchor, whose
  /// place on the canvas is `offset`. Returns 1 if an end is in doubt.
  GERMGRAIN_INLINE std::int32_t span(std::size_t at, float centre, float room, float tolerance,
                                     float low, float high, float offset) {
    const float half = std::sqrt(most(room, 0));
    const float left = rounded(centre - half), right = rounded(centre + half);
    const float left_excess = (left - centre) * (left - centre) - room;
    const float right_excess = (right - centre) * (right - centre) - room;
    const float from = least(most(left + (left_excess > 0 ? 1.f : 0.f), low), high);
    const float to = least(most(right + (right_excess > 0 ? 0.f : 1.f), from), high);
    start_[at] = static_cast<std::int32_t>(offset + from);
    stop_[at] = static_cast<std::int32_t>(offset + to);
    return doubt_[at] = least(std::abs(left_excess), std::abs(right_excess)) < tolerance ? 1 : 0;
  }

  // One pass over the whole batch for each row.
  void paint_together(BallBatch& balls) {
    const std::size_t count = padded(balls.size);
    if (std::count(most_rows_.begin(), most_rows_.end(), 0.f) > 0) return;
    std::copy_n(anchor_, count, offset_);
    for (std::size_t k = 0; k < last_; ++k) {
      Rows& rows = axes_[k];
      const auto highest = static_cast<float>(tile_axes_[k].count) - most_rows_[k];
      const auto stride = static_cast<float>(tile_axes_[k].stride);
      GERMGRAIN_LANES
      for (std::size_t i = 0; i < count; ++i) {
        const float first = least(rows.first[i], highest);
        rows.gap[i] += first - rows.first[i];
        offset_[i] += first * stride;
      }
    }
    do {
      const float* room = limit_;
      float shift = 0;
      for (std::size_t k = 0; k < last_; ++k, room = room_) {
        const float *gap = axes_[k].gap, row = row_[k], scale = axes_[k].scale;
        shift += row * static_cast<float>(tile_axes_[k].stride);
        GERMGRAIN_LANES
        for (std::size_t i = 0; i < count; ++i)
          room_[i] = room[i] - (gap[i] + row) * (gap[i] + row) * scale;
      }
      std::int32_t doubts = 0;
      const float end = end_;
      GERMGRAIN_LANES
      for (std::size_t i = 0; i < count; ++i)
        doubts |= span(i, centre_[i], room[i], tolerance_[i], -anchor_[i], end - anchor_[i],
                       offset_[i] + shift);
      for (std::size_t i = 0; doubts && i < balls.size; ++i)
        if (doubt_[i]) settle(balls, i, i);
      canvas_.add_spans(start_, stop_, nullptr, balls.size);
    } while (advance(row_.data(), most_rows_.data(), last_));
  }

  // Vectors run along the last axis but one.
  void paint_alone(BallBatch& balls, std::size_t i) {
    const std::size_t inner = last_ ? last_ - 1 : 0;
    for (bool more = true; more;) {
      float room = limit_[i], offset = anchor_[i];
      for (std::size_t k = 0; k < inner; ++k) {
        const float gap = axes_[k].gap[i] + row_[k];
        room -= gap * gap * axes_[k].scale;
        offset += (axes_[k].first[i] + row_[k]) * static_cast<float>(tile_axes_[k].stride);
      }
      if (last_ == 0) {
        paint_rows(balls, i, room, offset, 0, 0, 0, 1);
      } else {
        const Rows& rows = axes_[inner];
        const auto stride = static_cast<float>(tile_axes_[inner].stride);
        paint_rows(balls, i, room, offset + rows.first[i] * stride, rows.gap[i], rows.scale, stride,
                   rows.count[i]);
      }
      more = false;
      for (std::size_t k = inner; !more && k-- > 0;)
        if (!(more = ++row_[k] < axes_[k].count[i])) row_[k] = 0;
    }
  }

  GERMGRAIN_INLINE void paint_rows(BallBatch& balls, std::size_t i, float room, float offset,
                                   float gap, float scale, float stride, float rows) {
    const float centre = centre_[i], tolerance = tolerance_[i], low = -anchor_[i],
                high = end_ + low;
    for (float done = 0; done < rows; done += width) {
      const std::size_t at = queued_;
      std::int32_t doubts = 0;
      GERMGRAIN_LANES
      for (std::size_t j = 0; j < width; ++j) {
        const float row = done + ramp[j], across = gap + row;
        doubts |= span(at + j, centre, room - across * across * scale, tolerance, low, high,
                       offset + row * stride);
      }
      queued_ += static_cast<std::size_t>(static_cast<int>(least(rows - done, width)));
      for (std::size_t j = at; doubts && j < queued_; ++j)
        if (doubt_[j]) settle(balls, i, j);
      if (queued_ >= capacity) flush();
    }
  }

  void flush() { canvas_.add_spans(start_, stop_, nullptr, std::exchange(queued_, 0)); }

  /// Redoes in doubles the span of ball i that is queued at `at`.
  void settle(BallBatch& balls, std::size_t i, std::size_t at) {
    std::int64_t rest = start_[at];
    double used = 0;
    for (std::size_t k = 0; k < last_; ++k) {
      const std::int64_t row = rest / tile_.stride[k];
      used += tile_axes_[k].squared_gap(tile_axes_[k].first + static_cast<double>(row),
                                        balls.centre(k)[i]);
      rest -= row * tile_.stride[k];
    }
    const TileAxis& line = tile_axes_[last_];
    const double radius = balls.radius()[i],
                 offset = static_cast<double>(start_[at] - rest) - line.first;
    const auto [from, to] = line.chord(balls.centre(last_)[i], used, radius * radius);
    start_[at] = static_cast<std::int32_t>(offset + from);
    stop_[at] = static_cast<std::int32_t>(offset + to);
  }

  static constexpr float ramp[width] = {0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15};

  const Tile& tile_;
  const std::vector<TileAxis>& tile_axes_;
  Canvas& canvas_;
  std::size_t last_, queued_ = 0;
  std::vector<Rows> axes_;
  std::vector<float> most_rows_, row_;
  double blur_ = 0;  ///< bounds the error of a gap between a site and a centre
  float end_ = 0;
  // For each ball: its rows in the tile, its anchor's index in a row, its centre, and r^2.
  alignas(64) float spans_[capacity], anchor_[capacity], centre_[capacity], limit_[capacity];
  alignas(64) float tolerance_[capacity], room_[capacity], offset_[capacity];
  alignas(64) std::int32_t start_[capacity + width], stop_[capacity + width],
      doubt_[capacity + width];
};

}  // namespace germgrain::detail
