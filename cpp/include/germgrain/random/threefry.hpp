// Threefry-2x64-20 (Salmon, Moraes, Dror and Shaw, "Parallel random numbers: as easy as 1, 2, 3",
// 2011). It only adds, rotates and xors, so it vectorises on every instruction set.
#pragma once

#include <cstdint>

#include "germgrain/support/portable_math.hpp"

namespace germgrain {

/// Raised whenever a seed starts to give other balls.
inline constexpr int stream_version = 1;

namespace detail {

/// 128 bits: a key, a counter or an output.
struct Block {
  std::uint64_t first = 0, second = 0;
};

inline constexpr std::uint64_t key_parity = 0x1BD11BDAA9FC1A22;

template <int Bits>
GERMGRAIN_INLINE void mix(std::uint64_t& a, std::uint64_t& b) {
  a += b;
  b = ((b << Bits) | (b >> (64 - Bits))) ^ a;
}

template <int R0, int R1, int R2, int R3>
GERMGRAIN_INLINE void four_rounds(std::uint64_t& a, std::uint64_t& b, std::uint64_t key_a,
                                  std::uint64_t key_b) {
  mix<R0>(a, b);
  mix<R1>(a, b);
  mix<R2>(a, b);
  mix<R3>(a, b);
  a += key_a;
  b += key_b;
}

/// Encrypts the counter (a, b). An output also serves as the key of the next level of the tree
/// seed > replicate > band > cell.
GERMGRAIN_INLINE Block threefry(const Block& key, std::uint64_t a, std::uint64_t b) {
  const std::uint64_t k0 = key.first, k1 = key.second, k2 = k0 ^ k1 ^ key_parity;
  a += k0;
  b += k1;
  four_rounds<16, 42, 12, 31>(a, b, k1, k2 + 1);
  four_rounds<16, 32, 24, 21>(a, b, k2, k0 + 2);
  four_rounds<16, 42, 12, 31>(a, b, k0, k1 + 3);
  four_rounds<16, 32, 24, 21>(a, b, k1, k2 + 4);
  four_rounds<16, 42, 12, 31>(a, b, k2, k0 + 5);
  return {a, b};
}

/// `threefry` on many counters, in place. The rounds of one counter wait for each other, so a few
/// of them at a time go through all the counters. Call it from a vectorised kernel.
GERMGRAIN_INLINE void threefry_each(const Block& key, std::uint64_t* a, std::uint64_t* b,
                                    std::size_t count) {
  const std::uint64_t k0 = key.first, k1 = key.second, k2 = k0 ^ k1 ^ key_parity;
  const auto each = [=](const auto& rounds) {
    GERMGRAIN_LANES
    for (std::size_t i = 0; i < count; ++i) {
      std::uint64_t x = a[i], y = b[i];
      rounds(x, y);
      a[i] = x, b[i] = y;
    }
  };
  each([=](auto& x, auto& y) { four_rounds<16, 42, 12, 31>(x += k0, y += k1, k1, k2 + 1); });
  each([=](auto& x, auto& y) { four_rounds<16, 32, 24, 21>(x, y, k2, k0 + 2); });
  each([=](auto& x, auto& y) { four_rounds<16, 42, 12, 31>(x, y, k0, k1 + 3); });
  each([=](auto& x, auto& y) { four_rounds<16, 32, 24, 21>(x, y, k1, k2 + 4); });
  each([=](auto& x, auto& y) { four_rounds<16, 42, 12, 31>(x, y, k2, k0 + 5); });
}

/// The independent parts of one replicate.
enum class Branch : std::uint64_t { band = 1, small_balls, huge_balls, everywhere, normals };

inline Block branch(const Block& replicate, Branch part, std::int64_t index = 0) {
  return threefry(replicate, static_cast<std::uint64_t>(part), static_cast<std::uint64_t>(index));
}

/// An odd multiple of 2^-53: never 0, 1/2 or 1, and symmetric about 1/2.
GERMGRAIN_INLINE double uniform(std::uint64_t word) {
  return from_bits(bits_of(1.0) | word >> 12) - (1 - 0x1p-53);
}

/// A coordinate as a counter word. The two zeros are one point.
GERMGRAIN_INLINE std::uint64_t position_word(double x) { return bits_of(x + 0.0); }

/// Variates in sequence from one key, for the few places that draw an unknown number of them.
class Sequence {
 public:
  explicit Sequence(const Block& key) : key_(key) {}

  double next_uniform() {
    if (drawn_++ % 2) return uniform(block_.second);
    block_ = threefry(key_, drawn_, 1);
    return uniform(block_.first);
  }

  double next_exponential() { return -ln2 * portable_log2(next_uniform()); }

  /// A uniform unit vector, from normal pairs by Marsaglia's polar method.
  void next_direction(int dim, double* direction) {
    double squared_norm = 0;
    for (int k = 0; k < dim; k += 2) {
      double x, y, s;
      do {
        x = 2 * next_uniform() - 1;
        y = 2 * next_uniform() - 1;
      } while ((s = x * x + y * y) >= 1);
      const double scale = dim > 2 ? std::sqrt(-portable_log2(s) / s) : 1;
      direction[k] = x * scale;
      if (k + 1 < dim) direction[k + 1] = y * scale;
    }
    for (int k = 0; k < dim; ++k) squared_norm += direction[k] * direction[k];
    for (int k = 0; k < dim; ++k) direction[k] /= std::sqrt(squared_norm);
  }

 private:
  Block key_, block_;
  std::uint64_t drawn_ = 0;
};

}  // namespace detail
}  // namespace germgrain
