// The user's own grains.
#pragma once

#include "germgrain/grains/population.hpp"
#include "germgrain/process/given_balls.hpp"

namespace germgrain {
namespace grains {

/// Grains of one shape, as row-major arrays with one row for each.
struct Grains {
  std::size_t dim = 0;
  /// The columns of a rotation are the grain's axes. `lengths` are after scaling by `sizes`.
  /// `sizes` may be empty for all 1, and `weights` is empty if there are none.
  std::vector<double> centres, rotations, lengths, sizes, weights;

  std::size_t size() const { return dim ? centres.size() / dim : 0; }
};

}  // namespace grains

namespace detail::convex {

class GivenGrains final : public Population {
 public:
  /// It borrows its arguments.
  GivenGrains(const Space& where, const grains::Shape& form, const grains::Grains& given,
              int threads, const Monitor& monitor)
      : Population(where, form), given_(given), each_(form.lengths(where.dim())) {
    require_flat(where);
    require(each_ <= 4, "a shape must take at most 4 lengths, got ", each_);
    const std::size_t count = given.size();
    require(given.dim == dim, "centres in ", where.name(), " must have ", dim, " coordinates, got ",
            given.dim);
    const auto require_rows = [&](const char* name, const std::vector<double>& values,
                                  std::size_t row) {
      require(values.size() == count * row, name, " must have ", row, " numbers for each of the ",
              count, " centres, got ", values.size(), " in all");
    };
    require_rows("rotations", given.rotations, dim * dim);
    require_rows("lengths", given.lengths, each_);
    if (!given.sizes.empty()) require_rows("sizes", given.sizes, 1);
    if ((weighted = !given.weights.empty())) require_rows("weights", given.weights, 1);
    for (std::size_t i = 0; i < count; ++i) {
      const Drawn grain = at(i);
      for (double value : grain.lengths)
        require(value >= 0 && value <= largest_length, "lengths must be in [0, 1e100], got ",
                value);
      require(grains::is_orthonormal(grain.rotation), "rotations must be orthonormal, but number ",
              i, " is not");
      require(std::isfinite(grain.weight), "weights must be finite, got ", grain.weight);
      reaches_.push_back(shape.reach(grain.lengths) * (1 + margin));
      numbers_.push_back(static_cast<double>(i));
    }
    // The bounding balls carry their grain's number as their weight.
    const BallsView balls{Points(given.centres, dim), reaches_.data(), numbers_.data()};
    if (count > 0) groups.push_back({std::make_unique<GivenBalls>(where, balls, threads, monitor)});
  }

  std::size_t describe(std::size_t, const Block&, BallBatch& batch, const std::size_t* rows,
                       std::size_t count, Drawn* drawn) const override {
    for (std::size_t i = 0; i < count; ++i) {
      drawn[i] = at(static_cast<std::size_t>(batch.weight()[rows[i]]));
      for (std::size_t k = 0; k < dim; ++k) drawn[i].centre[k] = batch.centre(k)[rows[i]];
    }
    return count;
  }

 private:
  Drawn at(std::size_t i) const {
    Drawn grain{};
    grain.rotation = grains::to_matrix(&given_.rotations[i * dim * dim], dim);
    grain.lengths = {grain.size = given_.sizes.empty() ? 1 : given_.sizes[i]};
    for (std::size_t k = 0; k < each_; ++k) grain.lengths[k] = given_.lengths[i * each_ + k];
    grain.weight = weighted ? given_.weights[i] : 1;
    return grain;
  }

  const grains::Grains& given_;
  std::size_t each_;
  std::vector<double> reaches_, numbers_;
};

}  // namespace detail::convex
}  // namespace germgrain
