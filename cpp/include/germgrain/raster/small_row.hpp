// The small balls of a row of sites.
#pragma once

#include "germgrain/process/small_balls.hpp"

namespace germgrain::detail {

struct SmallRow {
  SmallRow() = default;

  /// `words` are the last coordinates of a row; their seeds are put in `seeds`.
  SmallRow(const SmallBalls& small_balls, int cut, const Block& replicate,
           const AlignedVector<std::uint64_t>& words, AlignedVector<std::uint64_t>& seeds)
      : balls(&small_balls),
        counts(&small_balls.table(cut)),
        key(branch(replicate, Branch::small_balls)) {
    seeds.resize(words.size());
    columns = seeds.data();
    vectorised([&] {
      const std::uint64_t* from = words.data();
      std::uint64_t* to = seeds.data();
      const std::size_t count = words.size();
      const Block root = key;
      GERMGRAIN_LANES
      for (std::size_t i = 0; i < count; ++i) to[i] = column_seed(root, from[i]);
    });
  }

  /// Turns the coordinates of rows that descend from `parent` into their halves of the sites' keys.
  static void to_row_seeds(const Block& parent, std::uint64_t* words, std::size_t count) {
    vectorised([&] {
      // Copies, which the stores cannot alias.
      const Block root = parent;
      std::uint64_t* const word = words;
      const std::size_t size = count;
      GERMGRAIN_LANES
      for (std::size_t i = 0; i < size; ++i) word[i] = row_key(root, word[i]).first;
    });
  }

  /// Column j of those rows, as if it were a row: `site_word` is symmetric.
  SmallRow down_column(std::size_t j, const std::uint64_t* row_seeds) const {
    SmallRow turned = *this;
    turned.key.first = columns[j];
    turned.columns = row_seeds;
    return turned;
  }

  /// Adds each site's Poisson count.
  void add_counts(std::size_t count, std::int32_t* row) const {
    const std::uint64_t rare = std::uint64_t{1} << 50;
    if (counts->least() == 0) {
      if (counts->threshold(3) < rare) return add_low_counts<3>(count, row);
      if (counts->threshold(9) < rare) return add_low_counts<9>(count, row);
    }
    for (std::size_t i = 0; i < count; ++i) row[i] += (*counts)(site_word(key.first, columns[i]));
  }

  const SmallBalls* balls = nullptr;
  const PoissonTable* counts = nullptr;
  Block key;
  const std::uint64_t* columns = nullptr;

 private:
  static constexpr std::size_t block = 256;

  GERMGRAIN_INLINE static std::int32_t leading(std::uint64_t word) {
    return static_cast<std::int32_t>(word >> 33);
  }

  // The leading 31 bits of a word settle counts up to `Most` without a branch. A block with a tie
  // or a larger count is done again in full.
  template <std::size_t Most>
  void add_low_counts(std::size_t count, std::int32_t* row) const {
    vectorised([this, count, row] {
      std::int32_t thresholds[Most + 1];
      for (std::size_t k = 0; k <= Most; ++k) thresholds[k] = leading(counts->threshold(k));
      const std::uint64_t seed = key.first;
      for (std::size_t first = 0; first < count; first += block) {
        const std::size_t size = (std::min)(block, count - first);
        const std::uint64_t* column = columns + first;
        std::int32_t *to = row + first, unsettled = 0;
        alignas(64) std::int32_t heads[block];
        GERMGRAIN_LANES
        for (std::size_t i = 0; i < size; ++i) heads[i] = leading(site_word(seed, column[i]));
        GERMGRAIN_LANES
        for (std::size_t i = 0; i < size; ++i) {
          std::int32_t found = 0, next = thresholds[0];
          for (std::size_t k = 0; k < Most; ++k) {
            found += heads[i] < thresholds[k] ? 1 : 0;
            next = heads[i] < thresholds[k] ? thresholds[k + 1] : next;
          }
          unsettled |= heads[i] <= next ? 1 : 0;
          to[i] += found;
        }
        for (std::size_t i = 0; unsettled && i < size; ++i) {
          for (std::size_t k = 0; k < Most; ++k) to[i] -= heads[i] < thresholds[k] ? 1 : 0;
          to[i] += (*counts)(site_word(seed, column[i]));
        }
      }
    });
  }
};

}  // namespace germgrain::detail
