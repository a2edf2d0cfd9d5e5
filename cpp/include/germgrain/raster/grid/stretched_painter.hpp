// Turns balls into spans of a stretched grid, whose site x lies at matrix * x.
//
// The plain rule is `BallBatch::covers`. To find spans, the squared distance is written as a sum of
// one square for each axis, whose centre is sheared by the axes before it. That is done for a
// radius a little too large and one a little too small, and the plain rule decides the sites
// between the two.
#pragma once

#include <vector>

#include "germgrain/process/walls.hpp"
#include "germgrain/raster/canvas.hpp"
#include "germgrain/raster/grid/stretched_tile.hpp"

namespace germgrain::detail {

class StretchedPainter final : public Sink {
 public:
  StretchedPainter(const Stretch& stretch, const Tile& tile, Canvas& canvas)
      : stretch_(stretch),
        tile_(tile),
        image_(stretch, tile),
        canvas_(canvas),
        last_(stretch.dim() - 1),
        slices_(last_ + 1, Slices(last_ + 1)) {}

  /// Call after the tile changes.
  void begin() {
    image_.update();
    row_starts_.clear();
  }

  void draw(const Source& source, const Block& key, BallQueue& queue) {
    lone_site_ = -1;
    if (!image_.draws_by_site(source)) return source.draw(image_.box(), key, queue);
    CellSink* const sink = std::exchange(queue.cell_sink, nullptr);
    image_.for_each_site([&](std::int64_t offset) {
      lone_site_ = static_cast<std::int32_t>(offset);
      const double* point = image_.point(offset);
      source.draw({last_ + 1, point, point}, key, queue);
    });
    queue.cell_sink = sink;
  }

  void add(BallBatch& balls) override {
    balls_ = &balls;
    if (lone_site_ >= 0) {
      for (std::size_t i = 0; i < balls.size; ++i) add_sites(i, lone_site_, lone_site_ + 1);
      return;
    }
    count_covering(balls);
    vectorised([&] { locate(balls); });
    for (std::size_t k = 0; k <= last_; ++k) cut(k);
  }

  void add(const Wall& wall) {
    const int side = wall.side(image_.box());
    if (side < 0) return;
    if (side > 0 && !canvas_.is_weighted()) return canvas_.add_everywhere(wall.weight > 0 ? 1 : -1);
    if (row_starts_.empty()) image_.list_rows(row_starts_);
    const std::size_t rows = row_starts_.size() / (last_ + 2);
    if (canvas_.is_weighted()) std::fill_n(weights_, capacity, wall.weight);
    // A span that runs backwards takes 1 off.
    const bool forwards = wall.weight > 0 || canvas_.is_weighted();
    for (std::size_t done = 0; done < rows; done += capacity) {
      const std::size_t count = (std::min)(capacity, rows - done);
      vectorised([&] { find_wall_spans(wall, &row_starts_[done], rows, count); });
      canvas_.add_spans(forwards ? start_ : stop_, forwards ? stop_ : start_, weights_, count);
    }
  }

 private:
  static constexpr std::size_t capacity = BallBatch::capacity, step = 4, length = capacity + lanes;
  static constexpr double ramp[step] = {0, 1, 2, 3};

  /// Balls cut along the axes before k. For each: what is left of the larger r^2, its excess over
  /// the smaller, the ball's row in the batch, the place on the canvas, and the sheared centre.
  struct Slices {
    explicit Slices(std::size_t dim) : centres(dim * length) {}
    double* centre(std::size_t k) { return &centres[k * length]; }

    std::size_t size = 0;
    alignas(64) double room[length] = {}, rim[length] = {}, ball[length] = {}, offset[length] = {};
    AlignedVector<double> centres;
  };

  void add_sites(std::size_t i, std::int32_t from, std::int32_t to) {
    for (std::int32_t site = from; site < to; ++site) {
      const std::int32_t next = site + 1;
      canvas_.add_spans(&site, balls_->covers(i, image_.point(site)) ? &next : &site,
                        balls_->weight() + i, 1);
    }
  }

  void count_covering(BallBatch& balls) {
    if (canvas_.is_weighted() || balls.radius()[0] < image_.diameter() / 4) return;
    const Box box = image_.box();
    balls.keep_if([&](std::size_t i) {
      double farthest = 0;
      for (std::size_t k = 0; k <= last_; ++k) {
        const double gap = farthest_gap(box.low[k], box.high[k], balls.centre(k)[i]);
        farthest += gap * gap;
      }
      const bool whole = farthest <= balls.radius()[i] * balls.radius()[i];
      if (whole) canvas_.add_everywhere();
      return !whole;
    });
  }

  void locate(BallBatch& balls) {
    Slices& whole = slices_[0];
    const std::size_t count = whole.size = balls.size;
    const double *radius = balls.radius(), *corner = image_.point(0);
    const double relative = stretch_.error(), absolute = image_.error();
    GERMGRAIN_LANES
    for (int i = 0; i < static_cast<int>(count); ++i) {
      const double doubt = radius[i] * (2 * relative) + absolute, outer = radius[i] + doubt;
      whole.room[i] = outer * outer;
      whole.rim[i] = 4 * outer * doubt;
      whole.ball[i] = i;
      whole.offset[i] = 0;
    }
    for (std::size_t k = 0; k <= last_; ++k) {
      double* place = whole.centre(k);
      std::fill_n(place, count, 0.0);
      for (std::size_t j = 0; j <= last_; ++j) {
        const double *centre = balls.centre(j), from = corner[j];
        const double factor = stretch_.inverse(k, j) / tile_.step[k];
        GERMGRAIN_LANES
        for (std::size_t i = 0; i < count; ++i) place[i] += factor * (centre[i] - from);
      }
    }
  }

  /// The indices within sqrt(room / scale) of `centre`, among `count`, or one more at either end.
  GERMGRAIN_INLINE static Chord reach(double centre, double room, double inverse, double count) {
    const double half = std::sqrt(greater(room, 0) * inverse);
    const double from = nearest_integer(clamped(centre - half + (0.5 - 0x1p-30), 0, count));
    return {from, nearest_integer(clamped(centre + half + (0.5 + 0x1p-30), from, count))};
  }

  /// Empties the slices that wait for axis k into those of the next axis, or onto the canvas.
  void cut(std::size_t k) {
    if (k == last_) return paint();
    Slices &from = slices_[k], &to = slices_[k + 1];
    const std::size_t count = std::exchange(from.size, 0);
    alignas(64) double first[length];
    alignas(64) std::int32_t left[length];
    vectorised([&, inverse = 1 / image_.scale(k), rows = static_cast<double>(tile_.axes[k].count)] {
      const double* centre = from.centre(k);
      GERMGRAIN_LANES
      for (std::size_t i = 0; i < whole_vectors(count); ++i) {
        const Chord chord = reach(centre[i], from.room[i], inverse, rows);
        first[i] = chord.from;
        left[i] = static_cast<std::int32_t>(chord.to - chord.from);
      }
    });
    for (std::size_t i = 0; i < count;) {
      vectorised([&] {
        i = k + 1 == last_ ? queue_rows<true>(k, i, count, first, left)
                           : queue_rows<false>(k, i, count, first, left);
      });
      if (to.size >= capacity) cut(k + 1);
    }
  }

  /// Queues rows of the slices from i on while there is room, and returns the slice it stopped at.
  template <bool IsLast>
  std::size_t queue_rows(std::size_t k, std::size_t i, std::size_t count, double* first,
                         std::int32_t* left) {
    Slices &from = slices_[k], &to = slices_[k + 1];
    const double scale = image_.scale(k), stride = static_cast<double>(tile_.stride[k]);
    const double *centres = from.centre(0), *shears = image_.shears(k);
    double* sheared = to.centre(0);
    const std::size_t stop = IsLast ? k + 2 : last_ + 1;
    std::size_t at = to.size;
    for (; i < count; ++i) {
      double row = first[i];
      std::int32_t rows = left[i];
      do {
        if (at >= capacity) return first[i] = row, left[i] = rows, to.size = at, i;
        const double gap = row - centres[k * length + i], room = from.room[i], rim = from.rim[i];
        const double ball = from.ball[i], offset = from.offset[i];
        GERMGRAIN_LANES
        for (std::size_t j = 0; j < step; ++j) {
          to.room[at + j] = room - scale * (gap + ramp[j]) * (gap + ramp[j]);
          to.rim[at + j] = rim;
          to.ball[at + j] = ball;
          to.offset[at + j] = offset + (row + ramp[j]) * stride;
        }
        for (std::size_t m = k + 1; m < stop; ++m) {
          const double centre = centres[m * length + i], shear = shears[m];
          GERMGRAIN_LANES
          for (std::size_t j = 0; j < step; ++j)
            sheared[m * length + at + j] = centre - shear * (gap + ramp[j]);
        }
        at += static_cast<std::size_t>((std::min<std::int32_t>)(rows, step));
        row += step;
      } while ((rows -= static_cast<std::int32_t>(step)) > 0);
    }
    return to.size = at, i;
  }

  void paint() {
    Slices& rows = slices_[last_];
    const std::size_t count = std::exchange(rows.size, 0);
    alignas(64) std::int32_t sure_start[length], sure_stop[length];
    std::int32_t doubts = 0;
    vectorised([&, inverse = 1 / image_.scale(last_),
                width = static_cast<double>(tile_.axes[last_].count)] {
      const double* centre = rows.centre(last_);
      GERMGRAIN_LANES
      for (std::size_t i = 0; i < whole_vectors(count); ++i) {
        const Chord outer = reach(centre[i], rows.room[i], inverse, width);
        const double half = std::sqrt(greater(rows.room[i] - rows.rim[i], 0) * inverse) - 0x1p-30;
        const double from = nearest_integer(clamped(centre[i] - half + 0.5, outer.from, outer.to));
        const double to = nearest_integer(clamped(centre[i] + half + 0.5, from, outer.to));
        start_[i] = static_cast<std::int32_t>(rows.offset[i] + outer.from);
        stop_[i] = static_cast<std::int32_t>(rows.offset[i] + outer.to);
        sure_start[i] = static_cast<std::int32_t>(rows.offset[i] + from);
        sure_stop[i] = static_cast<std::int32_t>(rows.offset[i] + to);
      }
      std::int32_t any = 0;
      GERMGRAIN_LANES
      for (std::size_t i = 0; i < count; ++i)
        any |= (start_[i] ^ sure_start[i]) | (stop_[i] ^ sure_stop[i]);
      doubts = any;
    });
    if (!doubts && !canvas_.is_weighted()) return canvas_.add_spans(start_, stop_, nullptr, count);
    // Each site must get its weights in the order of the balls.
    for (std::size_t i = 0; i < count; ++i) {
      const auto ball = static_cast<std::size_t>(static_cast<int>(rows.ball[i]));
      add_sites(ball, start_[i], sure_start[i]);
      canvas_.add_spans(sure_start + i, sure_stop + i, balls_->weight() + ball, 1);
      add_sites(ball, sure_stop[i], stop_[i]);
    }
  }

  // `starts` has a column of `rows` entries for each coordinate, and one of places on the canvas.
  void find_wall_spans(const Wall& wall, const double* starts, std::size_t rows,
                       std::size_t count) {
    alignas(64) double linear[capacity], constant[capacity];
    std::fill_n(linear, count, 0.0);
    std::fill_n(constant, count, wall.offset);
    double square = 0;
    for (std::size_t k = 0; k <= last_; ++k) {
      const double *y = starts + k * rows, slope = stretch_.at(k, last_);
      const double curvature = wall.curvature, normal = wall.normal[k];
      square += curvature * slope * slope;
      GERMGRAIN_LANES
      for (std::size_t i = 0; i < count; ++i) {
        linear[i] += (2 * curvature * y[i] + normal) * slope;
        constant[i] += (curvature * y[i] + normal) * y[i];
      }
    }
    const TileAxis line(tile_.axes[last_], 1);
    const double *offset = starts + (last_ + 1) * rows, inverse = 1 / square;
    GERMGRAIN_LANES
    for (std::size_t i = 0; i < count; ++i) {
      const Chord chord = line.between_roots(square, inverse, linear[i], constant[i]);
      const double from = clamped(chord.from - line.first, 0, line.count);
      start_[i] = static_cast<std::int32_t>(offset[i] + from);
      stop_[i] =
          static_cast<std::int32_t>(offset[i] + clamped(chord.to - line.first, from, line.count));
    }
  }

  const Stretch& stretch_;
  const Tile& tile_;
  StretchedTile image_;
  Canvas& canvas_;
  std::size_t last_;
  std::vector<Slices> slices_;
  std::vector<double> row_starts_;
  BallBatch* balls_ = nullptr;
  std::int32_t lone_site_ = -1;  ///< the place of the only site that the balls are for, if any
  alignas(64) std::int32_t start_[length], stop_[length];
  alignas(64) double weights_[capacity];
};

}  // namespace germgrain::detail
