// Balls too small to hold two sites. They add an independent Poisson count to each site, keyed by
// its position, so infinitely many of them cost one variate.
#pragma once

#include <deque>
#include <optional>

#include "germgrain/process/model.hpp"
#include "germgrain/random/poisson.hpp"

namespace germgrain::detail {

/// A site's key has two parts, so that a grid derives one for each row and column, not each site.
/// The row key descends from the small balls' key through the leading coordinates.
GERMGRAIN_INLINE Block row_key(const Block& parent, std::uint64_t coordinate) {
  return threefry(parent, coordinate, 0);
}

GERMGRAIN_INLINE std::uint64_t column_seed(const Block& key, std::uint64_t last_coordinate) {
  return threefry(key, last_coordinate, 1).first;
}

GERMGRAIN_INLINE std::uint64_t site_word(std::uint64_t row, std::uint64_t column) {
  return splitmix(row + column);
}

/// The law of the number of small balls at a site, and its outline where that is worth having.
struct SmallCounts : PoissonTable {
  using PoissonTable::PoissonTable;
  std::vector<std::int32_t> slots;
};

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
    return level + (radius < separation / 2 && ladder_.edge(level + 1) <= separation / 2 ? 1 : 0);
  }

  double radius(int cut) const { return ladder_.edge(cut); }

  double mean(int cut) const {
    return portable_exp2(
        portable_log2(model_.intensity()) +
        model_.space().log2_small_ball_volume(law_.beta, lesser(radius(cut), law_.r_max)));
  }

  /// Must be called for each cut before threads use it, for about so many sites in rows.
  void prepare(int cut, double sites = 0) {
    if (tables_.empty()) lowest_ = cut;
    for (; cut < lowest_; --lowest_) tables_.emplace_front();
    const auto at = static_cast<std::size_t>(cut - lowest_);
    if (at >= tables_.size()) tables_.resize(at + 1);
    if (tables_[at]) return;
    require_mean_count(mean(cut));
    SmallCounts& counts = tables_[at].emplace(mean(cut));
    if (sites > 4096 && mean(cut) < 1e4) counts.slots = counts.outline();
  }

  const SmallCounts& table(int cut) const {
    return *tables_[static_cast<std::size_t>(cut - lowest_)];
  }

  /// Under a stretch, gaps between sites and keys are taken after axis k is scaled by this. There
  /// a ball reaches as far as its radius along each axis, as it does without a stretch.
  double gain(std::size_t k) const { return model_.stretch() ? model_.stretch()->gain(k) : 1; }

  bool is_thinned() const { return model_.intensity_map() != nullptr; }

  /// A coordinate as it enters a key.
  std::uint64_t word(std::size_t k, double x) const {
    return position_word(model_.space().snapped(k, x * gain(k)));
  }

  /// The count, or the sum of weights, at the site with this row key and column seed.
  double at(const Block& row, std::uint64_t column, const PoissonTable& counts,
            Worker& worker) const {
    return total(counts(site_word(row.first, column)), row, column, worker);
  }

  /// The same under an intensity map, for a site that lies at `point`. Each ball gets the centre
  /// that it otherwise needs not: a radius, weighted by its volume, and a place within that.
  double thinned_at(const Block& row, std::uint64_t column, int cut, const double* point,
                    Worker& worker) const {
    const int dim = model_.space().dim();
    Sequence random(threefry(row, column, 3));
    std::int32_t kept = 0;
    for (std::int32_t left = table(cut)(site_word(row.first, column)); left > 0; --left) {
      double direction[256], octaves = portable_log2(random.next_uniform()) / (dim - law_.beta);
      octaves += portable_log2(random.next_uniform()) / dim;
      const double distance = lesser(radius(cut), law_.r_max) * portable_exp2(octaves);
      random.next_direction(dim, direction);
      const auto centre = [&](std::size_t k) { return point[k] + distance * direction[k]; };
      kept += model_.intensity_map()->keeps(centre, random.next_uniform()) ? 1 : 0;
      worker.spend(32);
    }
    return total(kept, row, column, worker);
  }

 private:
  double total(std::int32_t count, const Block& row, std::uint64_t column, Worker& worker) const {
    if (count == 0 || !model_.weights()) return count;
    Sequence random(threefry(row, column, 2));
    double sum = 0;
    for (std::int32_t i = 0; i < count; ++i) {
      sum += (*model_.weights())(random.next_uniform());
      worker.spend(8);
    }
    return sum;
  }

  const Model& model_;
  PowerLaw law_;
  Ladder ladder_;
  int lowest_ = 0;
  std::deque<std::optional<SmallCounts>> tables_;  ///< for each cut from the lowest up
};

}  // namespace germgrain::detail
