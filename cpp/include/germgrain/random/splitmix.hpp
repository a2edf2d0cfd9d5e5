// SplitMix64 (Steele, Lea and Flood, "Fast splittable pseudorandom number generators", 2014). It
// makes the bulk of the words, from seeds that Threefry derives, at a fifth of Threefry's cost.
#pragma once

#include <cstdint>

#include "germgrain/support/simd.hpp"

namespace germgrain::detail {

/// Word n of the stream with seed s is splitmix(s + (n + 1) * splitmix_step).
inline constexpr std::uint64_t splitmix_step = 0x9e3779b97f4a7c15;
inline constexpr std::uint64_t splitmix_first = 0xbf58476d1ce4e5b9;
inline constexpr std::uint64_t splitmix_second = 0x94d049bb133111eb;

GERMGRAIN_INLINE std::uint64_t splitmix(std::uint64_t state) {
  state = (state ^ (state >> 30)) * splitmix_first;
  state = (state ^ (state >> 27)) * splitmix_second;
  return state ^ (state >> 31);
}

}  // namespace germgrain::detail
