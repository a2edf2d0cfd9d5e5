// Standard normal variates by the Box-Muller transform, which has no branch and so vectorises.
#pragma once

#include <algorithm>

#include "germgrain/random/splitmix.hpp"
#include "germgrain/random/threefry.hpp"
#include "germgrain/support/portable_trig.hpp"

namespace germgrain::detail {

/// Fills `out` with the key's variates from number 2 * `first_pair` on. If there are `scales`,
/// pair i is multiplied by scales[i]. With 52-bit uniforms no variate exceeds 8.6.
inline void fill_normals(const Block& key, std::uint64_t first_pair, double* out, std::size_t count,
                         const double* scales) {
  vectorised([=] {
    constexpr std::size_t block = 128;
    alignas(64) double length[block], turns[block], pairs[2 * block];
    for (std::size_t done = 0; 2 * done < count; done += block) {
      const std::size_t size = (std::min)(block, (count + 1) / 2 - done);
      const std::uint64_t skipped = (first_pair + done) * splitmix_step;
      GERMGRAIN_LANES
      for (std::size_t i = 0; i < whole_vectors(size); ++i) {
        length[i] = uniform(splitmix(key.first + skipped + i * splitmix_step));
        turns[i] = uniform(splitmix(key.second + skipped + i * splitmix_step));
      }
      GERMGRAIN_LANES
      for (std::size_t i = 0; i < whole_vectors(size); ++i)
        length[i] = std::sqrt(-2 * ln2 * portable_log2(length[i]));
      if (scales)
        for (std::size_t i = 0; i < size; ++i) length[i] *= scales[done + i];
      GERMGRAIN_LANES
      for (std::size_t i = 0; i < whole_vectors(size); ++i) {
        const SineCosine turn = sine_cosine(turns[i]);
        pairs[2 * i] = length[i] * turn.cosine;
        pairs[2 * i + 1] = length[i] * turn.sine;
      }
      std::copy_n(pairs, (std::min)(2 * size, count - 2 * done), out + 2 * done);
    }
  });
}

}  // namespace germgrain::detail
