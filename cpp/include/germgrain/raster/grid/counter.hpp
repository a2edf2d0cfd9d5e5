// Counts a process on a grid, tile by tile. Threads own tiles, so nothing is shared.
#pragma once

#include <vector>

#include "germgrain/process/process.hpp"
#include "germgrain/raster/grid/piece_painter.hpp"
#include "germgrain/raster/grid/sketcher.hpp"
#include "germgrain/raster/grid/stretched_painter.hpp"
#include "germgrain/raster/request.hpp"

namespace germgrain::detail {

/// 512 kB of canvas, or less where that would leave threads without a tile.
inline std::int64_t tile_budget(double sites, bool weighted, double most = 131072) {
  return static_cast<std::int64_t>(clamped(sites / 8, 4096, weighted ? 65536 : most));
}

/// A replicate's walls. Every tile needs them all, so they are kept unless they are very many.
class WallCache {
 public:
  template <class Visit>
  void for_each(const Walls& walls, std::int64_t replicate, const Block& key, bool reused,
                const Visit& visit) {
    if (!reused || walls.expected() > 5e4) return walls.for_each(key, scratch_, visit);
    if (std::exchange(replicate_, replicate) != replicate) {
      walls_.clear();
      walls.for_each(key, scratch_, [&](const Wall& wall) { walls_.push_back(wall); });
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
  GridCounter(const Process& process, const Grid& grid, std::unique_ptr<Tiles> tiles)
      : process_(process), grid_(grid), tiles_(std::move(tiles)) {
    if (tiles_->typical() >= 0) {
      work_ = tile_work(tiles_->typical()) * static_cast<double>(tiles_->count());
    } else {
      for (std::int64_t index = 0; index < tiles_->count(); ++index) work_ += tile_work(index);
    }
    for (const auto& source : process.sources)
      if (source->is_indexed()) work_ += source->work({}).total();
  }

  double work() const override { return work_; }

  double bytes(int threads) const override {
    return 32.0 * threads * static_cast<double>(tiles_->canvas_size());
  }

  void run(const Pass& pass, const Output& out) const override {
    const Schedule schedule(tiles_->count(), pass.replicates,
                            (work() + grid_.size() / 8) / static_cast<double>(tiles_->count()));
    in_parallel(schedule.tasks(), pass.threads, pass.monitor, [&](Worker& worker) {
      Tile tile(grid_.dim());
      Canvas canvas(tiles_->canvas_size(), tiles_->width(), process_.weighted, worker);
      if (const Stretch* stretch = process_.stretch())
        return paint(StretchedPainter(*stretch, tile, canvas), tile, canvas, schedule, pass, out,
                     worker);
      paint(GridPainter(tile, canvas), tile, canvas, schedule, pass, out, worker);
    });
  }

 private:
  template <class Painter>
  void paint(Painter&& painter, Tile& tile, Canvas& canvas, const Schedule& schedule,
             const Pass& pass, const Output& out, Worker& worker) const {
    SinkQueue queue(process_.space, painter, worker);
    std::optional<Sketcher> sketcher;
    if (is_worth_sketching()) queue.cell_sink = &sketcher.emplace(process_.stretch(), tile, canvas);
    std::optional<PiecePainter> pieces;
    WallCache walls;
    AlignedVector<std::uint64_t> words, columns;
    for (std::int64_t task; worker.next(task);) {
      tiles_->select(schedule.part(task), tile);
      painter.begin();
      if (sketcher) sketcher->begin();
      if (process_.small_balls) list_words(tile.axes.back(), grid_.dim() - 1, words);
      for (std::int64_t r = schedule.first(task); r < schedule.stop(task); ++r) {
        if (tile.within < 0) {
          write(tile, canvas, 0, 0, r, {}, out);
          continue;
        }
        const Block key = pass.key(r);
        canvas.begin(process_.everywhere(key, worker) - pass.pin(r));
        for (const auto& source : process_.sources)
          if (source->level >= tile.cut) painter.draw(*source, key, queue);
        if (sketcher) sketcher->end();
        if (process_.walls) {
          const double smallest = process_.smallest_wall(tile.cut);
          walls.for_each(*process_.walls, r, key, tiles_->count() > 1, [&](const Wall& wall) {
            worker.spend(32);
            if (wall.radius >= smallest) painter.add(wall);
          });
        }
        SmallRow small_row;
        if (!tile.pieces.empty())
          (pieces ? *pieces : pieces.emplace(process_, canvas, worker)).paint(tile, key, words);
        else if (process_.small_balls)
          small_row = SmallRow(*process_.small_balls, tile.cut, key, words, columns);
        if (small_row.balls && small_row.balls->is_thinned())
          add_thinned(tile, canvas, 0, 0, std::exchange(small_row, {}), worker);
        write(tile, canvas, 0, 0, r, small_row, out);
      }
    }
  }

  bool is_worth_sketching() const {
    return !process_.weighted && process_.space.is_flat() && grid_.dim() <= Sketcher::most_axes &&
           work_ > 1000 * static_cast<double>(tiles_->count());
  }

  // Small balls under an intensity map need each site's place, so they go on the canvas.
  void add_thinned(const Tile& tile, Canvas& canvas, std::size_t k, std::int64_t offset,
                   const SmallRow& row, Worker& worker) const {
    const Axis& axis = tile.axes[k];
    SmallRow inner = row;
    for (std::int64_t i = 0; i < axis.count; ++i, offset += tile.stride[k]) {
      if (k + 1 < grid_.dim()) {
        inner.key = row_key(row.key, row.balls->word(k, axis.at(axis.first + i)));
        add_thinned(tile, canvas, k + 1, offset, inner, worker);
      } else if ((*row.counts)(site_word(row.key.first, row.columns[i])) > 0) {
        double site[256], image[256];
        tile.locate(offset, site);
        const Stretch* stretch = process_.stretch();
        for (std::size_t j = 0; j <= k; ++j) image[j] = stretch ? stretch->map(j, site) : site[j];
        canvas.add_to_site(static_cast<std::size_t>(offset),
                           row.balls->thinned_at(row.key, row.columns[i], tile.cut, image, worker));
      }
    }
  }

  double tile_work(std::int64_t index) const {
    Tile tile(grid_.dim());
    tiles_->select(index, tile);
    if (tile.within < 0) return 0;
    double work = process_.weights_per_site(tile.cut);
    for (const Axis& axis : tile.axes) work *= static_cast<double>(axis.count);
    work += process_.work_everywhere();
    std::optional<StretchedTile> image;
    if (process_.stretch()) image.emplace(*process_.stretch(), tile).update();
    for (const auto& source : process_.sources)
      if (source->level >= tile.cut && !source->is_indexed())
        work += image ? image->work(*source) : source->work(tile.box()).total();
    return work + PiecePainter::work(process_, tile);
  }

  void list_words(const Axis& axis, std::size_t k, AlignedVector<std::uint64_t>& words) const {
    words.resize(static_cast<std::size_t>(axis.count));
    vectorised(
        [tile_axis = TileAxis(axis, 0), to = words.data(), count = static_cast<int>(axis.count)] {
          GERMGRAIN_LANES
          for (int i = 0; i < count; ++i) to[i] = position_word(tile_axis.at(tile_axis.first + i));
        });
    if (process_.space.restricts_points() || process_.stretch())
      for (std::uint64_t& word : words) word = process_.small_balls->word(k, from_bits(word));
  }

  // Rows of a few sites cost more to start than to write, so they are written many at a time.
  bool has_narrow_rows(const Tile& tile) const {
    const std::int64_t width = tile.axes.back().count;
    return width <= Canvas::narrow && width == grid_.axes().back().count &&
           tile.stride[grid_.dim() - 2] == width + 1 && !process_.weighted && tile.inside.empty();
  }

  void write_narrow(const Tile& tile, Canvas& canvas, std::int64_t offset, std::int64_t at,
                    const SmallRow& small_row, const Output& out) const {
    const std::size_t k = grid_.dim() - 2;
    const std::int64_t width = tile.axes.back().count, rows = tile.axes[k].count;
    AlignedVector<std::uint64_t> words;
    for (std::int64_t done = 0; done < rows; done += Canvas::narrow_rows) {
      Axis part = tile.axes[k];
      part.first += done;
      part.count = (std::min)(Canvas::narrow_rows, rows - done);
      if (small_row.balls) list_words(part, k, words);
      canvas.write_narrow_rows(static_cast<std::size_t>(offset + done * (width + 1)),
                               static_cast<std::size_t>(part.count),
                               static_cast<std::size_t>(width), small_row, words.data(), out,
                               static_cast<std::size_t>((at + done) * width));
    }
  }

  // `outer` is the row-major index of the replicate and the axes before k.
  void write(const Tile& tile, Canvas& canvas, std::size_t k, std::int64_t offset,
             std::int64_t outer, const SmallRow& small_row, const Output& out) const {
    const Axis& axis = tile.axes[k];
    const std::int64_t at = outer * grid_.axes()[k].count + tile.position[k];
    if (k + 1 == grid_.dim()) {
      const auto [from, to] = tile.inside.empty()
                                  ? Canvas::everything
                                  : tile.inside[static_cast<std::size_t>(offset / tile.stride[0])];
      return canvas.write_row(static_cast<std::size_t>(offset),
                              static_cast<std::size_t>(axis.count), small_row, out,
                              static_cast<std::size_t>(at), {from, to});
    }
    if (k + 2 == grid_.dim() && axis.count >= 16 && has_narrow_rows(tile))
      return write_narrow(tile, canvas, offset, at, small_row, out);
    SmallRow inner = small_row;
    for (std::int64_t i = 0; i < axis.count; ++i) {
      if (small_row.balls)
        inner.key = row_key(small_row.key, small_row.balls->word(k, axis.at(axis.first + i)));
      write(tile, canvas, k + 1, offset + i * tile.stride[k], at + i, inner, out);
    }
  }

  const Process& process_;
  Grid grid_;
  std::unique_ptr<Tiles> tiles_;
  double work_ = 0;
};

}  // namespace germgrain::detail
