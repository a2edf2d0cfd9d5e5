// Which scattered sites a grain covers, and which of them share a draw.
#pragma once

#include "germgrain/geometry/point_tree.hpp"
#include "germgrain/grains/drawer.hpp"

namespace germgrain::detail::convex {

/// The sites of a node of the tree, or a single one of them.
struct Cluster {
  std::uint32_t node, begin, end;
};

class SitePainter : public GrainSink {
 public:
  SitePainter(const Population& population, const PointTree& tree, Worker& worker)
      : drawer_(population, worker), population_(population), tree_(tree), worker_(worker) {}

  /// Appends the cheapest clusters under a node for one group of grains, and returns their work.
  double plan(std::size_t group, std::uint32_t id, std::vector<Cluster>& clusters) {
    const PointTree::Node& node = tree_.node(id);
    const Cluster whole{id, node.begin, node.end};
    const std::size_t listed = clusters.size();
    double together = 0, apart = infinity;
    if (!population_.groups[group].source->is_indexed()) {
      worker_.spend(32);
      together = work(group, whole);
      if (!(together <= 2 * work(group, {id, node.begin, node.begin + 1}))) {
        apart = node.is_leaf() ? 0 : plan(group, node.left, clusters);
        if (!node.is_leaf()) apart += plan(group, node.right, clusters);
        for (std::uint32_t i = node.begin; node.is_leaf() && i < node.end && !(apart >= together);
             ++i)
          apart += work(group, clusters.emplace_back(Cluster{id, i, i + 1}));
      }
    }
    if (apart < together) return apart;
    clusters.resize(listed);
    clusters.push_back(whole);
    return together;
  }

  /// Calls `hit` for each site of the cluster and each grain of the group that covers it.
  void draw(std::size_t group, const Cluster& cluster, const Block& key) {
    cluster_ = cluster;
    drawer_.draw(group, box(cluster), key, *this);
  }

  void add(const Placed* grains, std::size_t count) override {
    for (std::size_t i = 0; i < count; ++i) {
      visit(grains[i], cluster_);
      if (queued_ > 0) finish(grains[i]);
    }
  }

 protected:
  virtual void hit(std::size_t position, const Placed& grain) = 0;

 private:
  static constexpr std::size_t capacity = 128;

  Box box(const Cluster& cluster) {
    if (cluster.end - cluster.begin > 1) return tree_.box(cluster.node);
    tree_.copy_point(cluster.begin, point_.data());
    return {tree_.dim(), point_.data(), point_.data()};
  }

  // Starting a draw costs as much as a few grains.
  double work(std::size_t group, const Cluster& cluster) {
    return work_of(population_, group, box(cluster)) + 4;
  }

  void visit(const Placed& grain, const Cluster& cluster) {
    const PointTree::Node& node = tree_.node(cluster.node);
    if (!node.is_leaf() && cluster.end - cluster.begin > 1) {
      for (std::uint32_t id : {node.left, node.right})
        if (!grain.misses(tree_.box(id)))
          visit(grain, {id, tree_.node(id).begin, tree_.node(id).end});
      return;
    }
    const std::size_t dim = tree_.dim(), v = v_axis(dim);
    for (std::uint32_t i = cluster.begin; i < cluster.end; ++i) {
      double apart = 0;
      for (std::size_t k = 0; k < dim; ++k) {
        const double offset = tree_.column(k)[i] - grain.centre[k];
        apart = greater(apart, greater(grain.low[k] - offset, offset - grain.high[k]));
      }
      positions_[queued_] = i;
      first_[queued_] = dim == 3 ? tree_.column(0)[i] - grain.centre[0] : 0;
      second_[queued_] = tree_.column(v)[i] - grain.centre[v];
      if ((queued_ += apart > 0 ? 0u : 1u) == capacity) finish(grain);
    }
    worker_.spend(cluster.end - cluster.begin);
  }

  void finish(const Placed& grain) {
    const std::size_t dim = tree_.dim(), count = std::exchange(queued_, 0);
    population_.shape.spans(grain.lengths, grain.lines(dim, first_, second_, count), from_, to_);
    for (std::size_t i = 0; i < count; ++i) {
      const double offset = tree_.column(dim - 1)[positions_[i]] - grain.centre[dim - 1];
      if (offset >= from_[i] && offset <= to_[i]) hit(positions_[i], grain);
    }
  }

  Drawer drawer_;
  const Population& population_;
  const PointTree& tree_;
  Worker& worker_;
  Cluster cluster_{};
  Vector point_{};
  std::size_t queued_ = 0;
  std::uint32_t positions_[capacity];
  double first_[capacity] = {}, second_[capacity] = {}, from_[capacity], to_[capacity];
};

}  // namespace germgrain::detail::convex
