// A binary tree of boxes over points, built by counting sorts of up to 256 ways at a time.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <memory>
#include <numeric>
#include <vector>

#include "germgrain/geometry/box.hpp"
#include "germgrain/geometry/sites.hpp"
#include "germgrain/support/parallel.hpp"

namespace germgrain::detail {

class PointTree {
 public:
  /// Holds the points at positions [begin, end). Children come after their parent.
  struct Node {
    std::uint32_t begin = 0, end = 0, left = 0, right = 0;
    bool is_leaf() const { return left == 0; }
    std::size_t count() const { return end - begin; }
  };

  /// Leaves hold at most `leaf_size` points, or any number of equal ones.
  PointTree(const Points& points, std::size_t leaf_size, int threads, const Monitor& monitor)
      : dim_(points.dim()),
        stride_(points.count() + lanes),
        leaf_size_(leaf_size),
        rows_(points.count()),
        columns_(new double[stride_ * dim_]) {
    std::iota(rows_.begin(), rows_.end(), 0u);
    nodes_.push_back({0, static_cast<std::uint32_t>(points.count())});
    std::vector<std::uint32_t> tops;
    split(points, nodes_, 0, tops);

    std::vector<std::vector<Node>> subtrees(tops.size());
    in_parallel(static_cast<std::int64_t>(tops.size()), points.count() < 8192 ? 1 : threads,
                monitor, [&](Worker& worker) {
                  for (std::int64_t task; worker.next(task);) {
                    const auto top = static_cast<std::size_t>(task);
                    subtrees[top] = grow(points, nodes_[tops[top]], worker);
                  }
                });
    for (std::size_t top = 0; top < tops.size(); ++top) graft(tops[top], subtrees[top]);
    for (std::size_t k = 0; k < dim_; ++k)
      std::fill_n(&columns_[k * stride_ + points.count()], lanes, 0.0);
    fit_boxes([](std::size_t) { return 0.0; });
  }

  /// Makes each box hold the ball of radius `padding(position)` around each of its points.
  template <class Padding>
  void fit_boxes(const Padding& padding) {
    bounds_.resize(nodes_.size() * 2 * dim_);
    for (std::size_t id = nodes_.size(); id-- > 0;) {
      const Node& at = nodes_[id];
      for (std::size_t k = 0; k < dim_; ++k) {
        double low = infinity, high = -infinity;
        if (at.is_leaf()) {
          for (std::size_t i = at.begin; i < at.end; ++i) {
            low = lesser(low, column(k)[i] - padding(i));
            high = greater(high, column(k)[i] + padding(i));
          }
        } else {
          low = lesser(box(at.left).low[k], box(at.right).low[k]);
          high = greater(box(at.left).high[k], box(at.right).high[k]);
        }
        bounds_[2 * id * dim_ + k] = low;
        bounds_[(2 * id + 1) * dim_ + k] = high;
      }
    }
  }

  std::size_t dim() const { return dim_; }
  std::size_t count() const { return rows_.size(); }
  std::size_t node_count() const { return nodes_.size(); }
  const Node& node(std::size_t id) const { return nodes_[id]; }
  Box box(std::size_t id) const {
    return {dim_, &bounds_[2 * id * dim_], &bounds_[(2 * id + 1) * dim_]};
  }

  /// Coordinate k of the points in tree order, followed by a vector of slack.
  const double* column(std::size_t k) const { return &columns_[k * stride_]; }

  /// The caller's row of the point at a position.
  std::size_t row(std::size_t position) const { return rows_[position]; }

  void copy_point(std::size_t position, double* point) const {
    for (std::size_t k = 0; k < dim_; ++k) point[k] = column(k)[position];
  }

  double longest_point() const {
    double longest = 0;
    for (std::size_t i = 0; i < count(); ++i) {
      double squared = 0;
      for (std::size_t k = 0; k < dim_; ++k) squared += column(k)[i] * column(k)[i];
      longest = greater(longest, squared);
    }
    return std::sqrt(longest);
  }

 private:
  using Starts = std::array<std::uint32_t, 257>;

  std::vector<Node> grow(const Points& points, const Node& top, Worker& worker) {
    std::vector<Node> nodes{top};
    for (std::vector<std::uint32_t> open{0}; !open.empty();) {
      const std::uint32_t id = open.back();
      open.pop_back();
      const std::size_t waiting = open.size();
      worker.spend(nodes[id].count());
      split(points, nodes, id, open);
      if (!nodes[id].is_leaf()) continue;
      open.resize(waiting);
      for (std::size_t k = 0; k < dim_; ++k)
        for (std::size_t i = nodes[id].begin; i < nodes[id].end; ++i)
          columns_[k * stride_ + i] = points[rows_[i]][k];
    }
    return nodes;
  }

  void graft(std::uint32_t top, std::vector<Node>& subtree) {
    const auto shift = static_cast<std::uint32_t>(nodes_.size() - 1);
    for (Node& at : subtree)
      if (!at.is_leaf()) at.left += shift, at.right += shift;
    nodes_[top] = subtree[0];
    nodes_.insert(nodes_.end(), subtree.begin() + 1, subtree.end());
  }

  /// Sorts a node's points into buckets, hangs those below it, and lists them in `ends`.
  void split(const Points& points, std::vector<Node>& nodes, std::uint32_t id,
             std::vector<std::uint32_t>& ends) {
    const Node at = nodes[id];
    if (at.count() <= leaf_size_) return ends.push_back(id);
    std::uint32_t* rows = &rows_[at.begin];
    const std::vector<std::uint8_t> keys = bucket_keys(points, rows, at.count());
    Starts starts{};
    for (std::uint8_t key : keys) ++starts[key + 1u];
    std::partial_sum(starts.begin(), starts.end(), starts.begin());
    const std::vector<std::uint32_t> unsorted(rows, rows + at.count());
    Starts next = starts;
    for (std::size_t i = 0; i < keys.size(); ++i) rows[next[keys[i]]++] = unsorted[i];
    for (std::uint32_t& start : starts) start += at.begin;
    hang(nodes, id, starts.data(), 256, ends);
  }

  /// Each bit of a key halves the axis that is then the longest.
  std::vector<std::uint8_t> bucket_keys(const Points& points, const std::uint32_t* rows,
                                        std::size_t count) const {
    std::vector<double> low(dim_), extent(dim_);
    for (std::size_t k = 0; k < dim_; ++k) {
      double least = infinity, most = -infinity;
      for (std::size_t i = 0; i < count; ++i) {
        least = lesser(least, points[rows[i]][k]);
        most = greater(most, points[rows[i]][k]);
      }
      low[k] = least;
      extent[k] = most - least;
    }
    std::vector<double> remaining = extent;
    std::vector<std::size_t> halved;
    while (halved.size() < 8 && (count + count / 4) >> halved.size() > leaf_size_) {
      const auto longest = std::max_element(remaining.begin(), remaining.end());
      halved.push_back(static_cast<std::size_t>(longest - remaining.begin()));
      *longest /= 2;
    }
    std::vector<std::uint8_t> keys(count);
    for (std::size_t k = 0; k < dim_; ++k) {
      std::array<std::uint8_t, 256> spread{};
      int cells = 1;
      for (std::size_t bit = halved.size(); bit-- > 0;) {
        if (halved[bit] != k) continue;
        std::transform(spread.begin(), spread.begin() + cells, spread.begin() + cells,
                       [&](unsigned key) { return static_cast<std::uint8_t>(key | 128u >> bit); });
        cells *= 2;
      }
      if (cells == 1 || extent[k] == 0) continue;
      const double least = low[k], width = extent[k];
      std::uint8_t* key = keys.data();
      for (std::size_t i = 0; i < count; ++i) {
        const auto cell = static_cast<int>((points[rows[i]][k] - least) / width * cells);
        key[i] |= spread[static_cast<std::size_t>((std::min)(cell, cells - 1))];
      }
    }
    return keys;
  }

  void hang(std::vector<Node>& nodes, std::uint32_t id, const std::uint32_t* starts,
            std::size_t buckets, std::vector<std::uint32_t>& ends) const {
    if (buckets == 1 || nodes[id].count() <= leaf_size_) return ends.push_back(id);
    const std::size_t half = buckets / 2;
    if (starts[half] == starts[buckets]) return hang(nodes, id, starts, half, ends);
    if (starts[half] == starts[0]) return hang(nodes, id, starts + half, half, ends);
    const auto left = static_cast<std::uint32_t>(nodes.size());
    nodes[id].left = left;
    nodes[id].right = left + 1;
    nodes.push_back({starts[0], starts[half]});
    nodes.push_back({starts[half], starts[buckets]});
    hang(nodes, left, starts, half, ends);
    hang(nodes, left + 1, starts + half, half, ends);
  }

  std::size_t dim_, stride_, leaf_size_;
  std::vector<std::uint32_t> rows_;
  std::unique_ptr<double[]> columns_;
  std::vector<Node> nodes_;
  std::vector<double> bounds_;
};

}  // namespace germgrain::detail
