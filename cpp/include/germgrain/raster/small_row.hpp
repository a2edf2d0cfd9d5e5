// The small balls of a row of sites.
#pragma once

#include "germgrain/process/small_balls.hpp"
#include "germgrain/random/leading_bits.hpp"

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
      for (std::size_t first = 0; first < words.size(); first += block) {
        const std::size_t size = (std::min)(block, words.size() - first);
        std::copy_n(&words[first], size, &seeds[first]);
        to_column_seeds(key, &seeds[first], size);
      }
    });
  }

  /// `column_seed` of up to `block` words, in place. Call it from a vectorised kernel.
  GERMGRAIN_INLINE static void to_column_seeds(const Block& root, std::uint64_t* words,
                                               std::size_t count) {
    std::uint64_t ones[block];
    std::fill_n(ones, count, 1);
    threefry_each(root, words, ones, count);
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
      if (counts->threshold(5) < rare) return add_low_counts<5>(count, row);
      if (counts->threshold(9) < rare) return add_low_counts<9>(count, row);
    }
    if (!counts->slots.empty()) return add_by_outline(count, row);
    for (std::size_t i = 0; i < count; ++i) row[i] += (*counts)(site_word(key.first, columns[i]));
  }

  const SmallBalls* balls = nullptr;
  const SmallCounts* counts = nullptr;
  Block key;
  const std::uint64_t* columns = nullptr;

 private:
  static constexpr std::size_t block = most_leading;

  GERMGRAIN_APART std::int32_t in_full(std::size_t i) const {
    return (*counts)(site_word(key.first, columns[i]));
  }

  void add_by_outline(std::size_t count, std::int32_t* row) const {
    vectorised([this, count, row, slots = counts->slots.data(), seed = key.first] {
      for (std::size_t first = 0; first < count; first += block) {
        const std::size_t size = (std::min)(block, count - first);
        alignas(64) std::int32_t heads[block];
        draw_leading_bits(columns + first, seed, size, heads);
        std::int32_t* to = row + first;
        unrolled(size, [&](std::size_t i) {
          const std::int32_t found =
              slots[static_cast<std::uint32_t>(heads[i]) >> (31 - PoissonTable::outline_bits)];
          to[i] += found >= 0 ? found : in_full(first + i);
        });
      }
    });
  }

  // The leading 31 bits of a word settle counts up to `Most` without a branch. A block with a tie
  // or a larger count is done again in full.
  template <std::size_t Most>
  void add_low_counts(std::size_t count, std::int32_t* row) const {
    vectorised([this, count, row] {
      std::int32_t thresholds[Most + 1];
      for (std::size_t k = 0; k <= Most; ++k) thresholds[k] = leading_bits(counts->threshold(k));
      const std::uint64_t seed = key.first;
      for (std::size_t first = 0; first < count; first += block) {
        const std::size_t size = (std::min)(block, count - first);
        const std::uint64_t* column = columns + first;
        std::int32_t *to = row + first, beyond = 0;
        std::uint32_t nearest = ~0u;
        alignas(64) std::int32_t heads[block];
        draw_leading_bits(column, seed, size, heads);
        GERMGRAIN_LANES
        for (std::size_t i = 0; i < size; ++i) {
          std::int32_t found = to[i];
          std::uint32_t gap = ~0u;
          for (std::size_t k = 0; k < Most; ++k) {
            found -= (heads[i] - thresholds[k]) >> 31;
            gap = (std::min)(gap, static_cast<std::uint32_t>(heads[i] - thresholds[k]));
          }
          nearest = (std::min)(nearest, gap);
          beyond |= heads[i] - (thresholds[Most] + 1);
          to[i] = found;
        }
        const bool unsettled = nearest == 0 || beyond < 0;
        for (std::size_t i = 0; unsettled && i < size; ++i) {
          for (std::size_t k = 0; k < Most; ++k) to[i] -= heads[i] < thresholds[k] ? 1 : 0;
          to[i] += in_full(first + i);
        }
      }
    });
  }
};

}  // namespace germgrain::detail
