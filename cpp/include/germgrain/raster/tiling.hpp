// Cuts a grid into tiles that fit the second-level cache.
#pragma once

#include <utility>
#include <vector>

#include "germgrain/geometry/box.hpp"
#include "germgrain/geometry/sites.hpp"
#include "germgrain/process/band.hpp"

namespace germgrain::detail {

/// How an axis of a grid lies on a circle of the given length.
struct Winding {
  /// Sites this many steps apart are one point, up to the rounding of the spacing; 0 if none are.
  std::int64_t period = 0;
  /// The least distance between distinct sites.
  double gap;

  // Euclid's algorithm lists the ever closer returns of step * spacing to a multiple of length.
  Winding(const Axis& axis, double length) : gap(lesser(axis.spacing, length)) {
    if (length == infinity) return;
    double earlier = length, closest = std::fmod(axis.spacing, length);
    for (double before = 0, step = 1; step < static_cast<double>(axis.whole);) {
      if (closest <= 0x1p-48 * step * axis.spacing) {
        period = static_cast<std::int64_t>(step);
        return;
      }
      gap = lesser(gap, closest);
      const double next = std::fmod(earlier, closest);
      before = std::exchange(step, before + std::round((earlier - next) / closest) * step);
      earlier = std::exchange(closest, next);
    }
  }
};

/// A rectangle of a tile whose sites need finer bands than the rest: those from `cut` to below
/// `ceiling`. If it `is_even`, that is the cut of all its sites; if not, further pieces lie in it.
struct Piece {
  Axis rows, columns;
  double within;
  int cut, ceiling;
  bool is_even;
};

/// A window of a grid, with its place in the output and its layout on a canvas.
struct Tile {
  explicit Tile(std::size_t dim)
      : axes(dim), low(dim), high(dim), step(dim), position(dim), stride(dim) {}

  std::vector<Axis> axes;
  std::vector<double> low, high, step;
  std::vector<std::int64_t> position;
  std::vector<std::int64_t> stride;
  int cut = no_cut;
  /// In a disc: the sites [first, second) of each row, and their greatest length, or -1 if none.
  std::vector<std::pair<std::size_t, std::size_t>> inside;
  double within = infinity;
  /// If there are any, `cut` is only the coarsest of the sites' cuts.
  std::vector<Piece> pieces;

  Box box() const { return {axes.size(), low.data(), high.data(), step.data(), within}; }

  /// The coordinates of the site at this place on the canvas.
  void locate(std::int64_t offset, double* site) const {
    for (std::size_t k = 0; k < axes.size(); ++k) {
      const std::int64_t index = k + 1 < axes.size() ? offset / stride[k] : offset;
      site[k] = axes[k].at(axes[k].first + index);
      offset -= index * stride[k];
    }
  }

  /// Becomes a piece of a tile, on that tile's canvas, and returns its place there.
  std::int64_t set_piece(const Tile& whole, const Piece& piece) {
    set_axis(0, piece.rows);
    set_axis(1, piece.columns);
    stride = whole.stride;
    within = piece.within;
    return (axes[0].first - whole.axes[0].first) * stride[0] + axes[1].first - whole.axes[1].first;
  }

  void set_axis(std::size_t k, const Axis& axis) {
    axes[k] = axis;
    low[k] = axis.at(axis.first);
    high[k] = axis.at(axis.first + axis.count - 1);
    step[k] = axis.spacing;
  }
};

/// The room for a row and its spare entry on a canvas. It is an odd number of cache lines, so that
/// the rows of one ball do not compete for a cache set.
inline std::int64_t row_stride(std::int64_t width) {
  return width < 64 ? width + 1 : (width / 16 + 1) * 16 | 16;
}

class Tiles {
 public:
  virtual ~Tiles() = default;
  virtual std::int64_t count() const = 0;
  virtual std::size_t width() const = 0;
  virtual std::size_t canvas_size() const = 0;
  virtual void select(std::int64_t index, Tile& tile) const = 0;
  /// A tile whose cost stands for that of each, or -1 if they differ.
  virtual std::int64_t typical() const { return -1; }
};

class Tiling final : public Tiles {
 public:
  /// `periods` is empty, or the side lengths of a torus. A tile holds about `budget` sites.
  Tiling(const Grid& grid, std::vector<double> periods, std::int64_t budget)
      : bounds_(grid.dim()), grid_(grid) {
    periods.resize(grid.dim(), infinity);
    for (std::size_t k = 0; k < grid.dim(); ++k) {
      Axis axis = grid.axes()[k];
      const Winding winding(axis, periods[k]);
      gap_ = lesser(gap_, winding.gap);
      const std::int64_t run = winding.period ? winding.period : axis.count;
      const std::int64_t skipped = winding.period ? axis.first % run : 0;
      cuts_.push_back({winding.period ? 0 : axis.first, run, skipped, (std::min)(run, axis.count)});
      const bool wraps = skipped + axis.count > run;
      axis.first = cuts_[k].base + (wraps ? 0 : skipped);
      if (wraps) axis.count = run;
      bounds_.set_axis(k, axis);
    }
    shrink_to(budget);
    for (std::size_t k = 0; k < grid.dim(); ++k) {
      Cut& cut = cuts_[k];
      cut.per_run = (cut.run + cut.size - 1) / cut.size;
      cut.count =
          cut.holding(cut.skipped + grid.axes()[k].count - 1) - cut.holding(cut.skipped) + 1;
      count_ *= cut.count;
    }
  }

  std::int64_t count() const override { return count_; }
  /// Gives every site this cut.
  void set_cut(int cut) { bounds_.cut = cut; }
  const Tile& bounds() const { return bounds_; }
  /// The least distance between distinct sites of the grid that this one is a window of.
  double gap() const { return gap_; }
  std::size_t width() const override { return static_cast<std::size_t>(cuts_.back().size); }

  std::size_t canvas_size() const override {
    std::int64_t size = row_stride(cuts_.back().size);
    for (std::size_t k = 0; k + 1 < cuts_.size(); ++k) size *= cuts_[k].size;
    return static_cast<std::size_t>(size);
  }

  // The edges of the grid do not clip the middle tile, unless they clip all.
  std::int64_t typical() const override {
    std::int64_t index = 0;
    for (const Cut& cut : cuts_) index = index * cut.count + (cut.count - 1) / 2;
    return index;
  }

  void select(std::int64_t index, Tile& tile) const override {
    tile.cut = bounds_.cut;
    std::int64_t stride = 1;
    for (std::size_t k = cuts_.size(); k-- > 0;) {
      const Cut& cut = cuts_[k];
      Axis axis = grid_.axes()[k];
      const std::int64_t piece = cut.holding(cut.skipped) + index % cut.count;
      const std::int64_t run_start = piece / cut.per_run * cut.run;
      const std::int64_t within = piece % cut.per_run * cut.size;
      const std::int64_t from = (std::max)(run_start + within, cut.skipped);
      const std::int64_t to =
          (std::min)(run_start + (std::min)(within + cut.size, cut.run), cut.skipped + axis.count);
      axis.first = cut.base + from - run_start;
      axis.count = to - from;
      tile.set_axis(k, axis);
      tile.position[k] = from - cut.skipped;
      tile.stride[k] = stride;
      stride *= k + 1 == cuts_.size() ? row_stride(cut.size) : cut.size;
      index /= cut.count;
    }
  }

 private:
  /// An axis repeats the `run` sites from `base` on, leaving out the first `skipped`.
  struct Cut {
    std::int64_t base, run, skipped, size, per_run = 1, count = 1;
    std::int64_t holding(std::int64_t site) const {
      return site / run * per_run + site % run / size;
    }
  };

  // Rows stay longer than the other sides: a ball costs one span for each row, and memory is
  // fastest written in long runs.
  void shrink_to(std::int64_t budget) {
    const double aspect = cuts_.size() > 2 ? 32 : 8;
    for (;;) {
      double sites = 1, longest = 0;
      Cut* chosen = nullptr;
      for (std::size_t k = 0; k < cuts_.size(); ++k) {
        const auto size = static_cast<double>(cuts_[k].size);
        const double length = size * grid_.axes()[k].spacing / (k + 1 == cuts_.size() ? aspect : 1);
        sites *= size;
        if (size > 1 && length > longest) longest = length, chosen = &cuts_[k];
      }
      if (sites <= static_cast<double>(budget)) return;
      chosen->size = (chosen->size + 1) / 2;
    }
  }

  Tile bounds_;
  Grid grid_;
  std::vector<Cut> cuts_;
  std::int64_t count_ = 1;
  double gap_ = infinity;
};

}  // namespace germgrain::detail
