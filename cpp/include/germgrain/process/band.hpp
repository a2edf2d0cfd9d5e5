// Radius laws, and the bands of similar radii that they are cut into.
#pragma once

#include <limits>
#include <variant>

#include "germgrain/process/intensity_map.hpp"
#include "germgrain/random/distribution.hpp"
#include "germgrain/support/portable_math.hpp"

namespace germgrain {

/// The density r^(-beta - 1), not normalised, on r_min < r <= r_max.
struct PowerLaw {
  double beta;
  double r_min = 0;
  double r_max = infinity;
};

/// One radius for all balls, a power law, or a probability distribution.
using Radii = std::variant<double, PowerLaw, Distribution>;

namespace detail {

/// The level of balls that count at every site, however close its neighbours.
inline constexpr int any_level = (std::numeric_limits<int>::max)();

/// The cut of a site at which every ball is drawn.
inline constexpr int no_cut = (std::numeric_limits<int>::min)();

/// The balls whose radii lie in one narrow range.
struct Band {
  std::int64_t id = 0;
  int level = any_level;
  double log2_density = 0;  ///< of centres, before truncation
  double scale = 0;         ///< the largest radius before truncation; it shapes the cells
  double reach = 0;         ///< the largest radius after truncation
  double floor = -1;        ///< radii up to this are dropped
  double moat = 0;          ///< balls whose boundary is this near the origin are drawn as walls

  /// The range of radii of a power law, or the range of tail probabilities of a table.
  double low = 0, high = 0;
  const Distribution* table = nullptr;
  /// In flat space, what thins the centres.
  const IntensityMap* map = nullptr;

  void set_power_law(double beta, double from, double to) {
    low = from;
    high = scale = to;
    const double power = std::abs(beta) < 1e-30 ? 1e-30 : beta;
    const double octaves = power * portable_log2(high / low);
    mass_ = octaves * portable_exprel2(-octaves);
    exponent_ = -1 / power;
  }

  bool is_fixed() const { return low == high; }
  bool is_truncated() const { return !table && !is_fixed() && (floor >= low || reach < high); }

  /// Turns uniform variates into radii.
  void shape(double* values, std::size_t count) const {
    if (is_fixed()) {
      std::fill_n(values, count, reach);
    } else if (table) {
      for (std::size_t i = 0; i < count; ++i)
        values[i] = clamped((*table)(low + values[i] * (high - low)), 0, reach);
    } else {
      shape_power_law(values, count);
    }
  }

  /// Taylor's series of radius / reach in 2 variate - 1, for a power law or a fixed radius. Returns
  /// a bound on what the further terms add.
  double expand(float* series, std::size_t terms) const {
    std::fill_n(series, terms, 0.f);
    if (is_fixed()) return series[0] = 1, 0;
    const double middle = 1 - mass_ / 2, ratio = -mass_ / 2 / middle;
    double term = 0.5;
    shape_power_law(&term, 1);
    term /= reach;
    for (std::size_t n = 0; n < terms; ++n) {
      series[n] = static_cast<float>(term);
      term *= (exponent_ - static_cast<double>(n)) / static_cast<double>(n + 1) * ratio;
    }
    // A band spans at most a factor of 2 in radius and in density, so the terms at least halve.
    return 2 * std::abs(term);
  }

 private:
  void shape_power_law(double* values, std::size_t count) const {
    vectorised([values, count, mass = mass_, exponent = exponent_, base = low] {
      // Two loops, because one has a chain of dependencies too long for the processor to overlap.
      GERMGRAIN_LANES
      for (std::size_t i = 0; i < count; ++i) {
        // The second term restores what rounding took from 1 - share, which matters at tiny beta.
        const double share = values[i] * mass, rest = 1 - share;
        values[i] = exponent * (portable_log2(rest) + ((1 - rest) - share) * (1 / ln2));
      }
      GERMGRAIN_LANES
      for (std::size_t i = 0; i < count; ++i) values[i] = base * bounded_exp2(values[i]);
    });
  }

  double mass_ = 0, exponent_ = 0;
};

/// The band edges of a power law. They depend on beta alone, so a truncated law is a subset of
/// the full one; and they are close enough that the density at most halves across a band.
class Ladder {
 public:
  explicit Ladder(double beta)
      : steps_((std::max)(1, static_cast<int>(std::ceil(std::abs(beta))))) {
    for (double within = 0; within < steps_; ++within)
      rungs_.push_back(portable_exp2(within / steps_));
  }

  int octave(int level) const { return level / steps_ - (level % steps_ < 0 ? 1 : 0); }

  double edge(int level) const {
    return std::ldexp(rungs_[static_cast<std::size_t>(level - octave(level) * steps_)],
                      octave(level));
  }

  /// The level with edge(level) <= radius < edge(level + 1), for a positive normal number.
  int level(double radius) const {
    const double mantissa = from_bits((bits_of(radius) << 12 >> 12) | bits_of(1.0));
    int found = (static_cast<int>(bits_of(radius) >> 52) - 1023) * steps_ - 1;
    for (double rung : rungs_) found += rung <= mantissa ? 1 : 0;
    return found;
  }

 private:
  int steps_;
  std::vector<double> rungs_;  ///< the edges from 1 up to 2
};

}  // namespace detail
}  // namespace germgrain
