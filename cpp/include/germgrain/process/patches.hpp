// Poisson balls on a curved space that is covered by patches, each with a lattice of equal cells.
#pragma once

#include "germgrain/process/cells.hpp"

namespace germgrain::detail {

/// The cells of one patch that lie near a box.
struct Patch {
  std::int64_t id = 0;
  /// If positive, the last axis closes up after this many cells.
  double divisions = 0;
  /// Doubles cannot place the centres of smaller balls here.
  double grain = 0x1p-48;
  /// If set, it narrows the rows of this patch.
  const RowFilter* filter = nullptr;
  double side[256];
  CellRange range[256];

  /// Sets axis k to the cells that meet [from, to], among those that divide [low, high].
  void clip(std::size_t k, double from, double to, double low, double high) {
    range[k] = {std::floor(greater(from, low) / side[k]),
                lesser(std::floor(to / side[k]), high / side[k] - 1)};
  }
};

/// A Chart has `axes`, the base-2 logarithm `log2_cell` of a cell's volume, and two methods.
/// `for_each_patch(box, reach, visit)` visits, in a fixed order, the patches that may hold centres
/// within reach of the box, and returns false if they are endless. `place(id, batch)` turns the
/// coordinates of a patch into points, and may thin them by their spare variates if it
/// `needs_spare`.
template <class Chart>
class PatchLattice final : public Source {
 public:
  PatchLattice(std::size_t dim, const Band& band, const Distribution* weights)
      : chart_(dim, band),
        band_(band),
        weights_(weights),
        mean_(portable_exp2(band.log2_density + chart_.log2_cell)),
        counts_(mean_) {}

  void draw(const Box& box, const Block& replicate, BallQueue& queue) const override {
    if (counts_.always_zero()) return;
    const Block key = branch(replicate, Branch::band, band_.id);
    const bool finite = chart_.for_each_patch(box, band_.reach, [&](const Patch& patch) {
      for (std::size_t k = 0; k < chart_.axes; ++k) {
        const CellRange& range = patch.range[k];
        if (range.first > range.last) return;
        if (band_.scale < patch.grain || !(greater(-range.first, range.last) < 0x1p52))
          require(false, "radii must be at least ", patch.grain, " at these sites, and more at a",
                  " vast intensity, for doubles to place the centres, got ", band_.scale);
        queue.side[k] = patch.side[k];
        queue.ranges[k].assign(1, range);
      }
      if (patch.divisions > 0) wrap_ranges(queue.ranges[chart_.axes - 1], patch.divisions);
      const auto finish = [&] {
        queue.draw_queued(chart_.axes, band_, weights_, Chart::needs_spare);
        chart_.place(patch.id, queue.batch);
        queue.flush(box);
      };
      CellWalk(queue, chart_.axes, counts_, 0, nullptr, finish, patch.filter)
          .run(threefry(key, static_cast<std::uint64_t>(patch.id), 0));
      if (queue.batch.size > 0) finish();
    });
    if (!finite) require(false, "sites must lie farther from the rim of the space to be sampled");
  }

  Work work(const Box& box) const override {
    double cells = 0;
    const bool finite = chart_.for_each_patch(box, band_.reach, [&](const Patch& patch) {
      double count = 1;
      for (std::size_t k = 0; k < chart_.axes; ++k) {
        const double along = patch.range[k].last - patch.range[k].first + 1;
        if (along <= 0) return;
        const bool closes = patch.divisions > 0 && k + 1 == chart_.axes;
        count *= closes ? lesser(along, patch.divisions) : along;
      }
      cells += count;
    });
    if (!finite || cells == infinity) return {infinity, infinity};
    return {cells * mean_, counts_.always_zero() ? 0 : cells};
  }

 private:
  Chart chart_;
  Band band_;
  const Distribution* weights_;
  double mean_;
  PoissonTable counts_;
};

}  // namespace germgrain::detail
