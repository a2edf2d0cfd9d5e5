// Cuts a picture of the Poincare disc into parts, which get smaller towards the rim: there a pixel
// spans more volume, so it needs no fine cut, and a large part would draw balls between its sites.
#pragma once

#include "germgrain/geometry/disc_grid.hpp"
#include "germgrain/process/process.hpp"
#include "germgrain/raster/tiling.hpp"

namespace germgrain::detail {

class DiscTiling final : public Tiles {
 public:
  /// Parts have up to `budget` sites, and tiles of several parts up to `most_joined`. Also prepares
  /// the small balls of every cut that it uses.
  DiscTiling(const DiscGrid& disc, Process& process, std::int64_t budget,
             std::int64_t most_joined = 0)
      : axis_(disc.square().axes()[0]), process_(process), budget_(budget) {
    for (std::int64_t row = 0; row < axis_.count; ++row) firsts_.push_back(disc.first_inside(row));
    divide({0, 0, axis_.count, axis_.count});
    for (std::size_t i = 0; i < parts_.size(); ++i)
      if (process.small_balls && parts_[i].within >= 0 && parts_[i].end == i + 1)
        process.small_balls->prepare(parts_[i].cut, disc.size());
    for (std::size_t i = 0; i < parts_.size();) {
      const Part& part = parts_[i];
      if (part.end > i + 1 && !is_worth_joining(part, most_joined)) {
        ++i;
        continue;
      }
      tiles_.push_back(std::exchange(i, part.end));
      width_ = (std::max)(width_, part.columns);
      canvas_size_ = (std::max)(canvas_size_, part.rows * row_stride(part.columns));
    }
  }

  std::int64_t count() const override { return static_cast<std::int64_t>(tiles_.size()); }
  std::size_t width() const override { return static_cast<std::size_t>(width_); }
  std::size_t canvas_size() const override { return static_cast<std::size_t>(canvas_size_); }

  void select(std::int64_t index, Tile& tile) const override {
    const std::size_t chosen = tiles_[static_cast<std::size_t>(index)];
    const Part& part = parts_[chosen];
    outline(part, tile);
    tile.position = {part.row, part.column};
    tile.stride = {row_stride(part.columns), 1};
    tile.cut = part.cut;
    tile.inside.resize(static_cast<std::size_t>(part.rows));
    for (std::int64_t i = 0; i < part.rows; ++i) {
      const auto [from, to] = inside(part, i);
      tile.inside[static_cast<std::size_t>(i)] = {static_cast<std::size_t>(from),
                                                  static_cast<std::size_t>(to)};
    }
    tile.pieces.clear();
    list_pieces(chosen, tile.pieces);
  }

  /// The cut of a site at this Euclidean distance from the origin.
  static int cut_at(const Space& space, const SmallBalls& small_balls, double length,
                    double spacing) {
    const double site[] = {length, 0};
    return small_balls.cut(space.separation(site, spacing));
  }

 private:
  struct Part {
    std::int64_t row, column, rows, columns;
    double nearest = infinity, within = -1;  ///< the range of its sites' lengths
    int cut = no_cut, finest = any_level;    ///< the range of their cuts
    std::size_t end = 0;                     ///< its own parts follow it, up to this index

    bool is_even() const { return finest >= cut; }
  };

  Axis run_of(std::int64_t first, std::int64_t count) const {
    return {count, axis_.spacing, axis_.origin, first, axis_.count};
  }

  /// The sites [first, second) of a part's row i, counted from its first column.
  std::pair<std::int64_t, std::int64_t> inside(const Part& part, std::int64_t i) const {
    const std::int64_t first = firsts_[static_cast<std::size_t>(part.row + i)];
    return {std::clamp<std::int64_t>(first - part.column, 0, part.columns),
            std::clamp<std::int64_t>(axis_.count - first - part.column, 0, part.columns)};
  }

  void outline(const Part& part, Tile& tile) const {
    tile.set_axis(0, run_of(part.row, part.rows));
    tile.set_axis(1, run_of(part.column, part.columns));
    tile.within = part.within;
  }

  void list_pieces(std::size_t index, std::vector<Piece>& pieces) const {
    const Part& whole = parts_[index];
    if (whole.is_even()) return;
    for (std::size_t i = index + 1; i < whole.end; i = parts_[i].end) {
      const Part& part = parts_[i];
      if (part.within < 0) continue;
      if (part.is_even() || part.cut < whole.cut)
        pieces.push_back({run_of(part.row, part.rows), run_of(part.column, part.columns),
                          part.within, part.cut, whole.cut, part.is_even()});
      list_pieces(i, pieces);
    }
  }

  void measure(Part& part) const {
    double least = infinity, most = -1;
    for (std::int64_t i = 0; i < part.rows; ++i) {
      const auto [from, to] = inside(part, i);
      if (from == to) continue;
      const double x = axis_.at(part.row + i);
      const double low = axis_.at(part.column + from), high = axis_.at(part.column + to - 1);
      const double nearby = nearest_gap(low, high, 0), distant = farthest_gap(low, high, 0);
      least = lesser(least, x * x + nearby * nearby);
      most = greater(most, x * x + distant * distant);
    }
    if (most >= 0) part.nearest = std::sqrt(least), part.within = std::sqrt(most);
  }

  // A small tile draws mostly balls that miss it, so neighbours share the bands that they all need.
  // Weights must keep their order, and walls have cuts of their own.
  bool is_worth_joining(const Part& part, std::int64_t most_sites) const {
    return process_.small_balls && !process_.weighted && !process_.walls &&
           part.rows * part.columns <= most_sites && 1 - part.nearest < 8 * (1 - part.within);
  }

  // The cuts decide the values, so under small balls the shape of the disc alone picks the parts.
  // A finite law gives the same values on any parts, and there the cost picks them.
  bool should_split(const Part& part) {
    const auto sites = static_cast<double>(part.rows * part.columns);
    if (sites > static_cast<double>(budget_)) return true;
    if (sites == 1 || part.within < 0) return false;
    const bool is_uneven = 1 - part.nearest > 1.6 * (1 - part.within);
    if (process_.small_balls) return is_uneven;
    const double site[] = {part.nearest, 0};
    outline(part, tile_);
    double together = 0, single = 0;
    for (const auto& source : process_.sources) {
      if (source->is_indexed()) return false;
      together += source->work(tile_.box()).total();
      single += source->work({2, site, site}).total() + 20;
    }
    return together > single * (is_uneven ? 8 : 2 * sites) && together < 1e18;
  }

  void divide(Part part) {
    measure(part);
    const std::size_t index = parts_.size();
    parts_.push_back(part);
    if (should_split(part)) {
      const std::int64_t rows = part.rows, columns = part.columns;
      const bool across = rows * (rows * columns > budget_ ? 2 : 1) >= columns && rows > 1;
      const std::int64_t down = across ? rows / 2 : 0, along = across ? 0 : columns / 2;
      divide({part.row, part.column, across ? down : rows, across ? columns : along});
      const Part first = parts_[index + 1];
      divide({part.row + down, part.column + along, rows - down, columns - along});
      part.cut = (std::max)(first.cut, parts_[first.end].cut);
      part.finest = (std::min)(first.finest, parts_[first.end].finest);
    } else if (process_.small_balls && part.within >= 0) {
      part.cut = part.finest =
          cut_at(process_.space, *process_.small_balls, part.nearest, axis_.spacing);
    }
    part.end = parts_.size();
    parts_[index] = part;
  }

  Axis axis_;
  const Process& process_;
  std::int64_t budget_, width_ = 0, canvas_size_ = 0;
  Tile tile_{2};
  std::vector<std::int64_t> firsts_;
  std::vector<Part> parts_;
  std::vector<std::size_t> tiles_;
};

}  // namespace germgrain::detail
