// Run-time choice of instruction set. A kernel is one plain loop, compiled once for each set, so
// every set does the same arithmetic.
#pragma once

#include <atomic>
#include <cstddef>

#include "germgrain/support/require.hpp"

// We round by adding and taking off a large constant, and test for infinities and NaN.
#if defined(__FAST_MATH__) || defined(_M_FP_FAST) || defined(__ASSOCIATIVE_MATH__) || \
    defined(__RECIPROCAL_MATH__) || (defined(__FINITE_MATH_ONLY__) && __FINITE_MATH_ONLY__)
#error \
    "germgrain needs exact rounding: compile it without fast-math (-Ofast, /fp:fast and the like)"
#endif

#if defined(__x86_64__) && defined(__GNUC__) && !defined(_MSC_VER)
#define GERMGRAIN_X86 1
#define GERMGRAIN_AVX2 __attribute__((target("avx2")))
#ifdef __clang__
#define GERMGRAIN_AVX512 \
  __attribute__((target("avx512f,avx512dq,avx512vl,avx512bw"), min_vector_width(512)))
#else
#define GERMGRAIN_AVX512 \
  __attribute__((target("avx512f,avx512dq,avx512vl,avx512bw,prefer-vector-width=512")))
#endif
#endif

// Keeps a function out of the kernels that call it. It chooses its own instruction set.
#ifdef __GNUC__
#define GERMGRAIN_APART __attribute__((noinline))
#else
#define GERMGRAIN_APART
#endif

// GERMGRAIN_LANES marks a loop whose iterations are independent. Its bound must be a local: clang
// gives up, with a warning, on one that a store could change, such as a lambda's capture.
#if defined(__clang__)
#define GERMGRAIN_LANES _Pragma("clang loop vectorize(assume_safety) unroll(disable)")
#define GERMGRAIN_INLINE inline __attribute__((always_inline))
#elif defined(__GNUC__)
#define GERMGRAIN_LANES _Pragma("GCC ivdep") _Pragma("GCC unroll 1")
#define GERMGRAIN_INLINE inline __attribute__((always_inline))
#else
#define GERMGRAIN_LANES
#define GERMGRAIN_INLINE inline
#endif

namespace germgrain {

enum class InstructionSet { portable, avx2, avx512 };

inline InstructionSet best_instruction_set() {
#ifdef GERMGRAIN_X86
  if (__builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq") &&
      __builtin_cpu_supports("avx512vl") && __builtin_cpu_supports("avx512bw"))
    return InstructionSet::avx512;
  if (__builtin_cpu_supports("avx2")) return InstructionSet::avx2;
#endif
  return InstructionSet::portable;
}

namespace detail {

inline std::atomic<InstructionSet>& chosen_instruction_set() {
  static std::atomic<InstructionSet> chosen{best_instruction_set()};
  return chosen;
}

}  // namespace detail

inline InstructionSet instruction_set() {
  return detail::chosen_instruction_set().load(std::memory_order_relaxed);
}

/// Changes speed only: every instruction set gives the same integers.
inline void use_instruction_set(InstructionSet wanted) {
  detail::require(wanted <= best_instruction_set(), "instruction set ", static_cast<int>(wanted),
                  " is beyond this processor, whose best is ",
                  static_cast<int>(best_instruction_set()), " (0 portable, 1 avx2, 2 avx512)");
  detail::chosen_instruction_set().store(wanted);
}

namespace detail {

/// Doubles in the widest vector. Buffers leave this much slack, so kernels need no tail loop.
inline constexpr std::size_t lanes = 8;

constexpr std::size_t whole_vectors(std::size_t count) {
  return (count + lanes - 1) / lanes * lanes;
}

/// Calls `step(i)` for each i below `count`, for a step so short that the loop would cost as much.
template <class Step>
GERMGRAIN_INLINE void unrolled(std::size_t count, const Step& step) {
  std::size_t i = 0;
  for (; i + 4 <= count; i += 4) step(i), step(i + 1), step(i + 2), step(i + 3);
  for (; i < count; ++i) step(i);
}

#ifdef GERMGRAIN_X86
template <class Kernel>
GERMGRAIN_AVX512 __attribute__((flatten)) void run_avx512(const Kernel& kernel) {
  kernel();
}

template <class Kernel>
GERMGRAIN_AVX2 __attribute__((flatten)) void run_avx2(const Kernel& kernel) {
  kernel();
}
#endif

/// Runs `kernel()` compiled for the chosen instruction set.
template <class Kernel>
void vectorised(const Kernel& kernel) {
#ifdef GERMGRAIN_X86
  const InstructionSet chosen = instruction_set();
  if (chosen == InstructionSet::avx512) return run_avx512(kernel);
  if (chosen == InstructionSet::avx2) return run_avx2(kernel);
#endif
  kernel();
}

}  // namespace detail
}  // namespace germgrain
