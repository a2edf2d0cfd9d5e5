// Counts a process at scattered sites. Threads own subtrees of the sites.
#pragma once

#include <vector>

#include "germgrain/process/process.hpp"
#include "germgrain/raster/points/site_groups.hpp"
#include "germgrain/raster/request.hpp"
#include "germgrain/raster/small_row.hpp"

namespace germgrain::detail {

inline constexpr std::size_t sites_per_leaf = 32;

class PointCounter final : public Counter {
 public:
  /// `cuts` has one entry for each position of the tree if the process has small balls.
  /// Under a stretch the tree holds the images, and `unmapped` the rows of the sites themselves.
  PointCounter(const Process& process, PointTree tree, std::vector<int> cuts, int threads,
               const Monitor& monitor, std::vector<double> unmapped = {})
      : process_(process),
        tree_(std::move(tree)),
        cuts_(std::move(cuts)),
        unmapped_(std::move(unmapped)) {
    // The parts do not depend on the thread count, so neither does any rounding.
    divide(0, std::clamp<std::size_t>(tree_.count() / 16, 256, 8192));
    if (!cuts_.empty()) find_lowest_cuts();
    groups_.resize(parts_.size());
    std::vector<double> works(parts_.size());
    in_parallel(part_count(), threads, monitor, [&](Worker& worker) {
      SiteGrouper planner = grouper(worker);
      for (std::int64_t task; worker.next(task);)
        works[static_cast<std::size_t>(task)] = plan_part(planner, static_cast<std::size_t>(task));
    });
    const double each = process.work_everywhere();
    for (double work : works) work_ += work + each;
    for (const auto& source : process.sources)
      if (source->is_indexed()) work_ += source->work(tree_.box(0)).total();
    if (process.weighted || (process.small_balls && process.small_balls->is_thinned()))
      for (int cut : cuts_) work_ += process.weights_per_site(cut);
  }

  double work() const override { return work_; }

  double bytes(int) const override {
    return static_cast<double>(tree_.count()) *
           (36 + (process_.stretch() ? 36 : 20) * static_cast<double>(tree_.dim()));
  }

  const PointTree& tree() const { return tree_; }

  SiteGrouper grouper(Worker& worker) const { return {tree_, cuts_, lowest_cuts_, worker}; }

  void run(const Pass& pass, const Output& out) const override {
    const double effort = work_ + static_cast<double>(tree_.count());
    const Schedule schedule(part_count(), pass.replicates,
                            effort / static_cast<double>(part_count()));
    in_parallel(schedule.tasks(), pass.threads, pass.monitor, [&](Worker& worker) {
      Task state(*this, pass, worker);
      for (std::int64_t task; worker.next(task);)
        state.run(static_cast<std::size_t>(schedule.part(task)), schedule.first(task),
                  schedule.stop(task), out);
    });
  }

 private:
  /// One thread's buffers.
  class Task {
   public:
    Task(const PointCounter& counter, const Pass& pass, Worker& worker)
        : counter_(counter),
          process_(counter.process_),
          tree_(counter.tree_),
          pass_(pass),
          worker_(worker),
          grouper_(counter.grouper(worker)),
          painter_(tree_, counter.cuts_, process_.weighted, worker),
          queue_(process_.space, painter_, worker) {}

    void run(std::size_t index, std::int64_t first, std::int64_t stop, const Output& out) {
      const std::uint32_t part = counter_.parts_[index];
      node_ = tree_.node(part);
      stride_ = node_.count() + lanes;
      keys_.clear();
      for (std::int64_t r = first; r < stop; ++r) keys_.push_back(pass_.key(r));
      sums_.assign(stride_ * keys_.size(), 0);
      runs_.assign(stride_ * keys_.size(), 0);
      const auto& kept = counter_.groups_[index];
      for (std::size_t s = 0; s < process_.sources.size(); ++s) {
        const Source* source = process_.sources[s].get();
        if (s >= kept.size()) grouper_.plan(*source, part);
        for (const SiteGroup& group : s < kept.size() ? kept[s] : grouper_.groups()) {
          const Box box = grouper_.box(group);
          painter_.aim(group, source->level);
          for (std::size_t j = 0; j < keys_.size(); ++j) {
            select(j);
            source->draw(box, keys_[j], queue_);
          }
        }
      }
      if (process_.walls) add_walls(part);
      for (std::size_t j = 0; j < keys_.size(); ++j)
        write(j, first + static_cast<std::int64_t>(j), out);
    }

   private:
    void select(std::size_t j) {
      painter_.write_to(&sums_[j * stride_], &runs_[j * stride_], node_.begin);
    }

    void add_walls(std::uint32_t part) {
      const int* cuts = counter_.cuts_.data();
      const double coarsest = process_.smallest_wall(
          process_.small_balls ? *std::max_element(cuts + node_.begin, cuts + node_.end) : no_cut);
      for (std::size_t j = 0; j < keys_.size(); ++j) {
        select(j);
        process_.walls->for_each(keys_[j], wall_, [&](const Wall& wall) {
          painter_.add(wall, part, process_, coarsest);
        });
      }
    }

    void write(std::size_t j, std::int64_t replicate, const Output& out) {
      double shared = process_.everywhere(keys_[j], worker_) - pass_.pin(replicate);
      const Block small_key = branch(keys_[j], Branch::small_balls);
      const std::size_t base = static_cast<std::size_t>(replicate) * tree_.count();
      // The stores land anywhere in the output, and overlap only in a loop of their own.
      double* values = &sums_[j * stride_];
      for (std::size_t i = 0; i < node_.count(); ++i) values[i] += shared += runs_[j * stride_ + i];
      for (std::size_t i = 0; process_.small_balls && i < node_.count(); i += block)
        add_small_balls(node_.begin + i, (std::min)(block, node_.count() - i), small_key,
                        values + i);
      for (std::size_t i = 0; i < node_.count(); ++i)
        out.store_one(values[i], process_.weighted, base + tree_.row(node_.begin + i));
    }

    void add_small_balls(std::size_t first, std::size_t count, const Block& root,
                         double* values) const {
      const SmallBalls& balls = *process_.small_balls;
      std::uint64_t words[block], key_firsts[block], key_seconds[block];
      std::fill_n(key_firsts, count, root.first);
      std::fill_n(key_seconds, count, root.second);
      for (std::size_t k = 0, dim = tree_.dim(); k < dim; ++k) {
        for (std::size_t i = 0; i < count; ++i)
          words[i] = process_.stretch()
                         ? balls.word(k, counter_.unmapped_[tree_.row(first + i) * dim + k])
                         : position_word(tree_.column(k)[first + i]);
        vectorised([&, count] {
          if (k + 1 == dim) return SmallRow::to_column_seeds(root, words, count);
          GERMGRAIN_LANES
          for (std::size_t i = 0, end = count; i < end; ++i) {
            const Block key = row_key({key_firsts[i], key_seconds[i]}, words[i]);
            key_firsts[i] = key.first, key_seconds[i] = key.second;
          }
        });
      }
      for (std::size_t i = 0; i < count; ++i) {
        const Block key{key_firsts[i], key_seconds[i]};
        const int cut = counter_.cuts_[first + i];
        if (!balls.is_thinned()) {
          values[i] += balls.at(key, words[i], balls.table(cut), worker_);
          continue;
        }
        double point[256];
        tree_.copy_point(first + i, point);
        values[i] += balls.thinned_at(key, words[i], cut, point, worker_);
      }
    }

    static constexpr std::size_t block = most_leading;

    const PointCounter& counter_;
    const Process& process_;
    const PointTree& tree_;
    const Pass& pass_;
    Worker& worker_;
    SiteGrouper grouper_;
    PointPainter painter_;
    SinkQueue queue_;
    Wall wall_;
    PointTree::Node node_;
    std::size_t stride_ = 0;
    std::vector<Block> keys_;
    std::vector<double> sums_, runs_;
  };

  std::int64_t part_count() const { return static_cast<std::int64_t>(parts_.size()); }

  /// Returns the work of a part. Its groups are kept for the run while they take little memory.
  double plan_part(SiteGrouper& planner, std::size_t index) {
    double work = 0;
    std::size_t entries = 0;
    for (const auto& source : process_.sources) {
      work += planner.plan(*source, parts_[index]);
      entries += planner.groups().size() + 4;
      if (entries <= tree_.node(parts_[index]).count()) groups_[index].push_back(planner.groups());
    }
    return work;
  }

  void divide(std::uint32_t id, std::size_t largest) {
    const PointTree::Node& node = tree_.node(id);
    if (node.is_leaf() || node.count() <= largest) return parts_.push_back(id);
    divide(node.left, largest);
    divide(node.right, largest);
  }

  void find_lowest_cuts() {
    lowest_cuts_.resize(tree_.node_count());
    for (std::size_t id = tree_.node_count(); id-- > 0;) {
      const PointTree::Node& node = tree_.node(id);
      lowest_cuts_[id] = node.is_leaf()
                             ? *std::min_element(cuts_.data() + node.begin, cuts_.data() + node.end)
                             : (std::min)(lowest_cuts_[node.left], lowest_cuts_[node.right]);
    }
  }

  const Process& process_;
  PointTree tree_;
  std::vector<int> cuts_, lowest_cuts_;
  std::vector<double> unmapped_;
  std::vector<std::uint32_t> parts_;
  std::vector<std::vector<std::vector<SiteGroup>>> groups_;  ///< by part, then by source
  double work_ = 0;
};

}  // namespace germgrain::detail
