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
      : tree_(tree), periods_(periods), point_(tree.dim()) {
    periods_.resize(tree.dim(), infinity);
  }

  double separation(std::size_t position) {
    tree_.copy_point(position, point_.data());
    best_ = infinity;
    visit(0);
    return best_;
  }

 private:
  double gap(std::size_t k, double low, double high) const {
    return lesser(nearest_gap(low, high, point_[k]),
                  periods_[k] - farthest_gap(low, high, point_[k]));
  }

  double gap(const Box& box) const {
    double widest = 0;
    for (std::size_t k = 0; k < box.dim; ++k)
      widest = greater(widest, gap(k, box.low[k], box.high[k]));
    return widest;
  }

  void visit(std::size_t id) {
    const PointTree::Node& node = tree_.node(id);
    if (node.is_leaf()) {
      const Box box = tree_.box(id);
      const bool all_equal = std::equal(box.low, box.low + box.dim, box.high);
      for (std::size_t i = node.begin; i < (all_equal ? node.begin + 1 : node.end); ++i) {
        double widest = 0;
        for (std::size_t k = 0; k < box.dim; ++k)
          widest = greater(widest, gap(k, tree_.column(k)[i], tree_.column(k)[i]));
        best_ = lesser(best_, widest > 0 ? widest : infinity);
      }
      return;
    }
    const double left = gap(tree_.box(node.left)), right = gap(tree_.box(node.right));
    if (lesser(left, right) < best_) visit(left <= right ? node.left : node.right);
    if (greater(left, right) < best_) visit(left <= right ? node.right : node.left);
  }

  const PointTree& tree_;
  std::vector<double> periods_, point_;
  double best_ = infinity;
};

}  // namespace germgrain::detail
