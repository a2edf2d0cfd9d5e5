// Counts a process on a grid, tile by tile. Threads own tiles, so nothing is shared.
#pragma once

#include <vector>

#include "germgrain/process/process.hpp"
#include "germgrain/raster/request.hpp"
#include "germgrain/raster/tile_painter.hpp"

namespace germgrain::detail {

/// 512 kB of canvas, or less where that would leave threads without a tile.
inline std::int64_t tile_budget(double sites, bool weighted) {
  return static_cast<std::int64_t>(clamped(sites / 8, 4096, weighted ? 65536 : 131072));
}

/// A replicate's walls. Every tile needs them all, so they are kept unless they are very many.
class WallCache {
 public:
  template <class Visit>
  void for_each(const HugeBalls& huge, std::int64_t replicate, const Block& key, bool reused,
                const Visit& visit) {
    if (!reused || huge.expected() > 5e4) return huge.for_each(key, scratch_, visit);
    if (std::exchange(replicate_, replicate) != replicate) {
      walls_.clear();
      huge.for_each(key, scratch_, [&](const Wall& wall) { walls_.push_back(wall); });
    }
    for (const Wall& wall : walls_) visit(wall);
  }

 private:
  std::int64_t replicate_ = -1;
  Wall scratch_;
  std::vector<Wall> walls_;
};

class GridCounter final : public Counter {
 public:
  /// Every site has the same `cut`.
  GridCounter(const Process& process, const Grid& grid, const Tiling& tiling, int cut)
      : process_(process), grid_(grid), tiling_(tiling), cut_(cut) {}

  // Judged by a full tile in the middle of the grid.
  double work() const override {
    Tile tile(grid_.dim());
    tiling_.select(tiling_.middle(), tile);
    double each = process_.weights_everywhere() + (process_.huge ? process_.huge->expected() : 0);
    double once = grid_.size() * process_.weights_per_site(cut_);
    for (const auto& source : process_.sources)
      if (source->level >= cut_)
        (source->is_indexed() ? once : each) += source->work(tile.box()).total();
    return once + each * static_cast<double>(tiling_.count());
  }

  double bytes(int threads) const override {
    return 32.0 * threads * static_cast<double>(tiling_.canvas_size());
  }

  void run(const Pass& pass, const Output& out) const override {
    const Schedule schedule(tiling_.count(), pass.replicates,
                            (work() + grid_.size() / 8) / static_cast<double>(tiling_.count()));
    in_parallel(schedule.tasks(), pass.threads, pass.monitor, [&](Worker& worker) {
      Tile tile(grid_.dim());
      Canvas canvas(tiling_.canvas_size(), tiling_.width(), process_.weighted, worker);
      TilePainter painter(tile, canvas);
      SinkFeed feed(process_.space, painter, worker);
      WallCache walls;
      AlignedVector<std::uint64_t> words, columns;
      for (std::int64_t task; worker.next(task);) {
        tiling_.select(schedule.part(task), tile);
        painter.begin();
        if (process_.small) list_words(tile.axes.back(), words);
        for (std::int64_t r = schedule.first(task); r < schedule.stop(task); ++r) {
          const Block key = pass.key(r);
          canvas.begin(process_.everywhere(key, worker) - pass.pin(r));
          for (const auto& source : process_.sources)
            if (source->level >= cut_) source->draw(tile.box(), key, feed);
          if (process_.huge) {
            const double smallest = process_.small->radius(cut_);
            walls.for_each(*process_.huge, r, key, tiling_.count() > 1, [&](const Wall& wall) {
              worker.spend(32);
              if (wall.radius >= smallest) painter.add(wall);
            });
          }
          SmallRow small;
          if (process_.small) small = SmallRow(*process_.small, cut_, key, words, columns);
          write(tile, canvas, 0, 0, r, small, out);
        }
      }
    });
  }

 private:
  void list_words(const Axis& axis, AlignedVector<std::uint64_t>& words) const {
    words.resize(static_cast<std::size_t>(axis.count));
    for (std::size_t i = 0; i < words.size(); ++i)
      words[i] = position_word(axis.at(axis.first + static_cast<std::int64_t>(i)));
    if (process_.space.restricts_points())
      for (std::uint64_t& word : words)
        word = process_.small->word(grid_.dim() - 1, from_bits(word));
  }

  // `outer` is the row-major index of the replicate and the axes before k.
  void write(const Tile& tile, Canvas& canvas, std::size_t k, std::int64_t offset,
             std::int64_t outer, const SmallRow& small, const Output& out) const {
    const Axis& axis = tile.axes[k];
    const std::int64_t at = outer * grid_.axes()[k].count + tile.position[k];
    if (k + 1 == grid_.dim())
      return canvas.write_row(static_cast<std::size_t>(offset),
                              static_cast<std::size_t>(axis.count), small, out,
                              static_cast<std::size_t>(at));
    SmallRow inner = small;
    for (std::int64_t i = 0; i < axis.count; ++i) {
      if (small.balls)
        inner.key = row_key(small.key, small.balls->word(k, axis.at(axis.first + i)));
      write(tile, canvas, k + 1, offset + i * tile.stride[k], at + i, inner, out);
    }
  }

  const Process& process_;
  Grid grid_;
  Tiling tiling_;
  int cut_;
};

}  // namespace germgrain::detail
