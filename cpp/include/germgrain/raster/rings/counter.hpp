// Counts a process on a grid of rings. Belts of rings are cut into sectors, and threads own those.
#pragma once

#include <numeric>

#include "germgrain/raster/grid/counter.hpp"
#include "germgrain/raster/rings/painter.hpp"

namespace germgrain::detail {

class RingCounter final : public Counter {
 public:
  /// `cuts` has one entry for each ring of the grid if the process has small balls.
  RingCounter(const Process& process, const RingWindow& window, std::vector<int> cuts)
      : process_(process), window_(window), grid_(window.grid), cuts_(std::move(cuts)) {
    const std::int64_t budget = tile_budget(window.size(), process.weighted);
    for (std::int64_t first = window.first; first < window.stop; first += belts_.back().rings) {
      Belt belt{first, 0, count_, 1, 0};
      std::int64_t longest = 0;
      while (first + belt.rings < window.stop && belt.rings * (std::min)(longest, widest) < budget)
        longest = (std::max)(longest, window.width(grid_.ring(first + belt.rings++)));
      belt.sectors = (longest + widest - 1) / widest;
      belt.stride = row_stride((longest + belt.sectors - 1) / belt.sectors);
      canvas_size_ = (std::max)(canvas_size_, static_cast<std::size_t>(belt.rings * belt.stride));
      count_ += belt.sectors;
      belts_.push_back(belt);
    }
    estimate_work();
  }

  double work() const override { return work_; }
  double bytes(int threads) const override {
    return 32.0 * threads * static_cast<double>(canvas_size_);
  }

  void run(const Pass& pass, const Output& out) const override {
    const Schedule schedule(count_, pass.replicates,
                            (work_ + window_.size() / 8) / static_cast<double>(count_));
    in_parallel(schedule.tasks(), pass.threads, pass.monitor, [&](Worker& worker) {
      RingTile tile;
      Canvas canvas(canvas_size_, widest, process_.weighted, worker);
      RingPainter painter(grid_, tile, canvas);
      SinkQueue queue(process_.space, painter, worker);
      std::vector<Stage> stages;
      AlignedVector<std::uint64_t> words, columns;
      for (std::int64_t task; worker.next(task);) {
        select(schedule.part(task), tile);
        list_stages(tile, stages);
        painter.begin();
        const std::int64_t first_word = process_.small_balls ? list_words(tile, words) : 0;
        for (std::int64_t r = schedule.first(task); r < schedule.stop(task); ++r) {
          const Block key = pass.key(r);
          canvas.begin(process_.everywhere(key, worker) - pass.pin(r));
          for (const Stage& stage : stages) {
            if (stage.changes_rings) painter.aim(stage.source->level);
            stage.source->draw(stage.box(), key, queue);
          }
          SmallRow small_row;
          if (process_.small_balls)
            small_row = SmallRow(*process_.small_balls, cuts_[0], key, words, columns);
          write(tile, canvas, r, small_row, first_word, out);
        }
      }
    });
  }

 private:
  static constexpr std::int64_t widest = 1024;

  struct Belt {
    std::int64_t first_ring, rings, first_tile, sectors, stride;
  };

  /// A source, and the box around the sites of a tile that count it.
  struct Stage {
    const Source* source;
    bool changes_rings;
    double ends[6];
    Sector sector;
    Box box() const { return {3, ends, ends + 3, nullptr, infinity, {}, &sector}; }
  };

  void select(std::int64_t index, RingTile& tile) const {
    const Belt& belt = *std::partition_point(belts_.begin(), belts_.end(), [&](const Belt& b) {
      return b.first_tile + b.sectors <= index;
    });
    const std::int64_t sector = index - belt.first_tile;
    tile.first_ring = belt.first_ring;
    tile.stride = belt.stride;
    tile.rows.clear();
    for (std::int64_t i = belt.first_ring; i < belt.first_ring + belt.rings; ++i) {
      const Ring ring = grid_.ring(i);
      const std::int64_t width = window_.width(ring), first = width * sector / belt.sectors;
      const int cut = cuts_.empty() ? no_cut : cuts_[static_cast<std::size_t>(i)];
      tile.rows.push_back(
          {ring, window_.first_column + first, width * (sector + 1) / belt.sectors - first, cut});
    }
  }

  // Sources come in rising levels, so once one counts on every ring all later ones do.
  void list_stages(const RingTile& tile, std::vector<Stage>& stages) const {
    int coarsest = no_cut;
    for (const RingTile::Row& row : tile.rows) coarsest = (std::max)(coarsest, row.cut);
    stages.clear();
    Stage stage{};
    for (const auto& source : process_.sources) {
      stage.changes_rings = stages.empty() || stages.back().source->level < coarsest;
      stage.source = source.get();
      if (!stage.changes_rings || tile.enclose(source->level, stage.ends, stage.sector))
        stages.push_back(stage);
    }
  }

  // Each belt is judged by one of its sectors.
  void estimate_work() {
    RingTile tile;
    std::vector<Stage> stages;
    for (const Belt& belt : belts_) {
      select(belt.first_tile + belt.sectors / 3, tile);
      list_stages(tile, stages);
      double each = process_.work_everywhere();
      for (const Stage& stage : stages)
        if (!stage.source->is_indexed()) each += stage.source->work(stage.box()).total();
      for (const RingTile::Row& row : tile.rows)
        each += static_cast<double>(row.count) * process_.weights_per_site(row.cut);
      work_ += each * static_cast<double>(belt.sectors);
    }
    for (const auto& source : process_.sources)
      if (source->is_indexed()) work_ += source->work({}).total();
  }

  /// A site's small balls are keyed by its ring and its index there. Returns the first index.
  static std::int64_t list_words(const RingTile& tile, AlignedVector<std::uint64_t>& words) {
    std::int64_t first = tile.rows[0].first, stop = first;
    for (const RingTile::Row& row : tile.rows) {
      first = (std::min)(first, row.first);
      stop = (std::max)(stop, row.first + row.count);
    }
    words.resize(static_cast<std::size_t>(stop - first));
    std::iota(words.begin(), words.end(), static_cast<std::uint64_t>(first));
    return first;
  }

  void write(const RingTile& tile, Canvas& canvas, std::int64_t replicate,
             const SmallRow& small_row, std::int64_t first_word, const Output& out) const {
    // The place in the output of the current ring's site 0.
    std::int64_t start =
        replicate * static_cast<std::int64_t>(window_.size()) - window_.first_column +
        static_cast<std::int64_t>(
            RingWindow{grid_, window_.first, tile.first_ring, 0, window_.columns}.size());
    std::int64_t offset = 0;
    SmallRow inner = small_row;
    for (const RingTile::Row& row : tile.rows) {
      if (small_row.balls) {
        inner.counts = &small_row.balls->table(row.cut);
        inner.columns = small_row.columns + (row.first - first_word);
        inner.key = row_key(row_key(small_row.key, position_word(row.ring.z)),
                            static_cast<std::uint64_t>(row.ring.count));
      }
      canvas.write_row(static_cast<std::size_t>(offset), static_cast<std::size_t>(row.count), inner,
                       out, static_cast<std::size_t>(start + row.first));
      start += window_.width(row.ring);
      offset += tile.stride;
    }
  }

  const Process& process_;
  RingWindow window_;
  const RingGrid& grid_;
  std::vector<int> cuts_;
  std::vector<Belt> belts_;
  std::int64_t count_ = 0;
  std::size_t canvas_size_ = 0;
  double work_ = 0;
};

}  // namespace germgrain::detail
