// Adds balls to scattered sites by pushing each batch down the sites' tree.
#pragma once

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
    switch (balls.dim) {
      case 1:
        return add_all<1>(balls);
      case 2:
        return add_all<2>(balls);
      case 3:
        return add_all<3>(balls);
      default:
        return add_all<0>(balls);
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
    if (!node.is_leaf() && node.count() > few_sites) {
      add(wall, node.left, process, coarsest);
      return add(wall, node.right, process, coarsest);
    }
    vectorised([&, is_coarse = wall.radius >= coarsest] {
      for (std::size_t start = node.begin; start < node.end; start += few_sites) {
        const std::size_t count = (std::min)(few_sites, node.end - start);
        double values[few_sites], *sums = sums_ + (start - first_);
        std::fill_n(values, few_sites, wall.offset);
        for (std::size_t k = 0; k < tree_.dim(); ++k) {
          const double* x = tree_.column(k) + start;
          GERMGRAIN_LANES
          for (std::size_t j = 0; j < whole_vectors(count); ++j) values[j] += wall.term(k, x[j]);
        }
        for (std::size_t j = 0; !is_coarse && j < count; ++j)
          if (wall.radius < process.smallest_wall(cuts_[start + j])) values[j] = 1;
        GERMGRAIN_LANES
        for (std::size_t j = 0; j < count; ++j) sums[j] += values[j] <= 0 ? wall.weight : 0.0;
      }
    });
  }

 private:
  static constexpr std::size_t bunch = 32, most_sites = 128, most_nodes = 96;
  /// So many sites cost less to test in vectors than to descend to.
  static constexpr std::size_t few_sites = 96;

  template <std::size_t Dim>
  void add_all(BallBatch& balls) {
    std::size_t listed = 0;
    for (std::size_t first = 0; first < balls.size; first += bunch) {
      const std::size_t stop = (std::min)(first + bunch, balls.size);
      if constexpr (Dim > 0)
        if (!weighted_ && find_sites<Dim>(balls, first, stop)) {
          vectorised([&] { count_at_sites<Dim>(balls, first, stop); });
          continue;
        }
      for (std::size_t i = first; i < stop; ++i) lists_[listed++] = static_cast<std::uint16_t>(i);
    }
    if (listed > 0) push<Dim>(balls, group_, 0, listed);
  }

  /// Balls that follow each other lie close. Lists the sites in the box around these, if few.
  template <std::size_t Dim>
  bool find_sites(BallBatch& balls, std::size_t first, std::size_t stop) {
    found_ = 0;
    if (group_.end - group_.begin == 1) {
      sites_[0] = group_.begin;
      found_ = cuts_.empty() || cuts_[group_.begin] <= level_ ? 1 : 0;
      return true;
    }
    const Box all = tree_.box(group_.node);
    double low[Dim], high[Dim], radius = 0, expected = group_.end - group_.begin;
    std::fill_n(low, Dim, infinity);
    std::fill_n(high, Dim, -infinity);
    for (std::size_t i = first; i < stop; ++i) {
      radius = greater(radius, balls.radius()[i]);
      for (std::size_t k = 0; k < Dim; ++k)
        low[k] = lesser(low[k], balls.centre(k)[i]), high[k] = greater(high[k], balls.centre(k)[i]);
    }
    for (std::size_t k = 0; k < Dim; ++k) {
      // The last term is for squares that underflow.
      const double reach = radius + (radius + greater(-low[k], high[k])) * 0x1p-48 + 1e-150;
      low[k] -= reach, high[k] += reach;
      if (balls.anchor[k] != 0) return false;
      expected *= lesser((high[k] - low[k]) / (all.high[k] - all.low[k]), 1);
    }
    if (expected > 2 * most_sites) return false;
    std::uint32_t open[most_nodes + 2] = {group_.node};
    for (std::size_t next = 0, count = 1; next < count; ++next) {
      const PointTree::Node& node = tree_.node(open[next]);
      if (count > most_nodes) return false;
      if (node.is_leaf()) {
        if (found_ + node.count() > most_sites) return false;
        for (std::uint32_t i = node.begin; i < node.end; ++i) {
          bool inside = cuts_.empty() || cuts_[i] <= level_;
          for (std::size_t k = 0; k < Dim; ++k) {
            const double x = tree_.column(k)[i];
            inside &= (x >= low[k]) & (x <= high[k]);
          }
          sites_[found_] = i;
          found_ += inside ? 1u : 0u;
        }
        continue;
      }
      for (std::uint32_t id : {node.left, node.right}) {
        const Box box = tree_.box(id);
        bool meets = true;
        for (std::size_t k = 0; k < Dim; ++k)
          meets &= (box.high[k] >= low[k]) & (box.low[k] <= high[k]);
        open[count] = id;
        count += meets ? 1u : 0u;
      }
    }
    return true;
  }

  template <std::size_t Dim>
  void count_at_sites(BallBatch& balls, std::size_t first, std::size_t stop) {
    const double *radius = balls.radius(), *centre[Dim];
    for (std::size_t k = 0; k < Dim; ++k) centre[k] = balls.centre(k);
    for (std::size_t j = 0; j < found_; ++j) {
      double x[Dim];
      for (std::size_t k = 0; k < Dim; ++k) x[k] = tree_.column(k)[sites_[j]] - balls.anchor[k];
      std::int64_t count = 0;
      GERMGRAIN_LANES
      for (std::size_t i = first; i < stop; ++i) {
        double squared = (x[0] - centre[0][i]) * (x[0] - centre[0][i]);
        for (std::size_t k = 1; k < Dim; ++k)
          squared += (x[k] - centre[k][i]) * (x[k] - centre[k][i]);
        count += squared <= radius[i] * radius[i] ? 1 : 0;
      }
      sums_[sites_[j] - first_] += static_cast<double>(count);
    }
  }

  // An inner node has two distinct sites, so a ball that covers it is above all their cuts.
  void add_run(const PointTree::Node& node, double count) {
    runs_[node.begin - first_] += count;
    runs_[node.end - first_] -= count;
  }

  // The balls still in play are lists_[from, to). Dim is 0 where it is not known at compile time.
  template <std::size_t Dim>
  void push(BallBatch& balls, const SiteGroup& group, std::size_t from, std::size_t to) {
    const PointTree::Node& node = tree_.node(group.node);
    if (node.is_leaf() || node.count() <= few_sites) return test_sites<Dim>(balls, group, from, to);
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
  std::uint32_t sites_[most_sites] = {};
  std::size_t found_ = 0;
};

}  // namespace germgrain::detail
