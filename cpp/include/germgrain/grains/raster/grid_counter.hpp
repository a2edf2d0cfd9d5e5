// Counts grains on a grid. A long grain meets many tiles, so a thread draws the grains of a block
// of tiles once, keeps those that meet it, and paints each tile from that list.
#pragma once

#include "germgrain/grains/drawer.hpp"
#include "germgrain/grains/raster/rows.hpp"
#include "germgrain/raster/canvas.hpp"
#include "germgrain/raster/request.hpp"

namespace germgrain::detail::convex {

/// The work of drawing for each of the tiles.
inline double work_of(const Population& population, const Tiling& tiling) {
  Tile tile(population.dim);
  tiling.select(tiling.typical(), tile);
  return work_of(population, tile.box()) * static_cast<double>(tiling.count());
}

class GrainsOnGrid final : public Counter {
 public:
  GrainsOnGrid(const Population& population, const Grid& grid, int threads)
      : population_(population),
        grid_(grid),
        tile_sites_(static_cast<std::int64_t>(
            clamped(grid.size() / 8, 4096, population.weighted ? 65536 : 131072))),
        blocks_(grid, population.periods, tile_sites_),
        work_(work_of(population, blocks_)) {
    const double most_kept = lesser(4e6, 24e6 / threads) / sizeof(Placed);
    double least = work_;
    for (std::int64_t sites = 2 * tile_sites_; sites < tile_sites_ << 10; sites *= 2) {
      const Tiling larger(grid, population.periods, sites);
      const double work = work_of(population, larger);
      if (larger.count() < 8 * threads || kept(larger) > most_kept) break;
      // Looking a kept grain up for a tile takes a quarter of the time of drawing one.
      const double effort =
          work + kept(larger) * grid.size() / static_cast<double>(tile_sites_) / 4;
      if (!(effort < least)) continue;
      least = effort;
      blocks_ = larger;
      work_ = work;
      keeps_ = true;
    }
  }

  double work() const override { return work_; }

  double bytes(int threads) const override {
    return threads * (16.0 * static_cast<double>(tile_sites_) +
                      (keeps_ ? 2 * kept(blocks_) * sizeof(Placed) : 0));
  }

  void run(const Pass& pass, const Output& out) const override {
    const Schedule schedule(blocks_.count(), pass.replicates,
                            (work_ + grid_.size() / 8) / static_cast<double>(blocks_.count()));
    in_parallel(schedule.tasks(), pass.threads, pass.monitor, [&](Worker& worker) {
      const auto task = std::make_unique<Task>(*this, worker);
      for (std::int64_t index; worker.next(index);)
        for (std::int64_t r = schedule.first(index); r < schedule.stop(index); ++r)
          task->run(schedule.part(index), r, slab_key(pass.key(r)), out);
    });
  }

 private:
  /// Keeps the grains of a block.
  struct Keeper final : GrainSink {
    Keeper(const Tile& its_block, const Population& source) : block(its_block), owner(source) {}

    void add(const Placed* grains, std::size_t count) override {
      const std::size_t last = block.axes.size() - 1;
      for (const Placed* grain = grains; grain < grains + count; ++grain) {
        const bool is_long =
            grain->high[last] - grain->low[last] > block.high[last] - block.low[last];
        if (!(is_long && grain->passes_by(block.box(), owner.shape, owner.view)))
          kept.push_back(*grain);
      }
    }

    const Tile& block;
    const Population& owner;
    std::vector<Placed> kept;
  };

  /// One thread's buffers.
  class Task final : private RowPainter {
   public:
    Task(const GrainsOnGrid& counter, Worker& worker)
        : RowPainter(counter.population_.shape, worker),
          counter_(counter),
          drawer_(counter.population_, worker),
          block_(counter.grid_.dim()),
          tile_(counter.grid_.dim()),
          keeper_(block_, counter.population_) {}

    void run(std::int64_t index, std::int64_t replicate, const Block& key, const Output& out) {
      counter_.blocks_.select(index, block_);
      if (!counter_.keeps_) {
        begin(counter_.blocks_, block_);
        drawer_.draw(block_.box(), key, *this);
        return write(block_, block_.position.data(), replicate, out);
      }
      keeper_.kept.clear();
      drawer_.draw(block_.box(), key, keeper_);
      const Tiling tiles(Grid(block_.axes), {}, counter_.tile_sites_);
      for (std::int64_t i = 0; i < tiles.count(); ++i) {
        tiles.select(i, tile_);
        begin(tiles, tile_);
        add_meeting(keeper_.kept.data(), keeper_.kept.size(), tile_.box(), *this);
        worker_.spend(keeper_.kept.size());
        for (std::size_t k = 0; k < tile_.axes.size(); ++k) tile_.position[k] += block_.position[k];
        write(tile_, tile_.position.data(), replicate, out);
      }
    }

   private:
    void begin(const Tiling& tiles, const Tile& tile) {
      if (tiles.canvas_size() > size_ || tiles.width() > width_) {
        size_ = std::max<std::size_t>(size_, tiles.canvas_size());
        width_ = std::max<std::size_t>(width_, tiles.width());
        canvas_.emplace(size_, width_, counter_.population_.weighted, worker_);
      }
      canvas_->begin(0);
      aim(tile);
    }

    void paint(const Run* runs, std::size_t run_count, const std::int32_t* start,
               const std::int32_t* stop, std::size_t count) override {
      for (std::size_t i = 0; canvas_->is_weighted() && i < run_count; ++i)
        std::fill(weights_ + runs[i].begin, weights_ + runs[i].end, runs[i].weight);
      canvas_->add_spans(start, stop, weights_, count);
    }

    void write(const Tile& tile, const std::int64_t* corner, std::int64_t replicate,
               const Output& out) {
      flush();
      const auto count = static_cast<std::size_t>(tile.axes.back().count);
      for_each_row(tile, corner, counter_.grid_, replicate,
                   [&](std::size_t offset, std::size_t at) {
                     canvas_->write_row(offset, count, {}, out, at);
                   });
    }

    const GrainsOnGrid& counter_;
    Drawer drawer_;
    Tile block_, tile_;
    Keeper keeper_;
    std::optional<Canvas> canvas_;
    std::size_t size_ = 0, width_ = 0;
    double weights_[capacity];
  };

  /// About how many grains meet a block: the kinematic formula, for boxes.
  double kept(const Tiling& blocks) const {
    Tile block(grid_.dim());
    blocks.select(blocks.typical(), block);
    const Region region(block.box(), population_.view);
    Vector b{};
    for (std::size_t k = 0; k < grid_.dim(); ++k) b[k] = region.box.high[k] - region.box.low[k];
    const auto sum = [](const Vector& s) { return s[0] + s[1] + s[2]; };
    const auto faces = [](const Vector& s) { return s[0] * s[1] + s[1] * s[2] + s[2] * s[0]; };
    double count = 0;
    for (const Population::Group& group : population_.groups) {
      const Vector& g = group.sides;
      count += group.density * (grid_.dim() == 2 ? faces(b) + faces(g) + sum(b) * sum(g) * (2 / pi)
                                                 : b[0] * b[1] * b[2] + g[0] * g[1] * g[2] +
                                                       (faces(b) * sum(g) + faces(g) * sum(b)) / 2);
    }
    return 1.5 * count;
  }

  const Population& population_;
  Grid grid_;
  std::int64_t tile_sites_;
  Tiling blocks_;
  double work_;
  bool keeps_ = false;
};

}  // namespace germgrain::detail::convex
