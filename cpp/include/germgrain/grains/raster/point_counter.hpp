// Counts grains, or finds the topmost leaf, at scattered sites. Threads own subtrees of the sites.
#pragma once

#include "germgrain/grains/raster/leaves.hpp"
#include "germgrain/grains/raster/points.hpp"

namespace germgrain::detail::convex {

class GrainsAtPoints final : public Counter {
 public:
  GrainsAtPoints(const Population& population, PointTree sites, int threads, const Monitor& monitor)
      : tree(std::move(sites)), population_(population) {
    divide(0, std::clamp<std::size_t>(tree.count() / 16, 256, 8192));
    std::vector<double> works(parts_.size());
    in_parallel(part_count(), threads, monitor, [&](Worker& worker) {
      const auto task = std::make_unique<Task>(*this, worker);
      for (std::int64_t index; worker.next(index);)
        works[static_cast<std::size_t>(index)] = task->aim(part(index));
    });
    for (double work : works) work_ += work;
    if (population.occludes)
      work_ *= expected_slabs(population, static_cast<double>(tree.node(parts_[0]).count()));
  }

  double work() const override { return work_; }

  double bytes(int) const override {
    return static_cast<double>(tree.count()) * (24 + 20 * static_cast<double>(tree.dim()));
  }

  void run(const Pass& pass, const Output& out) const override {
    const double effort = work_ + static_cast<double>(tree.count());
    const Schedule schedule(part_count(), pass.replicates,
                            effort / static_cast<double>(part_count()));
    in_parallel(schedule.tasks(), pass.threads, pass.monitor, [&](Worker& worker) {
      const auto task = std::make_unique<Task>(*this, worker);
      for (std::int64_t index; worker.next(index);) {
        task->aim(part(schedule.part(index)));
        for (std::int64_t r = schedule.first(index); r < schedule.stop(index); ++r) {
          task->cover(pass.key(r));
          task->write(static_cast<std::size_t>(r) * tree.count(), out);
        }
      }
    });
  }

  /// The slabs of leaves that it takes to cover the sites.
  std::int64_t slabs(const Block& replicate, Worker& worker) const {
    const auto task = std::make_unique<Task>(*this, worker);
    std::int64_t most = 0;
    for (std::uint32_t id : parts_) {
      task->aim(id);
      most = std::max<std::int64_t>(most, task->cover(replicate));
    }
    return most;
  }

  const PointTree tree;

 private:
  /// One thread's buffers.
  class Task final : private SitePainter {
   public:
    Task(const GrainsAtPoints& counter, Worker& worker)
        : SitePainter(counter.population_, counter.tree, worker),
          grains_(counter.population_),
          sites_(counter.tree),
          clusters_(grains_.groups.size()) {}

    /// Returns the work of one draw.
    double aim(std::uint32_t id) {
      node_ = sites_.node(id);
      double work = 0;
      for (std::size_t group = 0; group < clusters_.size(); ++group) {
        clusters_[group].clear();
        work += plan(group, id, clusters_[group]);
      }
      return work;
    }

    /// Returns the number of slabs that it took.
    std::int64_t cover(const Block& replicate) {
      values_.assign(node_.count(), 0);
      depths_.assign(node_.count(), bare);
      for (std::int64_t slab = 0;;) {
        require_slab(slab);
        const Block key = slab_key(replicate, slab++);
        for (std::size_t group = 0; group < clusters_.size(); ++group)
          for (const Cluster& cluster : clusters_[group])
            if (slab == 1 || is_open(cluster.begin, cluster.end)) draw(group, cluster, key);
        for (double& found : depths_) found = found < bare ? closed : bare;
        if (!grains_.occludes || !is_open(node_.begin, node_.end)) return slab;
      }
    }

    void write(std::size_t base, const Output& out) const {
      for (std::size_t i = 0; i < node_.count(); ++i)
        out.store_one(values_[i], grains_.weighted, base + sites_.row(node_.begin + i));
    }

   private:
    // The depths of a site without a leaf so far, and of one that an earlier slab covers.
    static constexpr double bare = 2, closed = -1;

    bool is_open(std::size_t begin, std::size_t end) const {
      const double* all = depths_.data();
      return std::any_of(all + (begin - node_.begin), all + (end - node_.begin),
                         [](double found) { return found != closed; });
    }

    void hit(std::size_t position, const Placed& grain) override {
      const std::size_t i = position - node_.begin;
      if (!grains_.occludes) {
        values_[i] += grain.weight;
      } else if (grain.depth < depths_[i]) {
        depths_[i] = grain.depth;
        values_[i] = grain.weight;
      }
    }

    const Population& grains_;
    const PointTree& sites_;
    std::vector<std::vector<Cluster>> clusters_;
    PointTree::Node node_;
    std::vector<double> values_, depths_;
  };

  std::int64_t part_count() const { return static_cast<std::int64_t>(parts_.size()); }
  std::uint32_t part(std::int64_t index) const { return parts_[static_cast<std::size_t>(index)]; }

  void divide(std::uint32_t id, std::size_t largest) {
    const PointTree::Node& node = tree.node(id);
    if (node.is_leaf() || node.count() <= largest) return parts_.push_back(id);
    divide(node.left, largest);
    divide(node.right, largest);
  }

  const Population& population_;
  std::vector<std::uint32_t> parts_;
  double work_ = 0;
};

}  // namespace germgrain::detail::convex
