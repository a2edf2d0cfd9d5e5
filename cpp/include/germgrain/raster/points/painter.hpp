// Adds balls to scattered sites by pushing each batch down the sites' tree.
#pragma once

#include <numeric>
#include <vector>

#include "germgrain/geometry/point_tree.hpp"
#include "germgrain/process/process.hpp"

namespace germgrain::detail {

/// A subtree of sites, or with `end == begin + 1` possibly one site of a leaf.
struct SiteGroup {
  std::uint32_t node, begin, end;
};

class PointPainter final : public Sink {
 public:
  /// `cuts` has one entry for each position of the tree, or none.
  PointPainter(const PointTree& tree, const std::vector<int>& cuts, bool weighted, Worker& worker)
      : tree_(tree), cuts_(cuts), weighted_(weighted), worker_(worker) {}

  /// Position p adds to sums[p - first]. A ball that covers the positions [a, b) whole adds 1 to
  /// runs[a - first] and takes 1 from runs[b - first].
  void write_to(double* sums, double* runs, std::size_t first) {
    sums_ = sums;
    runs_ = runs;
    first_ = first;
  }

  /// Later balls go to those sites of the group whose cut is at most `level`.
  void aim(const SiteGroup& group, int level) {
    group_ = group;
    level_ = level;
  }

  void add(BallBatch& balls) override {
    if (lists_.size() < balls.size) lists_.resize(BallBatch::capacity);
    std::iota(lists_.data(), lists_.data() + balls.size, std::uint16_t{0});
    switch (balls.dim) {
      case 1:
        return push<1>(balls, group_, 0, balls.size);
      case 2:
        return push<2>(balls, group_, 0, balls.size);
      case 3:
        return push<3>(balls, group_, 0, balls.size);
      default:
        return push<0>(balls, group_, 0, balls.size);
    }
  }

  /// Adds a wall to the sites of a subtree whose cut it is not below.
  void add(const Wall& wall, std::size_t id, const Process& process, double coarsest) {
    const PointTree::Node& node = tree_.node(id);
    worker_.spend(8);
    if (!node.is_leaf() || node.count() > lanes) {
      const int side = wall.side(tree_.box(id));
      if (side < 0) return;
      if (side > 0 && !node.is_leaf() && !weighted_) return add_run(node, wall.weight);
    }
    if (!node.is_leaf()) {
      add(wall, node.left, process, coarsest);
      return add(wall, node.right, process, coarsest);
    }
    for (std::size_t i = node.begin; i < node.end; ++i) {
      double value = wall.offset;
      for (std::size_t k = 0; k < tree_.dim(); ++k) value += wall.term(k, tree_.column(k)[i]);
      if (value <= 0 && (wall.radius >= coarsest || wall.radius >= process.smallest_wall(cuts_[i])))
        sums_[i - first_] += wall.weight;
    }
  }

 private:
  // An inner node has two distinct sites, so a ball that covers it is above all their cuts.
  void add_run(const PointTree::Node& node, double count) {
    runs_[node.begin - first_] += count;
    runs_[node.end - first_] -= count;
  }

  // The balls still in play are lists_[from, to). Dim is 0 where it is not known at compile time.
  template <std::size_t Dim>
  void push(BallBatch& balls, const SiteGroup& group, std::size_t from, std::size_t to) {
    const PointTree::Node& node = tree_.node(group.node);
    if (node.is_leaf()) return test_sites<Dim>(balls, group, from, to);
    if (lists_.size() < to + (to - from)) lists_.resize(2 * to);
    worker_.spend(to - from);
    for (std::uint32_t id : {node.left, node.right}) {
      const PointTree::Node& child = tree_.node(id);
      const Box box = tree_.box(id);
      const bool takes_runs = !weighted_ && !child.is_leaf();
      std::size_t kept = to, whole = 0;
      for (std::size_t j = from; j < to; ++j) {
        const std::uint16_t i = lists_[kept] = lists_[j];
        double nearest = 0, farthest = 0;
        for (std::size_t k = 0; k < (Dim ? Dim : balls.dim); ++k) {
          const double low = box.low[k] - balls.anchor[k], high = box.high[k] - balls.anchor[k];
          const double nearby = nearest_gap(low, high, balls.centre(k)[i]);
          const double distant = farthest_gap(low, high, balls.centre(k)[i]);
          nearest += nearby * nearby;
          farthest += distant * distant;
        }
        const double limit = balls.radius()[i] * balls.radius()[i];
        const bool covers = takes_runs & (farthest <= limit);
        whole += covers;
        kept += (nearest <= limit) & !covers;
      }
      if (whole > 0) add_run(child, static_cast<double>(whole));
      if (kept > to) push<Dim>(balls, {id, child.begin, child.end}, to, kept);
    }
  }

  template <std::size_t Dim>
  void test_sites(BallBatch& balls, const SiteGroup& group, std::size_t from, std::size_t to) {
    worker_.spend((to - from) * (group.end - group.begin) / 4);
    vectorised([&] {
      for (std::size_t start = group.begin; start < group.end; start += lanes) {
        const std::size_t count = (std::min)(lanes, group.end - start);
        double* sums = sums_ + (start - first_);
        double total[lanes];
        for (std::size_t j = 0; j < lanes; ++j) total[j] = sums[j];
        for (std::size_t listed = from; listed < to; ++listed)
          test_vector<Dim>(balls, lists_[listed], start, total);
        for (std::size_t j = 0; j < count; ++j)
          if (cuts_.empty() || cuts_[start + j] <= level_) sums[j] = total[j];
      }
    });
  }

  template <std::size_t Dim>
  GERMGRAIN_INLINE void test_vector(BallBatch& balls, std::size_t i, std::size_t start,
                                    double* total) const {
    const double limit = balls.radius()[i] * balls.radius()[i];
    const double weight = weighted_ ? balls.weight()[i] : 1;
    double squared[lanes] = {};
    for (std::size_t k = 0; k < (Dim ? Dim : balls.dim); ++k) {
      const double* x = tree_.column(k) + start;
      const double anchor = balls.anchor[k], centre = balls.centre(k)[i];
      GERMGRAIN_LANES
      for (std::size_t j = 0; j < lanes; ++j) {
        const double gap = (x[j] - anchor) - centre;
        squared[j] += gap * gap;
      }
    }
    GERMGRAIN_LANES
    for (std::size_t j = 0; j < lanes; ++j) total[j] += squared[j] <= limit ? weight : 0.0;
  }

  const PointTree& tree_;
  const std::vector<int>& cuts_;
  bool weighted_;
  Worker& worker_;
  double *sums_ = nullptr, *runs_ = nullptr;
  std::size_t first_ = 0;
  SiteGroup group_{};
  int level_ = 0;
  std::vector<std::uint16_t> lists_;
};

}  // namespace germgrain::detail
