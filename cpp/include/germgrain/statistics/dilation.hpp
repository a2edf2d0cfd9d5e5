// The cells within a distance of a phase.
#pragma once

#include "germgrain/statistics/bit_image.hpp"

namespace germgrain::detail {

/// Spreads set bits over a ball, which is a stack of spans along rows.
class Dilation {
 public:
  Dilation(const BitImage& image, double radius, const std::array<double, 3>& spacing,
           bool periodic)
      : image_(image), periodic_(periodic) {
    require(radius >= 0 && radius <= largest_length, "radius must be in [0, 1e100], got ", radius);
    for (const double step : spacing) require_length("spacing", step);
    // A cell at the very radius is inside, however its distance rounds.
    const double square = radius * radius * (1 + 1e-12);
    const auto reach = [&](double rest, std::size_t axis) {
      return static_cast<std::int64_t>(
          (std::min)(std::sqrt(rest) / spacing[axis], static_cast<double>(image.shape[axis])));
    };
    const auto less = [&](double rest, std::int64_t steps, std::size_t axis) {
      const double length = static_cast<double>(steps) * spacing[axis];
      return (std::max)(rest - length * length, 0.0);
    };
    const std::int64_t depth = image.dim == 3 ? reach(square, 0) : 0;
    for (std::int64_t z = -depth; z <= depth; ++z) {
      const std::int64_t height = reach(less(square, z, 0), 1);
      for (std::int64_t y = -height; y <= height; ++y)
        spans_.push_back({z, y, reach(less(less(square, z, 0), y, 1), 2)});
    }
    std::sort(spans_.begin(), spans_.end(), [](auto& a, auto& b) { return a[2] > b[2]; });
    reach_ = {depth, reach(square, 1), reach(square, 2)};
  }

  /// Writes a row of the result. A cell is unknown if its ball holds an unknown cell.
  void write(std::int64_t row, Word* phase, Word* known) const {
    const Triple& shape = image_.shape;
    const std::int64_t z = row / shape[1], y = row % shape[1], words = image_.words;
    if (!periodic_ && (image_.row_at(z - reach_[0], y - reach_[1], false) < 0 ||
                       image_.row_at(z + reach_[0], y + reach_[1], false) < 0))
      return;
    spread(z, y, image_.phase(0), 0, phase);
    if (!image_.is_complete) spread(z, y, image_.known(0), ~Word{0}, known);
    const std::int64_t margin = periodic_ ? 0 : reach_[2];
    for (std::int64_t w = 0; w < words; ++w) {
      known[w] = ~known[w] & span_bits(w, margin, shape[2] - margin);
      phase[w] &= known[w];
    }
  }

 private:
  // As in Horner's rule, the widest spans go in first, and all are widened together.
  void spread(std::int64_t z, std::int64_t y, const Word* plane, Word flip, Word* out) const {
    const std::int64_t words = image_.words;
    std::int64_t width = spans_.front()[2];
    for (const Triple& span : spans_) {
      for (; width > span[2]; --width) widen(out);
      const Word* from = plane + image_.row_at(z + span[0], y + span[1], periodic_) * words;
      GERMGRAIN_LANES
      for (std::int64_t w = 0; w < words; ++w) out[w] |= from[w] ^ flip;
    }
    for (; width > 0; --width) widen(out);
  }

  void widen(Word* row) const {
    const std::int64_t last = image_.shape[2] - 1, end = image_.words - 1;
    row[end] &= span_bits(end, 0, last + 1);
    const Word first = periodic_ ? row[0] & 1 : 0;
    Word carry = periodic_ ? bit_at(row, last) : 0;
    for (std::int64_t w = 0; w <= end; ++w) {
      const Word word = row[w];
      row[w] = word | word << 1 | carry | word >> 1 | (w < end ? row[w + 1] << 63 : 0);
      carry = word >> 63;
    }
    row[last / 64] |= first << last % 64;
  }

  const BitImage& image_;
  bool periodic_;
  std::vector<Triple> spans_;  // Two offsets and a half width.
  Triple reach_{};
};

inline BitImage dilated(const BitImage& image, double radius, const std::array<double, 3>& spacing,
                        bool periodic, int threads, const Monitor& monitor) {
  const Dilation dilation(image, radius, spacing, periodic);
  BitImage result(image.dim, image.shape);
  result.is_complete = periodic && image.is_complete;
  in_parallel(image.batches(), image.team(threads), monitor, [&](Worker& worker) {
    image.for_rows(worker, image.rows(), [&](std::int64_t row) {
      dilation.write(row, result.phase(row), result.known(row));
    });
  });
  return result;
}

}  // namespace germgrain::detail
