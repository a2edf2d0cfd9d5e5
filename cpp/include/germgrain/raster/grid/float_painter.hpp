// Hands the balls of a batch to single precision, where that can find their spans.
#pragma once

#include <vector>

#include "germgrain/raster/grid/float_spans.hpp"
#include "germgrain/raster/grid/tile_axis.hpp"

namespace germgrain::detail {

class FloatPainter final : private PlainRule {
 public:
  FloatPainter(const Tile& tile, const std::vector<TileAxis>& tile_axes, Canvas& canvas)
      : tile_(tile),
        tile_axes_(tile_axes),
        canvas_(canvas),
        last_(tile.axes.size() - 1),
        spans_(tile, canvas, *this),
        site_(last_ + 1) {}

  /// Call after the tile and its tile_axes change.
  void begin() {
    blur_ = 0;
    for (std::size_t k = 0; k <= last_; ++k) {
      const TileAxis& tile_axis = tile_axes_[k];
      const double ratio = tile_axis.spacing * tile_axes_[last_].inverse;
      blur_ += ratio * (slack(k) + 0x1p-22);
      if (ratio < 0x1p-20) blur_ = infinity;
      if (k < last_) spans_.axes[k].scale = static_cast<float>(lesser(ratio * ratio, 0x1p60));
    }
  }

  /// Calls `slow(i)` for each ball that may meet the tile and is too large for single precision.
  template <class Slow>
  void add(BallBatch& balls, const Slow& slow) {
    if (canvas_.is_weighted() || !(blur_ < 1. / 256)) {
      for (std::size_t i = 0; i < balls.size; ++i) slow(i);
      return;
    }
    balls_ = &balls;
    bool loose = false;
    vectorised([&] { loose = locate(balls); });
    for (std::size_t i = 0; loose && i < balls.size; ++i) {
      if (spans_.tolerance[i] <= FloatSpans::loosest) continue;
      if (spans_.wanted[i] > 0) slow(i);
      spans_.forget(i);
    }
    spans_.paint(balls.size);
  }

 private:
  /// Bounds the rounding of a site's coordinate, in steps.
  double slack(std::size_t k) const {
    const TileAxis& tile_axis = tile_axes_[k];
    return (tile_.box().magnitude(k) + std::abs(tile_axis.origin)) * tile_axis.inverse * 0x1p-48;
  }

  /// Places the balls on the tile, and says whether any is too large.
  bool locate(BallBatch& balls) {
    const std::size_t count = whole_vectors(balls.size);
    std::fill(balls.radius() + balls.size, balls.radius() + count, 0.0);
    const double *radius = balls.radius(), *along = balls.centre(last_);
    const TileAxis line = tile_axes_[last_];
    const auto blur = static_cast<float>(4 * blur_);
    const auto rounding = static_cast<float>(FloatSpans::rounding(last_ + 1));
    std::int32_t loose = 0;
    GERMGRAIN_LANES
    for (std::size_t i = 0; i < count; ++i) {
      const double place = line.index_of(along[i]) - line.first;
      const double anchor = nearest_integer(clamped(place, 0, line.count));
      const auto size = static_cast<float>(lesser(radius[i] * line.inverse, 0x1p20));
      const auto centre = static_cast<float>(clamped(place - anchor, -0x1p20, 0x1p20));
      spans_.wanted[i] = std::abs(centre) > size * (1 + 0x1p-20f) + 1 ? 0 : 1;
      spans_.anchor[i] = static_cast<std::int32_t>(anchor);
      spans_.centre[i] = centre;
      spans_.limit[i] = size * size;
      spans_.tolerance[i] = (size + 1) * ((size + 1) * rounding + blur);
      loose |= spans_.tolerance[i] > FloatSpans::loosest ? 1 : 0;
    }
    for (std::size_t k = 0; k < last_; ++k) locate_rows(balls, k, count);
    return loose;
  }

  void locate_rows(BallBatch& balls, std::size_t k, std::size_t count) {
    const TileAxis tile_axis = tile_axes_[k];
    const double *radius = balls.radius(), *centre = balls.centre(k);
    // The extra half makes rounding to nearest round outwards.
    const double margin = slack(k) + 0x1p-30 - 0.5;
    FloatSpans::Rows& rows = spans_.axes[k];
    GERMGRAIN_LANES
    for (std::size_t i = 0; i < count; ++i) {
      const double place = tile_axis.index_of(centre[i]) - tile_axis.first;
      const double reach = radius[i] * (tile_axis.inverse * (1 + 0x1p-40)) + margin;
      const double first = nearest_integer(clamped(place - reach, 0, tile_axis.count));
      const double stop = nearest_integer(clamped(place + reach + 1, 0, tile_axis.count));
      rows.first[i] = static_cast<std::int32_t>(first);
      rows.count[i] = static_cast<std::int32_t>(stop - first);
      rows.gap[i] = static_cast<float>(clamped(first - place, -0x1p30, 0x1p30));
      spans_.wanted[i] = (std::min)(spans_.wanted[i], rows.count[i]);
    }
  }

  GERMGRAIN_APART bool covers(std::int32_t ball, std::int64_t place) override {
    tile_.locate(place, site_.data());
    return balls_->covers(static_cast<std::size_t>(ball), site_.data());
  }

  const Tile& tile_;
  const std::vector<TileAxis>& tile_axes_;
  Canvas& canvas_;
  std::size_t last_;
  FloatSpans spans_;
  std::vector<double> site_;
  BallBatch* balls_ = nullptr;
  double blur_ = 0;  ///< bounds the error of a gap between a site and a centre
};

}  // namespace germgrain::detail
