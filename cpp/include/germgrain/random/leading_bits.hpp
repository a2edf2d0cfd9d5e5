// The leading 31 bits of many SplitMix words. They settle nearly every choice that a word makes.
#pragma once

#include "germgrain/random/splitmix.hpp"

#ifdef GERMGRAIN_X86
#include <immintrin.h>
#endif

namespace germgrain::detail {

/// The most words that one call draws.
inline constexpr std::size_t most_leading = 256;

GERMGRAIN_INLINE std::int32_t leading_bits(std::uint64_t word) {
  return static_cast<std::int32_t>(word >> 33);
}

#ifdef GERMGRAIN_X86
// AVX2 has no 64-bit product, so the words are split into halves. The last shift of `splitmix` and
// the low half of its last product do not reach these bits. Returns how many it did.
GERMGRAIN_AVX2 inline std::size_t leading_bits_avx2(const std::uint64_t* states,
                                                    std::uint64_t shift, std::size_t count,
                                                    std::int32_t* bits) {
  const __m256i added = _mm256_set1_epi64x(static_cast<long long>(shift));
  const __m256i first_low = _mm256_set1_epi32(static_cast<int>(splitmix_first & 0xffffffff));
  const __m256i first_high = _mm256_set1_epi32(static_cast<int>(splitmix_first >> 32));
  const __m256i second_low = _mm256_set1_epi32(static_cast<int>(splitmix_second & 0xffffffff));
  const __m256i second_high = _mm256_set1_epi32(static_cast<int>(splitmix_second >> 32));
  // Two loops, because one has a chain of dependencies too long for the processor to overlap.
  __m256i lows[most_leading / 8], highs[most_leading / 8];
  for (std::size_t i = 0; i < count / 8; ++i) {
    __m256 words[2], products[2];
    for (std::size_t j = 0; j < 2; ++j) {
      __m256i x = _mm256_loadu_si256(reinterpret_cast<const __m256i*>(states + 8 * i + 4 * j));
      x = _mm256_add_epi64(x, added);
      x = _mm256_xor_si256(x, _mm256_srli_epi64(x, 30));
      words[j] = _mm256_castsi256_ps(x);
      products[j] = _mm256_castsi256_ps(_mm256_mul_epu32(x, first_low));
    }
    __m256i low = _mm256_castps_si256(_mm256_shuffle_ps(words[0], words[1], 0x88));
    __m256i high = _mm256_castps_si256(_mm256_shuffle_ps(words[0], words[1], 0xdd));
    high =
        _mm256_add_epi32(_mm256_mullo_epi32(low, first_high), _mm256_mullo_epi32(high, first_low));
    highs[i] = _mm256_add_epi32(
        high, _mm256_castps_si256(_mm256_shuffle_ps(products[0], products[1], 0xdd)));
    lows[i] = _mm256_castps_si256(_mm256_shuffle_ps(products[0], products[1], 0x88));
  }
  for (std::size_t i = 0; i < count / 8; ++i) {
    __m256i low = lows[i], high = highs[i];
    low = _mm256_xor_si256(_mm256_xor_si256(low, _mm256_srli_epi32(low, 27)),
                           _mm256_slli_epi32(high, 5));
    high = _mm256_xor_si256(high, _mm256_srli_epi32(high, 27));

    const __m256i even = _mm256_srli_epi64(_mm256_mul_epu32(low, second_low), 32);
    const __m256i odd = _mm256_mul_epu32(_mm256_srli_epi64(low, 32), second_low);
    high = _mm256_add_epi32(_mm256_mullo_epi32(low, second_high),
                            _mm256_mullo_epi32(high, second_low));
    high = _mm256_add_epi32(high, _mm256_blend_epi32(even, odd, 0xaa));
    _mm256_storeu_si256(reinterpret_cast<__m256i*>(bits + 8 * i),
                        _mm256_permute4x64_epi64(_mm256_srli_epi32(high, 1), 0xd8));
  }
  return count - count % 8;
}
#endif

/// bits[i] = leading_bits(splitmix(states[i] + shift)). Call it from a vectorised kernel.
GERMGRAIN_INLINE void draw_leading_bits(const std::uint64_t* states, std::uint64_t shift,
                                        std::size_t count, std::int32_t* bits) {
  std::size_t done = 0;
#ifdef GERMGRAIN_X86
  if (instruction_set() == InstructionSet::avx2)
    done = leading_bits_avx2(states, shift, count, bits);
#endif
  GERMGRAIN_LANES
  for (std::size_t i = done; i < count; ++i) bits[i] = leading_bits(splitmix(states[i] + shift));
}

}  // namespace germgrain::detail
