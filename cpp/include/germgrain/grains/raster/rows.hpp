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
    ends_ = {tile.low.back(), tile.high.back()};
    for (std::size_t k = 0; k < axes_.size(); ++k)
      slack_[k] =
          (tile.box().magnitude(k) + std::abs(axes_[k].origin)) * axes_[k].inverse * 0x1p-48;
  }

  void add(const Placed* grains, std::size_t count) override {
    vectorised([&] {
      for (std::size_t i = 0; i < count; ++i) {
        walk(grains[i]);
        close(grains[i]);
      }
    });
  }

  /// Paints the rows that wait. Many grains go through each stage together, since the steps of one
  /// grain are a chain that the processor cannot overlap.
#if defined(__GNUC__)
  __attribute__((noinline))
#endif
  void flush() {
    for (std::size_t i = 0; i < run_count_; ++i) {
      const Run& run = runs_[i];
      shape_.spans(run.lengths, run.lines, from_ + run.begin, to_ + run.begin);
    }
    vectorised([this] { find_sites(); });
    paint(runs_, run_count_, start_, stop_, queued_);
    run_count_ = queued_ = closed_ = 0;
  }

 protected:
  static constexpr std::size_t capacity = 256;

  /// The queued rows [begin, end), which are those of one grain.
  struct Run {
    std::size_t begin, end;
    double weight, depth;
    Lengths lengths;
    grains::Lines lines;
  };

  /// Takes the spans [start[i], stop[i]) of the canvas, some of them empty, and whose they are.
  virtual void paint(const Run* runs, std::size_t run_count, const std::int32_t* start,
                     const std::int32_t* stop, std::size_t count) = 0;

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
    if (axes_.size() == 2) {
      const Interval range = grain.across(2, greater(ends_.low - grain.centre[1], grain.low[1]),
                                          lesser(ends_.high - grain.centre[1], grain.high[1]));
      return queue(grain, 0, indices(0, grain.centre[0], range.low, range.high), 0, 0);
    }
    const TileAxis& axis = axes_[0];
    const double centre = grain.centre[0];
    const auto [from, to] = indices(0, centre, grain.low[0], grain.high[0]);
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
    const double centre = grain.centre[v], along = grain.centre[v + 1];
    const auto count = static_cast<std::ptrdiff_t>(rows.to - rows.from);
    for (std::ptrdiff_t done = 0; done < count; done += width) {
      if (queued_ > capacity - width) {
        close(grain);
        flush();
      }
      const std::size_t at = queued_;
      const double row = rows.from + static_cast<double>(done);
      GERMGRAIN_LANES
      for (std::size_t j = 0; j < width; ++j) {
        if (v == 1) first_[at + j] = offset;  // In the plane they stay 0.
        second_[at + j] = axis.at(axis.first + row + ramp[j]) - centre;
        along_[at + j] = along;
        place_[at + j] = static_cast<std::int32_t>(place + (row + ramp[j]) * axis.stride);
      }
      queued_ += static_cast<std::size_t>(std::min<std::ptrdiff_t>(count - done, width));
    }
  }

  /// Ends the grain's run of rows.
  GERMGRAIN_INLINE void close(const Placed& grain) {
    const std::size_t begin = std::exchange(closed_, queued_);
    runs_[run_count_] = {
        begin,         queued_,
        grain.weight,  grain.depth,
        grain.lengths, grain.lines(axes_.size(), first_ + begin, second_ + begin, queued_ - begin)};
    run_count_ += queued_ > begin ? 1u : 0u;
    if (run_count_ == most_runs) flush();
  }

  GERMGRAIN_INLINE void find_sites() {
    const TileAxis axis = axes_.back();
    const double begin = axis.first, end = axis.first + axis.count;
    const std::size_t count = whole_vectors(queued_);
    GERMGRAIN_LANES
    for (std::size_t i = 0; i < count; ++i) {
      // An end is estimated within half a site; the test of the nearest site then settles it.
      const double centre = along_[i];
      const double left =
          nearest_integer(clamped(axis.index_of(centre + from_[i]), begin, end - 1));
      const double right = nearest_integer(clamped(axis.index_of(centre + to_[i]), begin, end - 1));
      const double start = left + (axis.at(left) - centre >= from_[i] ? 0.0 : 1.0);
      const double stop = right + (axis.at(right) - centre <= to_[i] ? 1.0 : 0.0);
      start_[i] = place_[i] + static_cast<std::int32_t>(start - begin);
      stop_[i] = place_[i] + static_cast<std::int32_t>(greater(stop, start) - begin);
    }
  }

  static constexpr std::size_t width = 16, most_runs = 32, room = capacity + lanes;
  static constexpr double ramp[width] = {0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15};

  const grains::Shape& shape_;
  Vector slack_{};
  /// The first and the last site of a row.
  Interval ends_{};
  std::size_t queued_ = 0, closed_ = 0, run_count_ = 0;
  Run runs_[most_runs];
  // For each queued row: its offsets from the grain's centre, where that centre is along the row,
  // the row's place on the canvas, and its span.
  alignas(64) double first_[room] = {}, second_[room] = {}, along_[room] = {};
  alignas(64) double from_[room] = {}, to_[room] = {};
  alignas(64) std::int32_t place_[room] = {}, start_[room], stop_[room];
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
