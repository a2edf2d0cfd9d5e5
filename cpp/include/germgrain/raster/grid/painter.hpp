// Turns balls into spans of a tile's rows.
#pragma once

#include <vector>

#include "germgrain/process/walls.hpp"
#include "germgrain/raster/grid/float_painter.hpp"

namespace germgrain::detail {

class GridPainter final : public Sink {
 public:
  GridPainter(const Tile& tile, Canvas& canvas)
      : tile_(tile),
        canvas_(canvas),
        last_(tile.axes.size() - 1),
        floats_(tile, tile_axes_, canvas),
        centre_(last_ + 1) {}

  /// Call after the tile changes.
  void begin() {
    tile_axes_.clear();
    widest_ = infinity;
    for (std::size_t k = 0; k <= last_; ++k) {
      tile_axes_.emplace_back(tile_.axes[k], tile_.stride[k]);
      widest_ = lesser(widest_, 0x1p20 * tile_.step[k]);
    }
    floats_.begin();
  }

  void draw(const Source& source, const Block& key, BallQueue& queue) {
    source.draw(tile_.box(), key, queue);
  }

  void add(BallBatch& balls) override {
    floats_.add(balls, [&](std::size_t i) { add_one(balls, i); });
    flush();
  }

  void add(const Wall& wall) {
    const int side = wall.side(tile_.box());
    if (side < 0) return;
    if (side > 0 && !canvas_.is_weighted()) return canvas_.add_everywhere(wall.weight > 0 ? 1 : -1);
    if (canvas_.is_weighted()) std::fill_n(weights_, room, wall.weight);
    slice_wall(wall, 0, wall.offset, 0);
    flush_wall(wall);
  }

 private:
  static constexpr std::size_t capacity = BallBatch::capacity;

  void add_one(BallBatch& balls, std::size_t i) {
    radius_ = balls.radius()[i];
    weight_ = balls.weight()[i];
    double nearest = 0, farthest = 0;
    for (std::size_t k = 0; k <= last_; ++k) {
      centre_[k] = balls.centre(k)[i];
      const double nearby = nearest_gap(tile_.low[k], tile_.high[k], centre_[k]);
      const double distant = farthest_gap(tile_.low[k], tile_.high[k], centre_[k]);
      nearest += nearby * nearby;
      farthest += distant * distant;
    }
    if (nearest > radius_ * radius_) return;
    if (farthest <= radius_ * radius_ && canvas_.can_add_everywhere())
      return canvas_.add_everywhere();
    if (radius_ > widest_) flush();
    slice(0, 0, 0);
  }

  // Cuts the current ball along axis k, where earlier axes have used up `used` of its r^2.
  void slice(std::size_t k, double used, double offset) {
    const TileAxis& tile_axis = tile_axes_[k];
    const double limit = radius_ * radius_;
    if (k == last_ && radius_ <= widest_) return queue_rows(tile_axis, 0, 1, used, offset);
    const auto [from, to] = radius_ <= widest_ ? tile_axis.chord(centre_[k], used, limit)
                                               : bisect_chord(k, used, limit);
    if (k == last_) {
      start_[0] = static_cast<std::int32_t>(offset + (from - tile_axis.first));
      stop_[0] = static_cast<std::int32_t>(offset + (to - tile_axis.first));
      canvas_.add_spans(start_, stop_, &weight_, 1);
    } else if (k + 1 == last_ && radius_ <= widest_) {
      queue_rows(tile_axis, from, to, used, offset);
    } else {
      for (double index = from; index < to; ++index)
        slice(k + 1, used + tile_axis.squared_gap(index, centre_[k]),
              offset + (index - tile_axis.first) * tile_axis.stride);
    }
  }

  // Beyond 2^20 sites of radius a square root no longer lands within half a site.
  Chord bisect_chord(std::size_t k, double used, double limit) const {
    const TileAxis& tile_axis = tile_axes_[k];
    const auto first_where = [&](double low, const auto& holds) {
      double high = tile_axis.first + tile_axis.count;
      while (low < high) {
        const double middle = low + static_cast<double>(static_cast<std::int64_t>(high - low) / 2);
        holds(middle) ? high = middle : low = middle + 1;
      }
      return low;
    };
    const auto covered = [&](double i) {
      return used + tile_axis.squared_gap(i, centre_[k]) <= limit;
    };
    const double from = first_where(
        tile_axis.first, [&](double i) { return tile_axis.at(i) >= centre_[k] || covered(i); });
    return {from, first_where(from, [&](double i) { return !covered(i); })};
  }

  // Queues the rows [from, to) of the last axis but one. A 1-D grid has a single row.
  void queue_rows(const TileAxis& tile_axis, double from, double to, double used, double offset) {
    while (from < to) {
      const auto taken =
          static_cast<std::size_t>(lesser(to - from, static_cast<double>(capacity - queued_)));
      vectorised([this, tile_axis, from, taken, used, offset] {
        const double limit = radius_ * radius_, along = centre_[last_], weight = weight_;
        const double across = centre_[last_ ? last_ - 1 : 0];
        for (std::size_t done = 0, at = queued_; done < taken; done += lanes, at += lanes) {
          const double base = from + static_cast<double>(static_cast<std::int64_t>(done));
          GERMGRAIN_LANES
          for (std::size_t j = 0; j < lanes; ++j) {
            used_[at + j] = used + tile_axis.squared_gap(base + ramp[j], across);
            offset_[at + j] = offset + (base + ramp[j] - tile_axis.first) * tile_axis.stride;
            limit_[at + j] = limit;
            along_[at + j] = along;
            weights_[at + j] = weight;
          }
        }
      });
      if (last_ == 0) used_[queued_] = offset_[queued_] = 0;
      from += static_cast<double>(taken);
      if ((queued_ += taken) == capacity) flush();
    }
  }

  void flush() { paint(along_, std::exchange(queued_, 0)); }

  void paint(const double* centre, std::size_t count) {
    vectorised([this, centre, count, tile_axis = tile_axes_[last_]] {
      const double scale = tile_axis.inverse * tile_axis.inverse;
      GERMGRAIN_LANES
      for (std::size_t i = 0; i < count; ++i) {
        const double used = used_[i], limit = limit_[i], middle = tile_axis.index_of(centre[i]);
        const double half = std::sqrt(static_cast<float>(greater(limit - used, 0) * scale));
        set_span(i, tile_axis, tile_axis.start(middle - half, centre[i], used, limit),
                 tile_axis.stop(middle + half, centre[i], used, limit));
      }
    });
    canvas_.add_spans(start_, stop_, weights_, count);
  }

  GERMGRAIN_INLINE void set_span(std::size_t i, const TileAxis& tile_axis, double from, double to) {
    const double start = clamped(from - tile_axis.first, 0, tile_axis.count);
    start_[i] = static_cast<std::int32_t>(offset_[i] + start);
    stop_[i] = static_cast<std::int32_t>(offset_[i] +
                                         clamped(to - tile_axis.first, start, tile_axis.count));
  }

  void slice_wall(const Wall& wall, std::size_t k, double used, double offset) {
    if (k == last_) {
      used_[queued_] = used;
      offset_[queued_] = offset;
      if (++queued_ == capacity) flush_wall(wall);
      return;
    }
    const TileAxis& tile_axis = tile_axes_[k];
    if (k + 1 == last_) return queue_wall_rows(wall, tile_axis, used, offset);
    for (double i = 0; i < tile_axis.count; ++i)
      slice_wall(wall, k + 1, used + wall.term(k, tile_axis.at(tile_axis.first + i)),
                 offset + i * tile_axis.stride);
  }

  void queue_wall_rows(const Wall& wall, const TileAxis tile_axis, double used, double offset) {
    const double curvature = wall.curvature, normal = wall.normal[last_ - 1];
    for (int done = 0, rows = static_cast<int>(tile_axis.count); done < rows;) {
      const int taken = (std::min)(rows - done, static_cast<int>(capacity - queued_));
      double *values = used_ + queued_, *places = offset_ + queued_;
      GERMGRAIN_LANES
      for (int j = 0; j < taken; ++j) {
        const double y = tile_axis.at(tile_axis.first + (done + j));
        values[j] = used + (curvature * y + normal) * y;
        places[j] = offset + (done + j) * tile_axis.stride;
      }
      done += taken;
      if ((queued_ += static_cast<std::size_t>(taken)) == capacity) flush_wall(wall);
    }
  }

  // On a row a wall is a quadratic a t^2 + b t + c <= 0. Its roots depend on the row alone.
  void flush_wall(const Wall& wall) {
    const std::size_t count = std::exchange(queued_, 0);
    vectorised(
        [this, count, tile_axis = tile_axes_[last_], a = wall.curvature, b = wall.normal[last_]] {
          const double inverse = 1 / a;
          GERMGRAIN_LANES
          for (std::size_t i = 0; i < count; ++i) {
            const Chord chord = tile_axis.between_roots(a, inverse, b, used_[i]);
            set_span(i, tile_axis, chord.from, chord.to);
          }
        });
    // A span that runs backwards takes 1 off.
    const bool forwards = wall.weight > 0 || canvas_.is_weighted();
    canvas_.add_spans(forwards ? start_ : stop_, forwards ? stop_ : start_, weights_, count);
  }

  static constexpr double ramp[lanes] = {0, 1, 2, 3, 4, 5, 6, 7};
  static constexpr std::size_t room = capacity + lanes;

  const Tile& tile_;
  Canvas& canvas_;
  std::size_t last_, queued_ = 0;
  std::vector<TileAxis> tile_axes_;
  FloatPainter floats_;
  std::vector<double> centre_;
  double widest_ = 0, radius_ = 0, weight_ = 0;
  // One entry for each queued row: the part of r^2 used by the leading axes, r^2, the centre on the
  // last axis, the row's place on the canvas, and the weight.
  alignas(64) double used_[room], limit_[room], along_[room], offset_[room], weights_[room];
  alignas(64) std::int32_t start_[capacity], stop_[capacity];
};

}  // namespace germgrain::detail
