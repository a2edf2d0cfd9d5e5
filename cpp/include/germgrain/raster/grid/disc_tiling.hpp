// Cuts a picture of the Poincare disc into tiles, which get smaller towards the rim: there a pixel
// spans more volume, so it needs no fine cut, and a large tile would draw balls between its sites.
#pragma once

#include "germgrain/geometry/disc_grid.hpp"
#include "germgrain/process/process.hpp"
#include "germgrain/raster/tiling.hpp"

namespace germgrain::detail {

class DiscTiling final : public Tiles {
 public:
  /// Also prepares the small balls of every cut that it uses.
  DiscTiling(const DiscGrid& disc, Process& process, std::int64_t budget)
      : disc_(disc), axis_(disc.square().axes()[0]), process_(process), budget_(budget) {
    divide({0, 0, axis_.count, axis_.count});
    for (const Part& part : parts_) {
      if (process.small_balls && part.within >= 0)
        process.small_balls->prepare(part.cut, disc.size());
      width_ = (std::max)(width_, part.columns);
      canvas_size_ = (std::max)(canvas_size_, part.rows * row_stride(part.columns));
    }
  }

  std::int64_t count() const override { return static_cast<std::int64_t>(parts_.size()); }
  std::size_t width() const override { return static_cast<std::size_t>(width_); }
  std::size_t canvas_size() const override { return static_cast<std::size_t>(canvas_size_); }

  void select(std::int64_t index, Tile& tile) const override {
    fill(parts_[static_cast<std::size_t>(index)], tile);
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
    int cut = (std::numeric_limits<int>::min)();
  };

  void fill(const Part& part, Tile& tile) const {
    tile.set_axis(0, {part.rows, axis_.spacing, axis_.origin, part.row, axis_.count});
    tile.set_axis(1, {part.columns, axis_.spacing, axis_.origin, part.column, axis_.count});
    tile.position = {part.row, part.column};
    tile.stride = {row_stride(part.columns), 1};
    tile.cut = part.cut;
    tile.within = part.within;
    tile.inside.clear();
    for (std::int64_t i = 0; i < part.rows; ++i) {
      const std::int64_t first = disc_.first_inside(part.row + i);
      const auto place = [&](std::int64_t j) {
        return static_cast<std::size_t>(std::clamp<std::int64_t>(j - part.column, 0, part.columns));
      };
      tile.inside.emplace_back(place(first), place(axis_.count - first));
    }
  }

  void measure(Part& part) {
    fill(part, tile_);
    for (std::int64_t i = 0; i < part.rows; ++i) {
      const auto [from, to] = tile_.inside[static_cast<std::size_t>(i)];
      if (from == to) continue;
      const double x = axis_.at(part.row + i);
      const double low = axis_.at(part.column + static_cast<std::int64_t>(from));
      const double high = axis_.at(part.column + static_cast<std::int64_t>(to) - 1);
      const double nearby = nearest_gap(low, high, 0), distant = farthest_gap(low, high, 0);
      part.nearest = lesser(part.nearest, std::sqrt(x * x + nearby * nearby));
      part.within = greater(part.within, std::sqrt(x * x + distant * distant));
    }
    if (process_.small_balls && part.within >= 0)
      part.cut = cut_at(process_.space, *process_.small_balls, part.nearest, axis_.spacing);
  }

  // The cuts decide the values, so under small balls the shape of the disc alone picks the tiles.
  // A finite law gives the same values on any tiles, and there the cost picks them.
  bool should_split(const Part& part) {
    const auto sites = static_cast<double>(part.rows * part.columns);
    if (sites > static_cast<double>(budget_)) return true;
    if (sites == 1 || part.within < 0) return false;
    const bool is_uneven = 1 - part.nearest > 1.6 * (1 - part.within);
    if (process_.small_balls) return is_uneven;
    const double site[] = {part.nearest, 0};
    fill(part, tile_);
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
    if (!should_split(part)) return parts_.push_back(part);
    if (part.rows * (part.rows * part.columns > budget_ ? 2 : 1) >= part.columns && part.rows > 1) {
      divide({part.row, part.column, part.rows / 2, part.columns});
      return divide({part.row + part.rows / 2, part.column, (part.rows + 1) / 2, part.columns});
    }
    divide({part.row, part.column, part.rows, part.columns / 2});
    divide({part.row, part.column + part.columns / 2, part.rows, (part.columns + 1) / 2});
  }

  DiscGrid disc_;
  Axis axis_;
  const Process& process_;
  std::int64_t budget_, width_ = 0, canvas_size_ = 0;
  Tile tile_{2};
  std::vector<Part> parts_;
};

}  // namespace germgrain::detail
