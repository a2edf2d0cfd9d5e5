// Trigonometry from + - * / alone, for the reasons given in portable_math.hpp. Angles are in turns.
#pragma once

#include "germgrain/support/portable_math.hpp"

namespace germgrain::detail {

struct SineCosine {
  double sine, cosine;
};

GERMGRAIN_INLINE SineCosine sine_cosine(double turns) {
  const double reduced = turns - nearest_integer(turns), quarters = nearest_integer(4 * reduced);
  const double x = (reduced - quarters / 4) * (2 * pi), s = x * x, s2 = s * s, s4 = s2 * s2;
  const double odd = ((-1. / 6 + s * (1. / 120)) + s2 * (-1. / 5040 + s * (1. / 362880))) +
                     s4 * ((-1. / 39916800 + s * (1. / 6227020800)) +
                           s2 * (-1. / 1307674368000 + s * (1. / 355687428096000)));
  const double even = ((-1. / 2 + s * (1. / 24)) + s2 * (-1. / 720 + s * (1. / 40320))) +
                      s4 * ((-1. / 3628800 + s * (1. / 479001600)) +
                            s2 * (-1. / 87178291200 + s * (1. / 20922789888000)));
  const double sine = x + x * s * odd, cosine = 1 + s * even;
  // The cosine and sine of the whole quarter turns, which run from -2 to 2.
  const double along = 1 - std::abs(quarters), across = quarters * (2 - std::abs(quarters));
  return {sine * along + cosine * across, cosine * along - sine * across};
}

/// The angle of (x, y) where neither is negative; 0 at the origin.
GERMGRAIN_INLINE double quadrant_angle(double y, double x) {
  // Turning back by 0, 1/16 or 1/8 of a turn leaves a tangent below 0.2.
  const double a = lesser(x, y), b = greater(greater(x, y), 1e-300);
  const bool second = a > 0.198912367379658 * b, third = a > 0.668178637919299 * b;
  const double slope = third ? 1.0 : second ? 0.41421356237309504880 : 0.0;
  const double base = third ? 0.125 : second ? 0.0625 : 0.0;
  const double t = (a - slope * b) / (b + slope * a), s = t * t, s2 = s * s, s4 = s2 * s2;
  const double series = ((1 - s * (1. / 3)) + s2 * (1. / 5 - s * (1. / 7))) +
                        s4 * (((1. / 9 - s * (1. / 11)) + s2 * (1. / 13 - s * (1. / 15))) +
                              s4 * ((1. / 17 - s * (1. / 19)) + s2 * (1. / 21)));
  const double angle = base + t * series * (0.5 / pi);
  return y > x ? 0.25 - angle : angle;
}

/// The angle of (x, y), from -1/2 to 1/2.
GERMGRAIN_INLINE double angle_of(double y, double x) {
  const double angle = quadrant_angle(std::abs(y), std::abs(x));
  const double upper = x < 0 ? 0.5 - angle : angle;
  return y < 0 ? -upper : upper;
}

struct HalfTanh {
  double value, complement;  ///< tanh(x / 2), and one less its square
};

GERMGRAIN_INLINE HalfTanh half_tanh(double x) {
  const double fall = bounded_exp2(lesser(x, 700) * (-1 / ln2)), nearby = lesser(x, ln2 / 2);
  const double series = nearby * exprel_near_zero(-nearby), inverse = 1 / (1 + fall);
  return {(x <= ln2 / 2 ? series : 1 - fall) * inverse, 4 * fall * inverse * inverse};
}

}  // namespace germgrain::detail
