// How far each site is from the others, which decides how small its balls must get.
#pragma once

#include <vector>

#include "germgrain/geometry/point_tree.hpp"

namespace germgrain::detail {

/// Nearest-neighbour search in the maximum norm, which never underflows and is a lower bound on
/// the Euclidean distance. Equal points are not each other's neighbours.
class NearestSearch {
 public:
  /// `periods` is empty, or the side lengths of a torus that holds the points in [0, length).
  NearestSearch(const PointTree& tree, const std::vector<double>& periods)
      : tree_(tree), periods_(periods) {}

  /// The separations of a leaf's points, which walk the tree together.
  const double* separations(std::uint32_t leaf) {
    leaf_ = leaf;
    first_ = tree_.node(leaf).begin;
    size_ = distinct(leaf);
    best_.assign(whole_vectors(size_), 0);
    std::fill_n(best_.begin(), size_, infinity);
    const std::size_t dim = periods_.empty() ? tree_.dim() : 0;
    vectorised([&] { dim == 2 ? search<2>() : dim == 3 ? search<3>() : search<0>(); });
    if (size_ == 1) best_.assign(tree_.node(leaf).count(), double{best_[0]});
    return best_.data();
  }

 private:
  std::size_t distinct(std::uint32_t leaf) const {
    const Box box = tree_.box(leaf);
    return std::equal(box.low, box.low + box.dim, box.high) ? 1 : tree_.node(leaf).count();
  }

  // Dim is 0 where it is not known at compile time, or the space may be periodic.
  template <std::size_t Dim>
  void search() {
    compare<Dim>(leaf_);
    open_.clear();
    // What hangs beside the path from the root is taken from the leaf up, the nearest first.
    for (std::uint32_t id = 0; id != leaf_;) {
      const PointTree::Node& node = tree_.node(id);
      const bool is_left = first_ < tree_.node(node.left).end;
      const std::uint32_t other = is_left ? node.right : node.left;
      if (gap_to<Dim>(other) < worst_) open_.push_back(other);
      id = is_left ? node.left : node.right;
    }
    while (!open_.empty()) {
      const std::uint32_t id = open_.back();
      open_.pop_back();
      if (!may_improve<Dim>(tree_.box(id))) continue;
      const PointTree::Node& node = tree_.node(id);
      if (node.is_leaf()) {
        compare<Dim>(id);
        continue;
      }
      const double left = gap_to<Dim>(node.left), right = gap_to<Dim>(node.right);
      if (greater(left, right) < worst_) open_.push_back(left <= right ? node.right : node.left);
      if (lesser(left, right) < worst_) open_.push_back(left <= right ? node.left : node.right);
    }
  }

  template <std::size_t Dim>
  double period(std::size_t k) const {
    return Dim || periods_.empty() ? infinity : periods_[k];
  }

  /// At most the distance from any point of the leaf to any of another node.
  template <std::size_t Dim>
  double gap_to(std::uint32_t id) const {
    const Box own = tree_.box(leaf_), box = tree_.box(id);
    double widest = 0;
    for (std::size_t k = 0; k < (Dim ? Dim : box.dim); ++k) {
      const double gap = greater(box.low[k] - own.high[k], own.low[k] - box.high[k]);
      const double span = greater(box.high[k] - own.low[k], own.high[k] - box.low[k]);
      widest = greater(widest, Dim ? gap : lesser(gap, period<Dim>(k) - span));
    }
    return widest;
  }

  /// Visits each point j of the leaf with its distance from the box that `ends(k)` gives.
  template <std::size_t Dim, class Ends, class Visit>
  GERMGRAIN_INLINE void for_each_gap(const Ends& ends, const Visit& visit) {
    const std::size_t count = best_.size();
    if constexpr (Dim > 0) {
      const double* x[Dim];
      double low[Dim], high[Dim];
      for (std::size_t k = 0; k < Dim; ++k)
        x[k] = tree_.column(k) + first_, ends(k, low[k], high[k]);
      GERMGRAIN_LANES
      for (std::size_t j = 0; j < count; ++j) {
        double gap = greater(low[0] - x[0][j], x[0][j] - high[0]);
        for (std::size_t k = 1; k < Dim; ++k)
          gap = greater(gap, greater(low[k] - x[k][j], x[k][j] - high[k]));
        visit(j, gap);
      }
    } else {
      gaps_.assign(count, 0);
      double *gaps = gaps_.data(), low, high;
      for (std::size_t k = 0; k < tree_.dim(); ++k) {
        const double *x = tree_.column(k) + first_, length = period<Dim>(k);
        ends(k, low, high);
        GERMGRAIN_LANES
        for (std::size_t j = 0; j < count; ++j)
          gaps[j] = greater(gaps[j], lesser(nearest_gap(low, high, x[j]),
                                            length - farthest_gap(low, high, x[j])));
      }
      GERMGRAIN_LANES
      for (std::size_t j = 0; j < count; ++j) visit(j, gaps[j]);
    }
  }

  template <std::size_t Dim>
  bool may_improve(const Box& box) {
    const double* best = best_.data();
    std::uint64_t any = 0;
    for_each_gap<Dim>(
        [&](std::size_t k, double& low, double& high) { low = box.low[k], high = box.high[k]; },
        [&](std::size_t j, double gap) { any |= greater(gap, 0) < best[j] ? 1u : 0u; });
    return any != 0;
  }

  template <std::size_t Dim>
  void compare(std::uint32_t leaf) {
    double* best = best_.data();
    const Box own = tree_.box(leaf_);
    for (std::size_t i = tree_.node(leaf).begin, stop = i + distinct(leaf); i < stop; ++i) {
      double apart = 0;
      for (std::size_t k = 0; k < Dim; ++k)
        apart = greater(apart, nearest_gap(own.low[k], own.high[k], tree_.column(k)[i]));
      if (apart > 0 && apart >= worst_) continue;
      for_each_gap<Dim>(
          [&](std::size_t k, double& low, double& high) { low = high = tree_.column(k)[i]; },
          [&](std::size_t j, double gap) { best[j] = lesser(best[j], gap > 0 ? gap : infinity); });
    }
    worst_ = *std::max_element(best, best + size_);
  }

  const PointTree& tree_;
  std::vector<double> periods_, best_, gaps_;
  std::vector<std::uint32_t> open_;
  std::uint32_t leaf_ = 0;
  std::size_t first_ = 0, size_ = 0;
  double worst_ = 0;  ///< the largest of `best_`
};

}  // namespace germgrain::detail
