// Balls too small to hold two sites. They add an independent Poisson count to each site, keyed by
// its position, so infinitely many of them cost one variate.
#pragma once

#include <map>

#include "germgrain/process/model.hpp"
#include "germgrain/random/poisson.hpp"

namespace germgrain::detail {

/// A site's cut is a level of the ladder: the balls of lower levels are its small balls.
class SmallBalls {
 public:
  explicit SmallBalls(const Model& model)
      : model_(model), law_(std::get<PowerLaw>(model.radii())), ladder_(law_.beta) {}

  /// The cut of a site that is at least `separation` from every other.
  int cut(double separation) const {
    require(separation >= smallest_length,
            "distinct sites must be at least 1e-100 apart under infinitely many small balls, got ",
            separation);
    const double radius = lesser(separation / 2, lesser(law_.r_max, largest_length));
    const int level = ladder_.level(radius);
    return level + (ladder_.edge(level + 1) <= separation / 2 ? 1 : 0);
  }

  double radius(int cut) const { return ladder_.edge(cut); }

  double mean(int cut) const {
    return portable_exp2(
        portable_log2(model_.intensity()) +
        model_.space().log2_small_ball_volume(law_.beta, lesser(radius(cut), law_.r_max)));
  }

  /// Must be called for each cut before threads use it.
  void prepare(int cut) {
    if (tables_.count(cut)) return;
    require(mean(cut) <= largest_mean_count, "the mean count at a site must be at most 1e9, got ",
            mean(cut), " from the small balls alone; lower the intensity or raise hurst");
    tables_.emplace(cut, PoissonTable(mean(cut)));
  }

  const PoissonTable& table(int cut) const { return tables_.at(cut); }

  /// A coordinate as it enters a key.
  std::uint64_t word(std::size_t k, double x) const {
    return position_word(model_.space().snapped(k, x));
  }

  /// The count, or the sum of weights, at the site with this key.
  double at(const Block& site, const PoissonTable& counts, Worker& worker) const {
    const std::int32_t count = counts(site.first);
    if (!model_.weights()) return count;
    Sequence random(site);
    double sum = 0;
    for (std::int32_t i = 0; i < count; ++i) {
      sum += (*model_.weights())(random.next_uniform());
      worker.spend(8);
    }
    return sum;
  }

 private:
  const Model& model_;
  PowerLaw law_;
  Ladder ladder_;
  std::map<int, PoissonTable> tables_;
};

/// Adds counts of up to `Most` without a branch, then mends the rare larger ones.
template <std::size_t Most>
void add_low_counts(const PoissonTable& table, const std::uint64_t* words, std::size_t count,
                    std::int32_t* row) {
  std::uint64_t beyond = 0;
  vectorised([&, words, count, row] {
    std::uint64_t thresholds[Most + 1], any = 0;
    for (std::size_t k = 0; k <= Most; ++k) thresholds[k] = table.threshold(k);
    GERMGRAIN_LANES
    for (std::size_t i = 0; i < count; ++i) {
      std::uint64_t found = 0;
      for (std::size_t k = 0; k < Most; ++k) found = words[i] < thresholds[k] ? k + 1 : found;
      any |= words[i] < thresholds[Most] ? 1u : 0u;
      row[i] += static_cast<std::int32_t>(found);
    }
    beyond = any;
  });
  if (!beyond) return;
  for (std::size_t i = 0; i < count; ++i)
    row[i] += std::max(0, table(words[i]) - static_cast<std::int32_t>(Most));
}

/// Adds a Poisson count to each entry of a row, one for each random word.
inline void add_counts(const PoissonTable& table, const std::uint64_t* words, std::size_t count,
                       std::int32_t* row) {
  const std::uint64_t rare = std::uint64_t{1} << 50;
  if (table.least() == 0 && instruction_set() != InstructionSet::portable) {
    if (table.threshold(3) < rare) return add_low_counts<3>(table, words, count, row);
    if (table.threshold(9) < rare) return add_low_counts<9>(table, words, count, row);
  }
  for (std::size_t i = 0; i < count; ++i) row[i] += table(words[i]);
}

}  // namespace germgrain::detail
