// Turns a row of differences into counts. Compilers do not vectorise this loop by themselves.
#pragma once

#include <cstdint>

#include "germgrain/support/simd.hpp"

#ifdef GERMGRAIN_X86
#include <immintrin.h>
#endif

namespace germgrain::detail {

inline void prefix_sum_portable(std::int32_t* steps, std::size_t count, std::int32_t total,
                                std::int32_t* row) {
  for (std::size_t i = 0; i < count; ++i) {
    row[i] = total += steps[i];
    steps[i] = 0;
  }
}

#ifdef GERMGRAIN_X86
// By address, since the row after the last lies outside the array.
GERMGRAIN_INLINE void prefetch(const std::int32_t* at, std::size_t ahead) {
  __builtin_prefetch(
      reinterpret_cast<const void*>(reinterpret_cast<std::uintptr_t>(at) + 4 * ahead), 1, 2);
}

GERMGRAIN_AVX512 inline void prefix_sum_avx512(std::int32_t* steps, std::size_t count,
                                               std::int32_t total, std::int32_t* row,
                                               std::size_t pitch) {
  const __m512i zero = _mm512_setzero_si512(), last = _mm512_set1_epi32(15);
  const __mmask16 all = 0xffff;
  __m512i carry = _mm512_set1_epi32(total);
  std::size_t i = 0;
  for (; i + 16 <= count; i += 16) {
    prefetch(row + i, pitch);
    __m512i x = _mm512_loadu_si512(steps + i);
    _mm512_storeu_si512(steps + i, zero);
    x = _mm512_add_epi32(x, _mm512_maskz_alignr_epi32(all, x, zero, 15));
    x = _mm512_add_epi32(x, _mm512_maskz_alignr_epi32(all, x, zero, 14));
    x = _mm512_add_epi32(x, _mm512_maskz_alignr_epi32(all, x, zero, 12));
    x = _mm512_add_epi32(x, _mm512_maskz_alignr_epi32(all, x, zero, 8));
    _mm512_storeu_si512(row + i, _mm512_add_epi32(x, carry));
    carry = _mm512_add_epi32(carry, _mm512_maskz_permutexvar_epi32(all, last, x));
  }
  prefix_sum_portable(steps + i, count - i, _mm512_cvtsi512_si32(carry), row + i);
}

GERMGRAIN_AVX2 inline void prefix_sum_avx2(std::int32_t* steps, std::size_t count,
                                           std::int32_t total, std::int32_t* row,
                                           std::size_t pitch) {
  __m256i carry = _mm256_set1_epi32(total);
  std::size_t i = 0;
  for (; i + 8 <= count; i += 8) {
    prefetch(row + i, pitch);
    __m256i* from = reinterpret_cast<__m256i*>(steps + i);
    __m256i x = _mm256_loadu_si256(from);
    _mm256_storeu_si256(from, _mm256_setzero_si256());
    x = _mm256_add_epi32(x, _mm256_slli_si256(x, 4));
    x = _mm256_add_epi32(x, _mm256_slli_si256(x, 8));
    x = _mm256_add_epi32(x, _mm256_shuffle_epi32(_mm256_permute2x128_si256(x, x, 0x08), 0xff));
    _mm256_storeu_si256(reinterpret_cast<__m256i*>(row + i), _mm256_add_epi32(x, carry));
    carry = _mm256_add_epi32(carry, _mm256_permutevar8x32_epi32(x, _mm256_set1_epi32(7)));
  }
  prefix_sum_portable(steps + i, count - i, _mm256_cvtsi256_si32(carry), row + i);
}
#endif

/// Writes row[i] = total + steps[0] + ... + steps[i], and clears the steps for their next use.
/// The next row to be written starts `pitch` entries on.
inline void prefix_sum(std::int32_t* steps, std::size_t count, std::int32_t total,
                       std::int32_t* row, [[maybe_unused]] std::size_t pitch) {
#ifdef GERMGRAIN_X86
  const InstructionSet chosen = instruction_set();
  if (chosen == InstructionSet::avx512) return prefix_sum_avx512(steps, count, total, row, pitch);
  if (chosen == InstructionSet::avx2) return prefix_sum_avx2(steps, count, total, row, pitch);
#endif
  prefix_sum_portable(steps, count, total, row);
}

}  // namespace germgrain::detail
