// Flat space, and its lattice of cells.
#pragma once

#include <optional>

#include "germgrain/process/cells.hpp"
#include "germgrain/spaces/space.hpp"

namespace germgrain {
namespace detail {

class FlatLattice final : public Source {
 public:
  FlatLattice(std::size_t dim, const Band& band, const Distribution* weights)
      : band_(band), weights_(weights) {
    const double log2_volume = log2_cell_volume(
        band.log2_density, static_cast<double>(dim) * portable_log2(2 * band.scale));
    sides_ = cell_sides(log2_volume, dim);
    mean_ = portable_exp2(band.log2_density + log2_volume);
    counts_ = PoissonTable(mean_);
  }

  void draw(const Box& box, const Block& replicate, BallQueue& queue) const override {
    if (counts_.always_zero()) return;
    BallBatch& batch = queue.batch;
    double gap_to_origin = 0, bases[256];
    for (std::size_t k = 0; k < box.dim; ++k) {
      batch.anchor[k] = anchor(box, k);
      bases[k] = batch.anchor[k] / sides_[k];
      queue.side[k] = sides_[k];
      cells(box, k).list(queue.ranges[k]);
      gap_to_origin = greater(gap_to_origin, nearest_gap(box.low[k], box.high[k], 0));
    }
    const bool has_walls = band_.moat > 0 && gap_to_origin < 3 * band_.reach;
    CellSink* sink = queue.cell_sink;
    if (sink && !(resolves(box) && sink->takes(band_, sides_.data()))) sink = nullptr;
    const auto finish = [&] {
      queue.draw_queued(box.dim, band_, weights_, false);
      if (has_walls) drop_walls(batch);
      queue.flush(box);
    };
    std::optional<SlantCells> slant;
    if (is_slanted(box)) slant.emplace(box, band_.reach, sides_.data());
    CellWalk(queue, box.dim, counts_, shift, bases, finish, slant ? &*slant : nullptr, sink,
             has_walls ? 2 * band_.reach : 0)
        .run(branch(replicate, Branch::band, band_.id));
    if (batch.size > 0) finish();
    if (sink) sink->flush();
  }

  Work work(const Box& box) const override {
    double count = 1;
    for (std::size_t k = 0; k < box.dim; ++k) count *= cells(box, k).count();
    if (!is_slanted(box)) return {count * mean_, count};
    const double rows = count / cells(box, box.dim - 1).count();
    count = lesser(count, SlantCells(box, band_.reach, sides_.data()).count() + 1);
    return {count * mean_, count + rows};
  }

  bool resolves(const Box& box) const override {
    for (std::size_t k = 0; k < box.dim; ++k)
      if (is_far(box, k)) return false;
    return true;
  }

 private:
  // The origin is the middle of a cell, so that sites near it touch one large cell, not 2^dim.
  static constexpr double shift = -0.5;

  bool is_slanted(const Box& box) const { return box.slant.stretch && resolves(box); }

  bool is_far(const Box& box, std::size_t k) const {
    return box.magnitude(k) > lesser(0x1p44 * band_.scale, 0x1p50 * sides_[k]);
  }

  double anchor(const Box& box, std::size_t k) const {
    return is_far(box, k) ? std::floor(box.low[k] / sides_[k]) * sides_[k] : 0;
  }

  AxisCells cells(const Box& box, std::size_t k) const {
    return {box, k, anchor(box, k), band_.reach, sides_[k], shift};
  }

  void drop_walls(BallBatch& batch) const {
    batch.keep_if([&](std::size_t i) {
      double squared = 0;
      for (std::size_t k = 0; k < batch.dim; ++k) {
        const double x = batch.anchor[k] + batch.centre(k)[i];
        squared += x * x;
      }
      return std::abs(std::sqrt(squared) - batch.radius()[i]) >= band_.moat;
    });
  }

  Band band_;
  const Distribution* weights_;
  std::vector<double> sides_;
  double mean_;
  PoissonTable counts_;
};

}  // namespace detail

class Euclidean final : public Space {
 public:
  explicit Euclidean(int dim) : Space(dim) {}

  std::string name() const override { return detail::text("Euclidean(", dim(), ")"); }
  std::shared_ptr<const Space> clone() const override { return std::make_shared<Euclidean>(*this); }

  std::unique_ptr<detail::Source> lattice(const detail::Band& band,
                                          const Distribution* weights) const override {
    return std::make_unique<detail::FlatLattice>(coordinates(), band, weights);
  }

  double log2_huge_ball_volume(double beta, double radius) const override {
    return detail::portable_log2(detail::unit_ball_volume(dim()) / (beta - dim())) +
           (dim() - beta) * detail::portable_log2(radius);
  }
};

}  // namespace germgrain
