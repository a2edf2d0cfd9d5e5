// Which grains a seed puts in a region. Their centres come from the lattices of balls, as the
// centres of bounding balls; all else about a grain is keyed by its centre.
#pragma once

#include "germgrain/grains/placed.hpp"
#include "germgrain/grains/strata.hpp"

namespace germgrain::detail::convex {

/// A model's grains, or the user's own.
class Population {
 public:
  /// Grains that one source yields.
  struct Group {
    std::unique_ptr<Source> source;
    /// Centres for each unit of volume, and the sides of a typical grain's own box.
    double density = 0;
    Vector sides{};
  };

  Population(const Space& where, const grains::Shape& form)
      : space(where), shape(form), dim(where.coordinates()), periods(where.periods()) {}
  virtual ~Population() = default;

  /// Fills in the grains behind some rows of a batch, and returns how many there are.
  virtual std::size_t describe(std::size_t group, const Block& key, BallBatch& batch,
                               const std::size_t* rows, std::size_t count, Drawn* drawn) const = 0;

  const Space& space;
  const grains::Shape& shape;
  const std::size_t dim;
  const std::vector<double> periods;
  std::vector<Group> groups;
  View view;
  bool weighted = false, occludes = false;
  /// About how many grains cover a site; for dead leaves, in one slab.
  double cover = 0;
};

/// The key of a replicate's grains. Dead leaves fall in slabs, counted from the top.
inline Block slab_key(const Block& replicate, std::int64_t slab = 0) {
  return threefry(branch(replicate, Branch::band, -1), static_cast<std::uint64_t>(slab), 2);
}

class PoissonGrains final : public Population {
 public:
  /// It borrows the model.
  explicit PoissonGrains(const GrainModel& model)
      : Population(*model.space, *model.grain.shape), model_(model) {
    view = model.view;
    weighted = model.weights.has_value();
    occludes = model.occludes;
    if (model.intensity == 0) return;
    std::vector<Stratum> all = strata_of(model);
    const double log2_cover = log2_mean_volume(all);
    // A slab of leaves covers a site about twice: thinner ones waste set-up, thicker ones leaves.
    const double log2_intensity =
        occludes ? 1 - nearest_integer(log2_cover) : portable_log2(model.intensity);
    cover = portable_exp2(log2_intensity + log2_cover);
    for (std::size_t i = 0; i < all.size(); ++i) {
      Band band;
      band.id = static_cast<std::int64_t>(i);
      band.log2_density = log2_intensity + all[i].log2_mass();
      band.scale = band.reach = shape.reach(all[i].largest()) * (1 + margin);
      if (band.reach < smallest_length) continue;
      require_length("the reach of the largest grain", band.reach);
      groups.push_back({space.lattice(band, nullptr), portable_exp2(band.log2_density),
                        own_box(all[i].typical())});
      strata_.push_back(std::move(all[i]));
    }
  }

  std::size_t describe(std::size_t group, const Block& key, BallBatch& batch,
                       const std::size_t* rows, std::size_t count, Drawn* drawn) const override {
    constexpr std::size_t most = grains::Orientation::most;
    std::uint64_t keys[most] = {};
    std::size_t kept = 0;
    for (std::size_t i = 0; i < count; ++i) {
      std::uint64_t own = key.first + group * splitmix_step;
      Vector& centre = drawn[kept].centre = {};
      for (std::size_t k = 0; k < dim; ++k)
        own = splitmix(own ^ bits_of(centre[k] = batch.centre(k)[rows[i]])) + key.second;
      keys[kept] = own;
      const auto coordinate = [&](std::size_t k) { return centre[k]; };
      kept += !model_.map || model_.map->keeps(coordinate, variate(own, thinning)) ? 1u : 0u;
    }
    double values[most];
    const auto draw = [&](const Part& part, std::uint64_t word) {
      for (std::size_t i = 0; !part.band.is_fixed() && i < kept; ++i)
        values[i] = variate(keys[i], word);
      part.band.shape(values, kept);
    };
    const Stratum& stratum = strata_[group];
    draw(stratum.size, size);
    for (std::size_t i = 0; i < kept; ++i) {
      drawn[i].lengths = {drawn[i].size = values[i]};
      drawn[i].weight = weighted ? (*model_.weights)(variate(keys[i], weight)) : 1;
      drawn[i].depth = occludes ? variate(keys[i], depth) : 0;
    }
    for (std::size_t k = 0; k < stratum.lengths.size(); ++k) {
      draw(stratum.lengths[k], length + k);
      for (std::size_t i = 0; i < kept; ++i) drawn[i].lengths[k] = drawn[i].size * values[i];
    }
    if (shape.is_round && !turns_round_grains) return kept;
    Matrix rotations[most];
    model_.orientation.draw(dim, keys, kept, rotations);
    for (std::size_t i = 0; i < kept; ++i) drawn[i].rotation = rotations[i];
    return kept;
  }

  /// Only a list of balls needs their rotations.
  bool turns_round_grains = false;

 private:
  Vector own_box(const Lengths& lengths) const {
    Extents extents;
    for (std::size_t k = 0; k < dim; ++k) extents.ask(k, shape.axes[k]);
    extents.measure(shape, lengths);
    Vector sides{};
    for (std::size_t k = 0; k < dim; ++k) sides[k] = extents[k].high - extents[k].low;
    return sides;
  }

  /// Roughly: a grain is taken to fill two thirds of its own box.
  double log2_mean_volume(const std::vector<Stratum>& strata) const {
    double sum = -1e9;
    for (const Stratum& stratum : strata) {
      const Vector sides = own_box(stratum.typical());
      double term = -0.6, whole = periods.empty() ? infinity : 0;
      for (std::size_t k = 0; k < dim; ++k) term += portable_log2(greater(sides[k], 1e-300));
      for (double period : periods) whole += portable_log2(period);
      // A leaf that winds round a torus hides no more than all of it.
      term = stratum.log2_mass() + (occludes ? lesser(term, whole) : term);
      sum = greater(sum, term) + portable_log2(1 + portable_exp2(-std::abs(sum - term)));
    }
    return sum;
  }

  const GrainModel& model_;
  std::vector<Stratum> strata_;
};

}  // namespace germgrain::detail::convex
