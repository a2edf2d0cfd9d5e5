// Which sites of a tile's rows a grain covers.
//
// A site is covered when its offset from the centre, along the last axis, lies in the span of the
// line through it. Scattered points take the same test, so they give the same integers.
#pragma once

#include "germgrain/grains/placed.hpp"
#include "germgrain/raster/grid/tile_axis.hpp"
#include "germgrain/raster/tiling.hpp"
#include "germgrain/support/parallel.hpp"

namespace germgrain::detail::convex {

class RowPainter : public GrainSink {
 public:
  RowPainter(const grains::Shape& shape, Worker& worker) : worker_(worker), shape_(shape) {}

  void aim(const Tile& tile) {
    axes_.clear();
    for (std::size_t k = 0; k < tile.axes.size(); ++k)
      axes_.emplace_back(tile.axes[k], tile.stride[k]);
    slack_ = {};
    for (std::size_t k = 0; k < axes_.size(); ++k)
      slack_[k] =
          (tile.box().magnitude(k) + std::abs(axes_[k].origin)) * axes_[k].inverse * 0x1p-48;
  }

  void add(const Placed& grain) override {
    vectorised([&] { walk(grain); });
    if (queued_ > 0) finish(grain);
  }

 protected:
  static constexpr std::size_t capacity = 256;

  /// Takes the spans [start[i], stop[i]) of the canvas, some of them empty.
  virtual void paint(const Placed& grain, const std::int32_t* start, const std::int32_t* stop,
                     std::size_t count) = 0;

  /// The indices, from the tile's first, of the sites that may lie this far from `centre`.
  GERMGRAIN_INLINE Chord indices(std::size_t k, double centre, double low, double high) const {
    const TileAxis& axis = axes_[k];
    // The extra half makes rounding to nearest round outwards.
    const double spare = slack_[k] + 0x1p-30;
    const double from = axis.index_of(centre + low) - axis.first + (0.5 - spare);
    const double to = axis.index_of(centre + high) - axis.first + (0.5 + spare);
    return {nearest_integer(clamped(from, 0, axis.count)),
            nearest_integer(clamped(to, 0, axis.count))};
  }

  Worker& worker_;
  std::vector<TileAxis> axes_;

 private:
  GERMGRAIN_INLINE void walk(const Placed& grain) {
    const std::size_t dim = axes_.size(), w = w_axis(dim);
    const TileAxis& axis = axes_[w];
    const double centre = grain.centre[w];
    const auto [from, to] = indices(w, centre, grain.low[w], grain.high[w]);
    if (from >= to) return;
    if (dim == 2) {
      const Interval range = grain.across(2, axis.at(axis.first + from) - centre,
                                          axis.at(axis.first + to - 1) - centre);
      return queue(grain, 0, indices(0, grain.centre[0], range.low, range.high), 0, 0);
    }
    for (double plane = from; plane < to; plane += lanes) {
      double offset[lanes], first[lanes], stop[lanes];
      GERMGRAIN_LANES
      for (std::size_t j = 0; j < lanes; ++j) {
        offset[j] = axis.at(axis.first + plane + ramp[j]) - centre;
        const Interval range = grain.across(3, offset[j], offset[j]);
        const Chord rows = indices(1, grain.centre[1], range.low, range.high);
        first[j] = rows.from;
        stop[j] = rows.to;
      }
      for (std::size_t j = 0; j < lanes && plane + ramp[j] < to; ++j)
        queue(grain, 1, {first[j], stop[j]}, offset[j], (plane + ramp[j]) * axis.stride);
    }
  }

  // Filling past the end is cheaper than a loop whose length cannot be predicted.
  GERMGRAIN_INLINE void queue(const Placed& grain, std::size_t v, Chord rows, double offset,
                              double place) {
    const TileAxis axis = axes_[v];
    const double centre = grain.centre[v];
    for (double row = rows.from; row < rows.to; row += width) {
      const std::size_t at = queued_;
      for (std::size_t part = 0; part < width; part += 4) {
        GERMGRAIN_LANES
        for (std::size_t j = part; j < part + 4; ++j) {
          first_[at + j] = offset;
          second_[at + j] = axis.at(axis.first + row + ramp[j]) - centre;
          place_[at + j] = place + (row + ramp[j]) * axis.stride;
        }
      }
      queued_ += static_cast<std::size_t>(static_cast<int>(lesser(rows.to - row, width)));
      if (queued_ > capacity - width) finish(grain);
    }
  }

#if defined(__GNUC__)
  __attribute__((noinline))
#endif
  void finish(const Placed& grain) {
    const std::size_t dim = axes_.size(), count = std::exchange(queued_, 0);
    shape_.spans(grain.lengths, grain.lines(dim, first_, second_, count), from_, to_);
    vectorised([this, axis = axes_[dim - 1], centre = grain.centre[dim - 1], count] {
      const double begin = axis.first, end = axis.first + axis.count;
      // An end is estimated within half a site; the test of the nearest site then settles it.
      const auto nearest = [&](double t) {
        return nearest_integer(clamped(axis.index_of(centre + t), begin, end - 1));
      };
      GERMGRAIN_LANES
      for (std::size_t i = 0; i < whole_vectors(count); ++i) {
        const double left = nearest(from_[i]), right = nearest(to_[i]);
        const double start = left + (axis.at(left) - centre >= from_[i] ? 0.0 : 1.0);
        const double stop = right + (axis.at(right) - centre <= to_[i] ? 1.0 : 0.0);
        start_[i] = static_cast<std::int32_t>(place_[i] + (start - begin));
        stop_[i] = static_cast<std::int32_t>(place_[i] + (greater(stop, start) - begin));
      }
    });
    paint(grain, start_, stop_, count);
  }

  static constexpr std::size_t width = 16;
  static constexpr double ramp[width] = {0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15};

  const grains::Shape& shape_;
  Vector slack_{};
  std::size_t queued_ = 0;
  // For each queued row: its offsets from the centre, its place on the canvas, and its span.
  alignas(64) double first_[capacity] = {}, second_[capacity] = {}, place_[capacity] = {};
  alignas(64) double from_[capacity], to_[capacity];
  alignas(64) std::int32_t start_[capacity], stop_[capacity];
};

/// Visits each row of a tile with its place on the canvas and in the output. `corner` is the tile's
/// position in the grid.
template <class Visit>
void for_each_row(const Tile& tile, const std::int64_t* corner, const Grid& grid,
                  std::int64_t replicate, const Visit& visit) {
  const std::size_t dim = grid.dim(), v = v_axis(dim);
  for (std::int64_t i = 0; i < (dim == 3 ? tile.axes[0].count : 1); ++i) {
    const std::int64_t plane =
        dim == 3 ? replicate * grid.axes()[0].count + corner[0] + i : replicate;
    for (std::int64_t j = 0; j < tile.axes[v].count; ++j) {
      const std::int64_t row = plane * grid.axes()[v].count + corner[v] + j;
      visit(static_cast<std::size_t>(i * tile.stride[0] + j * tile.stride[v]),
            static_cast<std::size_t>(row * grid.axes().back().count + corner[dim - 1]));
    }
  }
}

}  // namespace germgrain::detail::convex
