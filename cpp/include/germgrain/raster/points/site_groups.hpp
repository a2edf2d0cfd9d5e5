// Chooses, for one band, which scattered sites share a draw: near ones do, far ones do not, and
// those whose cut is above the band are left out.
#pragma once

#include <vector>

#include "germgrain/raster/points/painter.hpp"

namespace germgrain::detail {

class SiteGrouper {
 public:
  /// `lowest_cuts` has the lowest cut under each node, and is empty if `cuts` is.
  SiteGrouper(const PointTree& tree, const std::vector<int>& cuts,
              const std::vector<int>& lowest_cuts, Worker& worker)
      : tree_(tree), cuts_(cuts), lowest_cuts_(lowest_cuts), worker_(worker), point_(tree.dim()) {}

  /// Finds the cheapest groups under a node and returns their work.
  double plan(const Source& source, std::uint32_t id) {
    groups_.clear();
    const PointTree::Node& node = tree_.node(id);
    const double together = source.is_indexed() ? 0 : source.work(tree_.box(id)).total() + set_up;
    // A few balls for each site cost less than looking for a better way.
    if (!source.is_indexed() &&
        !(together <= 4 * counting(node, source.level) && source.resolves(tree_.box(id))))
      return descend(source, id);
    groups_.push_back({id, node.begin, node.end});
    return together;
  }

  const std::vector<SiteGroup>& groups() const { return groups_; }

  /// Valid until the next call.
  Box box(const SiteGroup& group) {
    return group.end - group.begin > 1 ? tree_.box(group.node) : site_box(group.begin);
  }

 private:
  // What starting a draw costs, in balls.
  static constexpr double set_up = 4;

  /// How many of a node's sites count the balls of this level, under infinitely many small balls.
  double counting(const PointTree::Node& node, int level) const {
    if (cuts_.empty()) return 0;
    int count = 0;
    for (std::size_t i = node.begin; i < node.end; ++i) count += cuts_[i] <= level ? 1 : 0;
    return count;
  }

  Box site_box(std::size_t position) {
    tree_.copy_point(position, point_.data());
    return {tree_.dim(), point_.data(), point_.data()};
  }

  double descend(const Source& source, std::uint32_t id) {
    if (!cuts_.empty() && lowest_cuts_[id] > source.level) return 0;
    worker_.spend(32);
    const PointTree::Node& node = tree_.node(id);
    const double together = source.work(tree_.box(id)).total() + set_up;
    const std::size_t listed = groups_.size();
    double apart = infinity;
    if (!(together <= 2 * (source.work(site_box(node.begin)).total() + set_up)) ||
        !source.resolves(tree_.box(id)))
      apart = node.is_leaf() ? split_leaf(source, id, together)
                             : descend(source, node.left) + descend(source, node.right);
    if (apart < together || (std::isnan(together) && apart < infinity)) return apart;
    groups_.resize(listed);
    groups_.push_back({id, node.begin, node.end});
    return together;
  }

  double split_leaf(const Source& source, std::uint32_t id, double enough) {
    double sum = 0;
    for (std::uint32_t i = tree_.node(id).begin; i < tree_.node(id).end && !(sum >= enough); ++i) {
      if (!cuts_.empty() && cuts_[i] > source.level) continue;
      sum += source.work(site_box(i)).total() + set_up;
      groups_.push_back({id, i, i + 1});
    }
    return sum;
  }

  const PointTree& tree_;
  const std::vector<int>& cuts_;
  const std::vector<int>& lowest_cuts_;
  Worker& worker_;
  std::vector<double> point_;
  std::vector<SiteGroup> groups_;
};

}  // namespace germgrain::detail
