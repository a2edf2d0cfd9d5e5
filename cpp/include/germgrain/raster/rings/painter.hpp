// Turns caps into spans of rings. A cap comes as its centre and its chord.
#pragma once

#include "germgrain/geometry/rings.hpp"
#include "germgrain/raster/canvas.hpp"

namespace germgrain::detail {

/// One of `sectors` equal shares of some neighbouring rings. It is a row of the canvas for each.
struct RingTile {
  struct Row {
    Ring ring;
    std::int64_t first, count;
    int cut;
  };

  std::int64_t first_ring = 0, stride = 0;
  std::vector<Row> rows;

  /// Puts in `ends` the box around the sites that count this level, and in `sector` their
  /// longitudes; false if there are none.
  bool enclose(int level, double* ends, Sector& sector) const {
    double west = infinity, east = -infinity, inner = infinity, outer = 0;
    std::fill_n(ends, 3, infinity);
    std::fill_n(ends + 3, 3, -infinity);
    const auto extend = [&](std::size_t k, double x) {
      ends[k] = lesser(ends[k], x - 0x1p-48);
      ends[k + 3] = greater(ends[k + 3], x + 0x1p-48);
    };
    for (const Row& row : rows) {
      if (row.cut > level || row.count == 0) continue;
      west = lesser(west, row.ring.turns(row.first));
      east = greater(east, row.ring.turns(row.first + row.count - 1));
      inner = lesser(inner, row.ring.across);
      outer = greater(outer, row.ring.across);
      extend(2, row.ring.z);
    }
    if (west > east) return false;
    sector = {west, east, inner};
    for (double quarter = std::floor(4 * west); quarter <= std::ceil(4 * east); ++quarter) {
      const SineCosine turn = sine_cosine(clamped(quarter / 4, west, east));
      for (double across : {inner, outer})
        extend(0, across * turn.cosine), extend(1, across * turn.sine);
    }
    return true;
  }
};

class RingPainter final : public Sink {
 public:
  RingPainter(const RingGrid& grid, const RingTile& tile, Canvas& canvas)
      : grid_(grid), tile_(tile), canvas_(canvas) {}

  /// Call after the tile changes.
  void begin() {
    const std::size_t rows = tile_.rows.size();
    for (auto* column : {&z_, &across_, &inverse_, &period_, &shift_, &width_})
      column->assign(rows + lanes, 0);
    for (std::size_t i = 0; i < rows; ++i) {
      const RingTile::Row& row = tile_.rows[i];
      z_[i] = row.ring.z;
      across_[i] = row.ring.across;
      inverse_[i] = 0.25 / row.ring.across;
      period_[i] = static_cast<double>(row.ring.count);
      shift_[i] = row.ring.shift + static_cast<double>(row.first);
    }
    const RingTile::Row& middle = tile_.rows[rows / 2];
    meridian_ = middle.ring.turns(middle.first + middle.count / 2);
  }

  /// Later caps go to the rings whose cut is at most `level`.
  void aim(int level) {
    for (std::size_t i = 0; i < tile_.rows.size(); ++i)
      width_[i] = tile_.rows[i].cut <= level ? static_cast<double>(tile_.rows[i].count) : 0;
  }

  void add(BallBatch& caps) override {
    locate(caps);
    for (std::size_t i = 0; i < caps.size;) {
      vectorised([&] {
        while (i < caps.size && queued_ < capacity) i += queue(caps, i) ? 1u : 0u;
      });
      paint();
    }
  }

 private:
  static constexpr std::size_t capacity = BallBatch::capacity, room = capacity + lanes;

  void locate(BallBatch& caps) {
    const std::size_t count = whole_vectors(caps.size);
    const double *x = caps.centre(0), *y = caps.centre(1), *z = caps.centre(2);
    double* chord = caps.radius();
    vectorised([this, count, x, y, z, chord, meridian = meridian_] {
      GERMGRAIN_LANES
      for (std::size_t i = 0; i < count; ++i) {
        const double turns = angle_of(y[i], x[i]);
        cap_turns_[i] = turns - nearest_integer(turns - meridian);
      }
      GERMGRAIN_LANES
      for (std::size_t i = 0; i < count; ++i) {
        // The slack keeps a cap closed where a site lies on its edge up to rounding.
        chord[i] += 0x1p-49;
        const double across = std::sqrt(x[i] * x[i] + y[i] * y[i]), c = lesser(chord[i], 2);
        const double cosine = 1 - c * c / 2, rise = across * c * std::sqrt(1 - c * c / 4) + 0x1p-48;
        cap_across_[i] = across;
        cap_inverse_[i] = 1 / greater(across, 1e-150);
        from_[i] = z[i] >= cosine ? 1 : clamped(z[i] * cosine + rise, -1, 1);
        to_[i] = -z[i] >= cosine ? -1 : clamped(z[i] * cosine - rise, -1, 1);
      }
    });
    grid_.locate(from_, count);
    grid_.locate(to_, count);
    vectorised([this, count, first = static_cast<double>(tile_.first_ring),
                rows = static_cast<double>(tile_.rows.size())] {
      GERMGRAIN_LANES
      for (std::size_t i = 0; i < count; ++i) {
        const double from = nearest_integer(clamped(from_[i] - first + 0.499999, 0, rows));
        const double to = nearest_integer(clamped(to_[i] - first + 0.500001, from, rows));
        next_[i] = static_cast<std::int32_t>(from);
        left_[i] = static_cast<std::int32_t>(to - from);
      }
    });
  }

  /// Queues a vector of the rings of cap i, and says whether they were its last. On a ring the
  /// squared chord is that along the meridian plus 4 across across' sin^2(half the longitude).
  GERMGRAIN_INLINE bool queue(BallBatch& caps, std::size_t i) {
    const double z = caps.centre(2)[i], limit = caps.radius()[i] * caps.radius()[i];
    const double across = cap_across_[i], inverse = cap_inverse_[i], turns = cap_turns_[i];
    const double weight = caps.weight()[i];
    const auto ring = static_cast<std::size_t>(next_[i]), at = queued_;
    const auto stride = static_cast<double>(tile_.stride), offset = next_[i] * stride;
    const double *zs = &z_[ring], *acrosses = &across_[ring], *inverses = &inverse_[ring];
    const double *periods = &period_[ring], *shifts = &shift_[ring], *widths = &width_[ring];
    GERMGRAIN_LANES
    for (std::size_t j = 0; j < lanes; ++j) {
      const double up = zs[j] - z, out = acrosses[j] - across;
      ratio_[at + j] = (limit - up * up - out * out) * inverses[j] * inverse;
      middle_[at + j] = turns * periods[j] - shifts[j];
      periods_[at + j] = periods[j];
      widths_[at + j] = widths[j];
      offsets_[at + j] = offset + ramp[j] * stride;
      weights_[at + j] = weight;
    }
    const std::int32_t taken = (std::min<std::int32_t>)(left_[i], lanes);
    queued_ += static_cast<std::size_t>(taken);
    next_[i] += taken;
    return (left_[i] -= taken) == 0;
  }

  // A span that passes the far side of the sphere comes back as a second one.
  void paint() {
    const std::size_t queued = std::exchange(queued_, 0), count = whole_vectors(queued);
    std::fill(widths_ + queued, widths_ + count, 0.0);
    std::int32_t wraps = 0;
    vectorised([&, count] {
      alignas(64) double half[room];
      GERMGRAIN_LANES
      for (std::size_t i = 0; i < count; ++i) {
        const double ratio = clamped(ratio_[i], 0, 1);
        half[i] = 2 * periods_[i] * quadrant_angle(std::sqrt(ratio), std::sqrt(1 - ratio));
      }
      std::int32_t any = 0;
      GERMGRAIN_LANES
      for (std::size_t i = 0; i < count; ++i) {
        const double period = periods_[i], open = widths_[i], width = ratio_[i] < 0 ? 0 : open;
        const double low = middle_[i] - half[i], high = middle_[i] + half[i];
        const double near_low = nearest_integer(low), near_high = nearest_integer(high);
        const double first = near_low + (near_low < low ? 1.0 : 0.0);
        const double stop = near_high + (near_high <= high ? 1.0 : 0.0);
        const bool whole = (stop - first >= period) | (ratio_[i] >= 1);
        const double from = whole ? 0 : first, to = whole ? period : stop;
        const double turn = from < 0 ? period : -period;
        start_[i] = static_cast<std::int32_t>(offsets_[i] + clamped(from, 0, width));
        stop_[i] = static_cast<std::int32_t>(offsets_[i] + clamped(to, 0, width));
        restart_[i] = static_cast<std::int32_t>(offsets_[i] + clamped(from + turn, 0, width));
        restop_[i] = static_cast<std::int32_t>(offsets_[i] + clamped(to + turn, 0, width));
        any |= restart_[i] ^ restop_[i];
      }
      wraps = any;
    });
    if (wraps && canvas_.is_weighted()) {
      // Each site must get its weights in the order of the caps.
      for (std::size_t i = 0; i < queued; ++i) {
        canvas_.add_spans(start_ + i, stop_ + i, weights_ + i, 1);
        canvas_.add_spans(restart_ + i, restop_ + i, weights_ + i, 1);
      }
      return;
    }
    canvas_.add_spans(start_, stop_, weights_, queued);
    if (wraps) canvas_.add_spans(restart_, restop_, weights_, queued);
  }

  static constexpr double ramp[lanes] = {0, 1, 2, 3, 4, 5, 6, 7};

  const RingGrid& grid_;
  const RingTile& tile_;
  Canvas& canvas_;
  double meridian_ = 0;
  std::size_t queued_ = 0;
  // For each ring of the tile.
  std::vector<double> z_, across_, inverse_, period_, shift_, width_;
  // For each cap.
  alignas(64) double cap_turns_[capacity], cap_across_[capacity], cap_inverse_[capacity];
  alignas(64) double from_[capacity], to_[capacity];
  alignas(64) std::int32_t next_[capacity], left_[capacity];
  // For each queued span. Lengths along a ring are in sites.
  alignas(64) double ratio_[room] = {}, middle_[room] = {}, periods_[room] = {};
  alignas(64) double widths_[room] = {}, offsets_[room] = {}, weights_[room] = {};
  alignas(64) std::int32_t start_[room], stop_[room], restart_[room], restop_[room];
};

}  // namespace germgrain::detail
