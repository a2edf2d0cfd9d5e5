// Counts of pairs of cells at given lags. For a few hundred lags this beats a Fourier transform.
#pragma once

#include <map>

#include "germgrain/statistics/bit_image.hpp"

namespace germgrain::detail {

/// Sets bit x of `out` where bit x + shift of `row` is set.
inline void add_shifted(const Word* row, std::int64_t words, std::int64_t shift, Word* out) {
  const std::int64_t bits = wrapped(shift, 64), skip = (shift - bits) / 64;
  const auto word = [&](std::int64_t w) { return w >= 0 && w < words ? row[w] : 0; };
  for (std::int64_t w = 0; w < words; ++w)
    out[w] |= word(w + skip) >> bits | word(w + skip + 1) << 1 << (63 - bits);
}

/// For each lag: the pairs with both cells in the phase, with just one, and all known pairs.
inline std::vector<std::int64_t> count_pairs(const BitImage& image, const std::vector<Triple>& lags,
                                             bool periodic, int threads, const Monitor& monitor) {
  const Triple& shape = image.shape;
  // Lags that differ by whole rows share one shifted copy.
  std::map<std::int64_t, std::vector<std::size_t>> by_shift;
  for (std::size_t i = 0; i < lags.size(); ++i) {
    for (const std::int64_t step : lags[i])
      require(step > -(1LL << 48) && step < 1LL << 48, "a lag must be within 2^48, got ", step);
    by_shift[periodic ? wrapped(lags[i][2], shape[2]) : lags[i][2]].push_back(i);
  }
  const std::vector<std::pair<std::int64_t, std::vector<std::size_t>>> groups(by_shift.begin(),
                                                                              by_shift.end());
  std::vector<std::int64_t> counts(3 * lags.size());
  const auto tasks = static_cast<std::int64_t>(groups.size());
  in_parallel(tasks, image.team(threads), monitor, [&](Worker& worker) {
    BitImage moved(image.dim, {1, shape[1], shape[2]});
    const auto add = [&](std::int64_t row, std::int64_t other, std::int64_t rows, std::size_t i) {
      if (rows <= 0) return;
      const Word *a = image.phase(row), *a_known = image.known(row);
      const Word *b = moved.phase(other), *b_known = moved.known(other);
      const std::int64_t size = rows * image.words;
      vectorised([&] {
        std::int64_t both = 0, one = 0, all = 0;
        for (std::int64_t w = 0; w < size; ++w) {
          const Word seen = a_known[w] & b_known[w];
          both += ones(a[w] & b[w]);
          one += ones((a[w] ^ b[w]) & seen);
          all += ones(seen);
        }
        counts[3 * i] += both, counts[3 * i + 1] += one, counts[3 * i + 2] += all;
      });
      worker.spend(static_cast<std::size_t>(size));
    };
    for (std::int64_t task; worker.next(task);) {
      const auto& [shift, members] = groups[static_cast<std::size_t>(task)];
      for (std::int64_t z = 0; z < shape[0]; ++z) {
        std::fill_n(moved.phase(0), shape[1] * image.words, 0);
        std::fill_n(moved.known(0), shape[1] * image.words, 0);
        for (std::int64_t y = 0; y < shape[1]; ++y)
          for (std::int64_t turn = 0; turn <= periodic; ++turn) {
            const std::int64_t row = z * shape[1] + y, by = shift - turn * shape[2];
            add_shifted(image.phase(row), image.words, by, moved.phase(y));
            add_shifted(image.known(row), image.words, by, moved.known(y));
          }
        for (const std::size_t i : members) {
          const std::int64_t row = image.row_at(z - lags[i][0], 0, periodic);
          if (row < 0) continue;
          const std::int64_t down = periodic ? wrapped(lags[i][1], shape[1]) : lags[i][1];
          if (down >= 0) add(row, down, shape[1] - down, i);
          if (down < 0) add(row - down, 0, shape[1] + down, i);
          if (periodic) add(row + shape[1] - down, 0, down, i);
        }
      }
    }
  });
  return counts;
}

}  // namespace germgrain::detail
