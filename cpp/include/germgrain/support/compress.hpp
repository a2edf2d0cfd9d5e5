// Drops entries of a column without a branch. Compilers do not vectorise this loop by themselves.
#pragma once

#include <array>
#include <cstdint>
#include <cstring>

#include "germgrain/support/simd.hpp"

#ifdef GERMGRAIN_X86
#include <immintrin.h>
#endif

namespace germgrain::detail {

template <class T>
std::size_t compress_portable(const std::int32_t* keep, const T* from, std::size_t count, T* to) {
  std::size_t kept = 0;
  for (std::size_t i = 0; i < count; ++i) {
    const bool wanted = keep[i] > 0;
    to[kept] = from[i];
    kept += wanted ? 1u : 0u;
  }
  return kept;
}

#ifdef GERMGRAIN_X86
/// For each mask of eight lanes, the numbers of its set lanes, one in a byte.
inline constexpr std::array<std::uint64_t, 256> set_lanes = [] {
  std::array<std::uint64_t, 256> table{};
  for (std::size_t mask = 0; mask < 256; ++mask)
    for (std::size_t lane = 8; lane-- > 0;)
      if (mask >> lane & 1) table[mask] = table[mask] << 8 | lane;
  return table;
}();

GERMGRAIN_AVX2 inline __m256i load_eight(const void* from) {
  return _mm256_loadu_si256(static_cast<const __m256i*>(from));
}

GERMGRAIN_AVX2 inline unsigned negative_lanes(__m256i values) {
  return static_cast<unsigned>(_mm256_movemask_ps(_mm256_castsi256_ps(values)));
}

GERMGRAIN_AVX2 inline void store_lanes(void* to, __m256i values, unsigned mask) {
  const __m128i order = _mm_loadl_epi64(reinterpret_cast<const __m128i*>(&set_lanes[mask]));
  _mm256_storeu_si256(static_cast<__m256i*>(to),
                      _mm256_permutevar8x32_epi32(values, _mm256_cvtepu8_epi32(order)));
}

template <class T>
GERMGRAIN_AVX2 std::size_t compress_avx2(const std::int32_t* keep, const T* from, std::size_t count,
                                         T* to) {
  std::size_t kept = 0;
  for (std::size_t i = 0; i < count; i += 8) {
    const unsigned mask =
        negative_lanes(_mm256_cmpgt_epi32(load_eight(keep + i), _mm256_setzero_si256()));
    store_lanes(to + kept, load_eight(from + i), mask);
    kept += static_cast<std::size_t>(__builtin_popcount(mask));
  }
  return kept;
}

GERMGRAIN_AVX2 inline std::size_t compress_spans_avx2(std::int32_t* from, std::int32_t* to,
                                                      std::size_t count) {
  std::size_t kept = 0;
  for (std::size_t i = 0; i < count; i += 8) {
    const __m256i starts = load_eight(from + i), stops = load_eight(to + i);
    const unsigned mask = negative_lanes(_mm256_cmpgt_epi32(stops, starts));
    store_lanes(from + kept, starts, mask);
    store_lanes(to + kept, stops, mask);
    kept += static_cast<std::size_t>(__builtin_popcount(mask));
  }
  return kept;
}
#endif

/// Copies the from[i] whose keep[i] is positive, and returns their number. `count` is a multiple of
/// 8, and so many entries of `to` may be written. It may be `from` itself.
template <class T>
std::size_t compress(const std::int32_t* keep, const T* from, std::size_t count, T* to) {
  static_assert(sizeof(T) == 4);
#ifdef GERMGRAIN_X86
  if (instruction_set() != InstructionSet::portable) return compress_avx2(keep, from, count, to);
#endif
  return compress_portable(keep, from, count, to);
}

/// Drops the empty spans in place, and returns how many are left. `count` is a multiple of 8.
inline std::size_t compress_spans(std::int32_t* from, std::int32_t* to, std::size_t count) {
#ifdef GERMGRAIN_X86
  if (instruction_set() != InstructionSet::portable) return compress_spans_avx2(from, to, count);
#endif
  std::size_t kept = 0;
  for (std::size_t i = 0; i < count; ++i) {
    const std::int32_t start = from[i], stop = to[i];
    from[kept] = start;
    to[kept] = stop;
    kept += stop > start ? 1u : 0u;
  }
  return kept;
}

/// The first index from i on with a negative value, or `count`, which is a multiple of 8.
inline std::size_t first_negative(const std::int32_t* values, std::size_t i, std::size_t count) {
  for (; i < count; ++i) {
    for (std::uint64_t pairs[4]; i % 8 == 0 && i < count; i += 8) {
      std::memcpy(pairs, values + i, sizeof pairs);
      if ((pairs[0] | pairs[1] | pairs[2] | pairs[3]) & 0x8000000080000000) break;
    }
    if (i == count || values[i] < 0) break;
  }
  return i;
}

}  // namespace germgrain::detail
