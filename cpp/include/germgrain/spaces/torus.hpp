// The flat torus: cells that divide it, and the periodic images of its balls.
#pragma once

#include "germgrain/geometry/sites.hpp"
#include "germgrain/process/cells.hpp"
#include "germgrain/random/poisson.hpp"
#include "germgrain/spaces/space.hpp"

namespace germgrain {
namespace detail {

class TorusLattice final : public Source {
 public:
  TorusLattice(const std::vector<double>& lengths, const Band& band, const Distribution* weights)
      : band_(band), weights_(weights) {
    const double log2_ball_box =
        static_cast<double>(lengths.size()) * portable_log2(2 * band.scale);
    sides_ = cell_sides(log2_cell_volume(band.log2_density, log2_ball_box), lengths.size());
    double log2_mean = band.log2_density;
    for (std::size_t k = 0; k < lengths.size(); ++k) {
      require(band.scale >= 0x1p-44 * lengths[k],
              "radii on a torus must be at least 2^-44 times its length ", lengths[k], ", got ",
              band.scale, "; a PowerLaw with r_min = 0 has no such limit");
      divisions_.push_back(greater(1, std::ceil(lengths[k] / sides_[k])));
      sides_[k] = lengths[k] / divisions_[k];
      log2_mean += portable_log2(sides_[k]);
    }
    mean_ = portable_exp2(log2_mean);
    counts_ = PoissonTable(mean_);
  }

  void draw(const Box& box, const Block& replicate, BallQueue& queue) const override {
    if (counts_.always_zero()) return;
    for (std::size_t k = 0; k < box.dim; ++k) {
      queue.side[k] = sides_[k];
      cells(box, k).list(queue.ranges[k]);
      wrap_ranges(queue.ranges[k], divisions_[k]);
    }
    const auto finish = [&] {
      queue.draw_queued(box.dim, band_, weights_, false);
      queue.flush(box);
    };
    CellWalk(queue, box.dim, counts_, 0, nullptr, finish)
        .run(branch(replicate, Branch::band, band_.id));
    if (queue.batch.size > 0) finish();
  }

  Work work(const Box& box) const override {
    double count = 1, log2_images = band_.log2_density;
    for (std::size_t k = 0; k < box.dim; ++k) {
      count *= lesser(cells(box, k).count(), divisions_[k]);
      const bool skips = cells(box, k).skips();
      log2_images += portable_log2(skips ? cells(box, k).sites() * 2 * band_.reach
                                         : box.high[k] - box.low[k] + 2 * band_.reach);
    }
    return {count * mean_, count + portable_exp2(log2_images)};
  }

 private:
  AxisCells cells(const Box& box, std::size_t k) const {
    return {box, k, 0, band_.reach, sides_[k], 0};
  }

  Band band_;
  const Distribution* weights_;
  std::vector<double> sides_, divisions_;
  double mean_;
  PoissonTable counts_;
};

}  // namespace detail

/// The box [0, length) on each axis, with opposite faces joined. A ball counts once for each of
/// its periodic images that covers a site.
class Torus final : public Space {
 public:
  explicit Torus(std::vector<double> lengths)
      : Space(static_cast<long long>(lengths.size())), lengths_(std::move(lengths)) {
    for (double length : lengths_) detail::require_length("lengths", length);
  }

  std::string name() const override { return detail::text("a ", dim(), "-D Torus"); }
  std::shared_ptr<const Space> clone() const override { return std::make_shared<Torus>(*this); }
  std::vector<double> periods() const override { return lengths_; }
  bool restricts_points() const override { return true; }

  double snapped(std::size_t k, double x) const override {
    const double quantum = std::ldexp(1, std::ilogb(lengths_[k]) - 40);
    const double rounded =
        detail::nearest_integer(detail::wrapped(x, lengths_[k]) / quantum) * quantum;
    return rounded <= lengths_[k] - quantum ? rounded : 0;
  }

  void normalise(const char*, double* point) const override {
    for (std::size_t k = 0; k < lengths_.size(); ++k)
      point[k] = detail::wrapped(point[k], lengths_[k]);
  }

  // A small ball must not meet its own image either.
  double separation(const double*, double gap) const override {
    return detail::lesser(gap, *std::min_element(lengths_.begin(), lengths_.end()));
  }

  std::unique_ptr<detail::Source> lattice(const detail::Band& band,
                                          const Distribution* weights) const override {
    return std::make_unique<detail::TorusLattice>(lengths_, band, weights);
  }

  void embed(detail::BallBatch& balls, const detail::Box& box, detail::BallBatch& images,
             detail::Sink& sink, detail::Worker& worker) const override {
    const auto flush = [&] {
      worker.spend(images.size);
      if (images.size > 0) sink.add(images);
      images.size = 0;
    };
    double first[256], count[256], turn[256];
    for (std::size_t i = 0; i < balls.size; ++i) {
      double total = 1;
      for (std::size_t k = 0; k < box.dim; ++k) {
        const double radius = balls.radius()[i], centre = balls.centre(k)[i];
        const double reach = radius + (radius + box.magnitude(k) + lengths_[k]) * 0x1p-48;
        first[k] = std::ceil((box.low[k] - reach - centre) / lengths_[k]);
        total *= count[k] = std::floor((box.high[k] + reach - centre) / lengths_[k]) - first[k] + 1;
        turn[k] = 0;
      }
      if (total == 0) continue;
      if (total > detail::largest_mean_count)
        throw BudgetError(detail::text("a ball of radius ", balls.radius()[i], " has ", total,
                                       " images on this torus, past the limit of 1e9;"
                                       " bound the radii"));
      do {
        images.append(balls, i);
        for (std::size_t k = 0; k < box.dim; ++k)
          images.centre(k)[images.size - 1] += (first[k] + turn[k]) * lengths_[k];
        if (images.size == detail::BallBatch::capacity) flush();
      } while (detail::advance(turn, count, box.dim));
    }
    flush();
  }

 private:
  std::vector<double> lengths_;
};

}  // namespace germgrain
