// How often each pattern of 2 x 2 or 2 x 2 x 2 neighbouring cells occurs.
#pragma once

#include <mutex>

#include "germgrain/statistics/bit_image.hpp"

namespace germgrain::detail {

/// Which blocks count: also those that reach outside, those that wrap around, or neither.
enum class Border { padded, periodic, inner };

/// Bit k of a pattern is its corner k in C order. Entries 0 to 255 count the blocks whose cells
/// are all known; entries 256 to 511 count the others, with unknown cells out of the phase.
using Configurations = std::array<std::int64_t, 512>;

/// Adds the blocks between `Rows` rows whose last columns are `first` to `end - 1`.
template <int Rows>
GERMGRAIN_INLINE void add_blocks(const Word* const* phase, const Word* const* known,
                                 const BitImage& image, bool periodic, std::int64_t first,
                                 std::int64_t end, std::int64_t* counts) {
  const std::int64_t words = image.words, last = image.shape[2] - 1;
  Word carry[Rows], known_carry = periodic;
  for (int r = 0; r < Rows; ++r) {
    carry[r] = periodic ? bit_at(phase[r], last) : 0;
    known_carry &= bit_at(known[r], last);
  }
  for (std::int64_t w = 0; w < words; ++w) {
    Word left[Rows], any = 0, all = ~Word{0}, seen = ~Word{0};
    std::size_t highest = 0;
    for (int r = 0; r < Rows; ++r) {
      const Word right = phase[r][w];
      left[r] = right << 1 | carry[r];
      carry[r] = right >> 63;
      any |= left[r] | right;
      all &= left[r] & right;
      seen &= known[r][w];
      highest |= static_cast<std::size_t>(right >> 62 << 2 * r);
    }
    const Word wanted = span_bits(w, first, end), whole = seen & (seen << 1 | known_carry);
    known_carry = seen >> 63;
    counts[0] += ones(wanted & whole & ~any);
    counts[(1 << 2 * Rows) - 1] += ones(wanted & all);
    const auto add_mixed = [&](Word blocks, std::int64_t* to) {
      if (blocks >> 63) ++to[highest];
      for_each_bit(blocks << 1 >> 1, [&](int bit) {
        Word pattern = 0;
        for (int r = 0; r < Rows; ++r) pattern |= (left[r] >> bit & 3) << 2 * r;
        ++to[pattern];
      });
    };
    add_mixed(wanted & whole & any & ~all, counts);
    if (const Word partial = wanted & ~whole) {
      counts[256] += ones(partial & ~any);
      add_mixed(partial & any, counts + 256);
    }
  }
}

inline Configurations count_configurations(const BitImage& image, Border border, int threads,
                                           const Monitor& monitor) {
  const bool periodic = border == Border::periodic, is_plane = image.dim == 2;
  const std::int64_t first = border == Border::inner, extra = border == Border::padded;
  const std::int64_t layers = is_plane ? 1 : image.shape[0] + extra - first;
  const std::int64_t height = image.shape[1] + extra - first, end = image.shape[2] + extra;
  const std::vector<Word> outside(static_cast<std::size_t>(image.words));
  Configurations total{};
  std::mutex adding;
  in_parallel(image.batches(layers * height), image.team(threads), monitor, [&](Worker& worker) {
    Configurations counts{};
    image.for_rows(worker, layers * height, [&](std::int64_t task) {
      const std::int64_t z = task / height + first, y = task % height + first;
      const Word *phase[4], *known[4];
      for (int r = 0; r < (is_plane ? 2 : 4); ++r) {
        const std::int64_t row =
            image.row_at(is_plane ? 0 : z - 1 + r / 2, y - 1 + r % 2, periodic);
        phase[r] = row < 0 ? outside.data() : image.phase(row);
        known[r] = row < 0 ? outside.data() : image.known(row);
      }
      if (is_plane) {
        add_blocks<2>(phase, known, image, periodic, first, end, counts.data());
      } else {
        add_blocks<4>(phase, known, image, periodic, first, end, counts.data());
      }
    });
    const std::lock_guard<std::mutex> lock(adding);
    for (std::size_t i = 0; i < total.size(); ++i) total[i] += counts[i];
  });
  return total;
}

}  // namespace germgrain::detail
