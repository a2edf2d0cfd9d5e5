// Elementary functions from + - * / alone. The C library's differ in the last bit between
// platforms and do not vectorise; whatever decides a seed's balls goes through these instead.
#pragma once

#include <cmath>
#include <cstdint>
#include <cstring>

#include "germgrain/support/simd.hpp"

namespace germgrain::detail {

inline constexpr double pi = 3.14159265358979323846;
inline constexpr double ln2 = 0.69314718055994530942;

GERMGRAIN_INLINE std::uint64_t bits_of(double value) {
  std::uint64_t bits;
  std::memcpy(&bits, &value, sizeof bits);
  return bits;
}

GERMGRAIN_INLINE double from_bits(std::uint64_t bits) {
  double value;
  std::memcpy(&value, &bits, sizeof value);
  return value;
}

GERMGRAIN_INLINE std::int32_t float_bits(float value) {
  std::int32_t bits;
  std::memcpy(&bits, &value, sizeof bits);
  return bits;
}

// By value and without NaN rules, so that they compile to single vector instructions.
GERMGRAIN_INLINE double lesser(double a, double b) { return a < b ? a : b; }
GERMGRAIN_INLINE double greater(double a, double b) { return a > b ? a : b; }
GERMGRAIN_INLINE double clamped(double x, double low, double high) {
  return lesser(greater(x, low), high);
}

/// Adding this pushes the fraction out of a double below 2^51.
inline constexpr double rounder = 0x1.8p52;

GERMGRAIN_INLINE double nearest_integer(double x) { return (x + rounder) - rounder; }

/// Base-2 logarithm of a positive normal number, to a few ulps.
GERMGRAIN_INLINE double portable_log2(double x) {
  // Split x = m 2^e with m between sqrt(1/2) and sqrt(2); then ln m = 2 atanh((m-1)/(m+1)).
  const std::uint64_t biased = (bits_of(x) + (bits_of(1.0) - bits_of(0.7071067811865476))) >> 52;
  const double m = from_bits(bits_of(x) - (biased << 52) + bits_of(1.0));
  const double e = from_bits(bits_of(0x1p52) | biased) - (0x1p52 + 1023);
  const double t = (m - 1) / (m + 1), s = t * t, s2 = s * s, s4 = s2 * s2;
  const double series = ((1 + s * (1. / 3)) + s2 * (1. / 5 + s * (1. / 7))) +
                        s4 * (((1. / 9 + s * (1. / 11)) + s2 * (1. / 13 + s * (1. / 15))) +
                              s4 * (1. / 17 + s * (1. / 19)));
  return e + t * series * (2 / ln2);
}

/// (e^y - 1) / y for |y| <= ln(2) / 2.
GERMGRAIN_INLINE double exprel_near_zero(double y) {
  const double y2 = y * y, y4 = y2 * y2;
  const double low = (1 + y * (1. / 2)) + y2 * (1. / 6 + y * (1. / 24));
  const double middle = (1. / 120 + y * (1. / 720)) + y2 * (1. / 5040 + y * (1. / 40320));
  const double high = (1. / 362880 + y * (1. / 3628800)) +
                      y2 * (1. / 39916800 + y * (1. / 479001600)) + y4 * (1. / 6227020800);
  return low + y4 * (middle + y4 * high);
}

/// 2^x for |x| <= 1022, to a few ulps; exact at integers.
GERMGRAIN_INLINE double bounded_exp2(double x) {
  const double shifted = x + rounder, y = (x - (shifted - rounder)) * ln2;
  return (1 + y * exprel_near_zero(y)) * from_bits((bits_of(shifted) + 1023) << 52);
}

inline double portable_exp2(double x) {
  return x < -1022 ? 0 : x > 1022 ? infinity : bounded_exp2(x);
}

/// (2^x - 1) / x, without cancellation near x = 0.
inline double portable_exprel2(double x) {
  return std::abs(x) <= 0.5 ? ln2 * exprel_near_zero(x * ln2) : (portable_exp2(x) - 1) / x;
}

/// Base-2 logarithm of the integral of r^(power - 1) over 0 < low < r < high.
inline double log2_power_integral(double power, double low, double high) {
  const double octaves = portable_log2(high) - portable_log2(low);
  return power * portable_log2(power > 0 ? high : low) +
         portable_log2(octaves * portable_exprel2(-std::abs(power) * octaves));
}

inline double unit_ball_volume(int dim) {
  double volume = dim % 2 ? 2 : 1;
  for (int k = 2 + dim % 2; k <= dim; k += 2) volume *= 2 * pi / k;
  return volume;
}

}  // namespace germgrain::detail
