// A two-phase image with one bit for each cell, so that a word handles 64 cells at once.
#pragma once

#include <array>
#include <bitset>
#include <cstddef>
#include <cstdint>
#include <vector>

#include "germgrain/support/parallel.hpp"
#include "germgrain/support/simd.hpp"

namespace germgrain::detail {

using Word = std::uint64_t;
using Triple = std::array<std::int64_t, 3>;

GERMGRAIN_INLINE std::int64_t ones(Word word) {
  return static_cast<std::int64_t>(std::bitset<64>(word).count());
}

/// Calls `visit(bit)` for each set bit, from the lowest.
template <class Visit>
GERMGRAIN_INLINE void for_each_bit(Word word, const Visit& visit) {
  for (; word != 0; word &= word - 1) {
#ifdef __GNUC__
    visit(__builtin_ctzll(word));
#else
    visit(static_cast<int>(ones(~word & (word - 1))));
#endif
  }
}

/// The bits of word `w` that stand for the cells `first` to `end - 1` of a row.
GERMGRAIN_INLINE Word span_bits(std::int64_t w, std::int64_t first, std::int64_t end) {
  const auto below = [w](std::int64_t cell) {
    const std::int64_t count = cell - 64 * w;
    return count <= 0 ? Word{0} : count >= 64 ? ~Word{0} : (Word{1} << count) - 1;
  };
  return below(end) & ~below(first);
}

GERMGRAIN_INLINE Word bit_at(const Word* row, std::int64_t cell) {
  return row[cell / 64] >> (cell % 64) & 1;
}

inline std::int64_t wrapped(std::int64_t index, std::int64_t count) {
  return index >= 0 && index < count ? index : (index % count + count) % count;
}

/// An array of bytes with any strides. A byte that is not 0 is true.
struct Bytes {
  const std::uint8_t* data = nullptr;
  Triple strides{};
};

/// Each cell is in the phase, out of it, or unknown. A plane has the shape (1, rows, columns).
/// A row ends with at least one spare bit, and spare bits are 0.
class BitImage {
 public:
  /// An image of unknown cells.
  BitImage(int dimension, const Triple& counts)
      : dim(dimension), shape(counts), words(counts[2] / 64 + 1) {
    require(dim == 3 || (dim == 2 && shape[0] == 1), "an image must have 2 or 3 axes, got ", dim);
    for (const std::int64_t count : shape)
      require(count > 0, "an image must have cells along every axis, got ", count);
    phase_.resize(static_cast<std::size_t>(rows() * words));
    known_.resize(phase_.size());
  }

  /// `missing.data` may be null.
  BitImage(int dimension, const Triple& counts, const Bytes& values, const Bytes& missing,
           int threads, const Monitor& monitor)
      : BitImage(dimension, counts) {
    is_complete = missing.data == nullptr;
    in_parallel(batches(), team(threads), monitor, [&](Worker& worker) {
      for_rows(worker, rows(), [&](std::int64_t row) {
        Word *in = phase(row), *seen = known(row);
        pack(values, row, in);
        if (!is_complete) pack(missing, row, seen);
        for (std::int64_t w = 0; w < words; ++w) {
          seen[w] = ~seen[w] & span_bits(w, 0, shape[2]);
          in[w] &= seen[w];
        }
      });
    });
  }

  std::int64_t rows() const { return shape[0] * shape[1]; }
  Word* phase(std::int64_t row) { return phase_.data() + row * words; }
  Word* known(std::int64_t row) { return known_.data() + row * words; }
  const Word* phase(std::int64_t row) const { return phase_.data() + row * words; }
  const Word* known(std::int64_t row) const { return known_.data() + row * words; }

  /// The number of a row, or -1 outside an image that is not periodic.
  std::int64_t row_at(std::int64_t z, std::int64_t y, bool periodic) const {
    if (periodic) return wrapped(z, shape[0]) * shape[1] + wrapped(y, shape[1]);
    return z < 0 || z >= shape[0] || y < 0 || y >= shape[1] ? -1 : z * shape[1] + y;
  }

  /// The numbers of cells in the phase and of known cells.
  std::array<std::int64_t, 2> totals() const {
    std::int64_t in = 0, seen = 0;
    vectorised([&] {
      for (const Word word : phase_) in += ones(word);
      for (const Word word : known_) seen += ones(word);
    });
    return {in, seen};
  }

  /// The other phase.
  BitImage inverted() const {
    BitImage other = *this;
    for (std::size_t i = 0; i < phase_.size(); ++i) other.phase_[i] ^= known_[i];
    return other;
  }

  /// Waking a thread costs more than a small image does.
  int team(int threads) const { return rows() * words < 20000 ? 1 : threads; }

  /// A task is a batch of rows.
  static constexpr std::int64_t batch = 64;
  static std::int64_t batches(std::int64_t count) { return (count + batch - 1) / batch; }
  std::int64_t batches() const { return batches(rows()); }

  template <class Visit>
  static void for_rows(Worker& worker, std::int64_t count, const Visit& visit) {
    for (std::int64_t task; worker.next(task);)
      vectorised([&] {
        const std::int64_t end = (std::min)(count, (task + 1) * batch);
        for (std::int64_t row = task * batch; row < end; ++row) visit(row);
      });
  }

  int dim;
  Triple shape;
  std::int64_t words;
  /// True only if every cell is known.
  bool is_complete = false;

 private:
  void pack(const Bytes& bytes, std::int64_t row, Word* out) const {
    const std::uint8_t* cells =
        bytes.data + row / shape[1] * bytes.strides[0] + row % shape[1] * bytes.strides[1];
    const std::int64_t step = bytes.strides[2];
    for (std::int64_t first = 0; first < shape[2]; first += 64) {
      std::uint8_t flags[64] = {};
      const std::int64_t count = (std::min<std::int64_t>)(64, shape[2] - first);
      if (step == 1 && count == 64) {
        for (int i = 0; i < 64; ++i) flags[i] = cells[first + i] != 0;
      } else {
        for (std::int64_t i = 0; i < count; ++i) flags[i] = cells[(first + i) * step] != 0;
      }
      Word word = 0;
      for (int i = 0; i < 64; i += 8) {
        const std::uint8_t* f = flags + i;
        const Word eight = Word{f[0]} | Word{f[1]} << 8 | Word{f[2]} << 16 | Word{f[3]} << 24 |
                           Word{f[4]} << 32 | Word{f[5]} << 40 | Word{f[6]} << 48 |
                           Word{f[7]} << 56;
        // The product gathers the lowest bits of eight bytes in its highest byte.
        word |= (eight * 0x0102040810204080) >> 56 << i;
      }
      out[first / 64] = word;
    }
  }

  std::vector<Word> phase_, known_;
};

}  // namespace germgrain::detail
