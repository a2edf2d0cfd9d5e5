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
      : tree_(tree), periods_(periods) {
    periods_.resize(tree.dim(), infinity);
  }

  /// The separations of the `count` points from `first` on, at most `lanes` of one leaf. They walk
  /// the tree together.
  const double* separations(std::size_t first, std::size_t count) {
    first_ = first;
    for (std::size_t j = 0; j < lanes; ++j) best_[j] = j < count ? infinity : 0;
    open_.assign(1, 0);
    vectorised([this] {
      while (!open_.empty()) {
        const std::size_t id = open_.back();
        open_.pop_back();
        if (may_improve(tree_.box(id))) visit(id);
      }
    });
    return best_;
  }

 private:
  GERMGRAIN_INLINE double gap(std::size_t k, double low, double high, std::size_t lane) const {
    const double x = tree_.column(k)[first_ + lane];
    return lesser(nearest_gap(low, high, x), periods_[k] - farthest_gap(low, high, x));
  }

  GERMGRAIN_INLINE void widen(double* gaps, std::size_t k, double low, double high) const {
    GERMGRAIN_LANES
    for (std::size_t j = 0; j < lanes; ++j) gaps[j] = greater(gaps[j], gap(k, low, high, j));
  }

  bool may_improve(const Box& box) const {
    double gaps[lanes] = {};
    for (std::size_t k = 0; k < box.dim; ++k) widen(gaps, k, box.low[k], box.high[k]);
    std::uint64_t any = 0;
    GERMGRAIN_LANES
    for (std::size_t j = 0; j < lanes; ++j) any |= gaps[j] < best_[j] ? 1u : 0u;
    return any != 0;
  }

  double first_gap(const Box& box) const {
    double widest = 0;
    for (std::size_t k = 0; k < box.dim; ++k)
      widest = greater(widest, gap(k, box.low[k], box.high[k], 0));
    return widest;
  }

  void visit(std::size_t id) {
    const PointTree::Node& node = tree_.node(id);
    if (!node.is_leaf()) {
      const bool left_first = first_gap(tree_.box(node.left)) <= first_gap(tree_.box(node.right));
      open_.push_back(left_first ? node.right : node.left);
      return open_.push_back(left_first ? node.left : node.right);
    }
    const Box box = tree_.box(id);
    const bool all_equal = std::equal(box.low, box.low + box.dim, box.high);
    for (std::size_t i = node.begin; i < (all_equal ? node.begin + 1 : node.end); ++i) {
      double gaps[lanes] = {};
      for (std::size_t k = 0; k < box.dim; ++k)
        widen(gaps, k, tree_.column(k)[i], tree_.column(k)[i]);
      GERMGRAIN_LANES
      for (std::size_t j = 0; j < lanes; ++j)
        best_[j] = lesser(best_[j], gaps[j] > 0 ? gaps[j] : infinity);
    }
  }

  const PointTree& tree_;
  std::vector<double> periods_;
  std::vector<std::uint32_t> open_;
  std::size_t first_ = 0;
  double best_[lanes] = {};
};

}  // namespace germgrain::detail
