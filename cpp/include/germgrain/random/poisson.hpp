// Poisson variates by inversion: one word in, one count out, increasing with the mean.
#pragma once

#include <algorithm>
#include <cstdint>
#include <iomanip>
#include <vector>

#include "germgrain/support/require.hpp"

namespace germgrain::detail {

/// The largest expected count at a site. It leaves 32-bit counters 30,000 deviations of room.
inline constexpr double largest_mean_count = 1e9;

inline void require_mean_count(double mean) {
  if (mean <= largest_mean_count) return;
  throw BudgetError(text("this request needs about ", std::setprecision(3), mean,
                         " balls over one site, past the limit of 1e9; lower the intensity"));
}

class PoissonTable {
 public:
  explicit PoissonTable(double mean = 0) {
    require(mean >= 0 && mean <= largest_mean_count, "a Poisson mean must be in [0, 1e9], got ",
            mean);
    // Probabilities relative to the mode, out to where a 64-bit word cannot tell them from 0.
    const double negligible = 0x1p-80, mode = std::floor(mean);
    std::vector<double> mass{1};
    for (double k = mode; k > 0 && mass.back() > negligible; --k)
      mass.push_back(mass.back() * k / mean);
    least_ = static_cast<std::int32_t>(mode) - static_cast<std::int32_t>(mass.size() - 1);
    std::reverse(mass.begin(), mass.end());
    for (double k = mode + 1; mass.back() > negligible; ++k) mass.push_back(mass.back() * mean / k);

    for (std::size_t k = mass.size() - 1; k-- > 0;) mass[k] += mass[k + 1];
    above_.assign(mass.size(), 0);
    for (std::size_t k = 0; k + 1 < mass.size(); ++k)
      above_[k] =
          static_cast<std::uint64_t>((std::min)(mass[k + 1] / mass[0], 1 - 0x1p-53) * 0x1p64);

    while (std::size_t{1} << (64 - shift_) < 4 * mass.size()) --shift_;
    guide_.resize(std::size_t{1} << (64 - shift_));
    std::uint32_t k = 0;
    for (std::size_t slot = guide_.size(); slot-- > 0;) {
      while ((std::uint64_t{slot + 1} << shift_) - 1 < above_[k]) ++k;
      guide_[slot] = k;
    }
  }

  std::int32_t operator()(std::uint64_t word) const {
    std::uint32_t k = guide_[word >> shift_];
    // The first step is too likely for a branch.
    k += word < above_[k] ? 1u : 0u;
    while (word < above_[k]) ++k;
    return least_ + static_cast<std::int32_t>(k);
  }

  /// A count for each value of a word's leading `outline_bits`, or -1 where those leave it open.
  static constexpr int outline_bits = 12;
  std::vector<std::int32_t> outline() const {
    std::vector<std::int32_t> counts(1 << outline_bits);
    constexpr std::uint64_t step = std::uint64_t{1} << (64 - outline_bits);
    for (std::size_t slot = counts.size(), k = 0; slot-- > 0;) {
      while (slot * step + (step - 1) < above_[k]) ++k;
      counts[slot] = slot * step < above_[k] ? -1 : least_ + static_cast<std::int32_t>(k);
    }
    return counts;
  }

  std::int32_t least() const { return least_; }
  bool always_zero() const { return least_ == 0 && above_[0] == 0; }

  /// The count exceeds least() + k exactly when the word is below this.
  std::uint64_t threshold(std::size_t k) const { return k < above_.size() ? above_[k] : 0; }

 private:
  std::int32_t least_ = 0;
  int shift_ = 63;
  std::vector<std::uint64_t> above_;
  std::vector<std::uint32_t> guide_;
};

}  // namespace germgrain::detail
