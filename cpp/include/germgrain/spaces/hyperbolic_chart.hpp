// Cells of hyperbolic space: slabs of the upper half-space, which are all congruent.
//
// A point z of the Poincare ball is (x, y) = (2 z', 1 - |z|^2) / |z - p|^2, where p is the last
// unit vector and z' the other coordinates. Slab j starts at the height y_j = 2^(2 j / dim). In it
// the volume is uniform in x / y_j and in the share a of the slab that lies below y.
#pragma once

#include "germgrain/process/patches.hpp"

namespace germgrain::detail {

/// Beyond this the squares of half-space coordinates would overflow.
inline constexpr double largest_hyperbolic_radius = 150;

class HalfSpaceSlabs {
 public:
  static constexpr bool needs_spare = false;
  std::size_t axes;
  double log2_cell = 0;

  HalfSpaceSlabs(std::size_t dim, const Band& band)
      : axes(dim),
        power_(static_cast<double>(dim - 1)),
        octaves_(2 / static_cast<double>(dim)),
        mass_(1 - portable_exp2(-octaves_ * power_)) {
    const double radius = lesser(band.scale, largest_hyperbolic_radius), y = 2 * radius / ln2;
    const double log2_width = portable_log2(y * portable_exprel2(-y)) + y / 2;
    // A large ball crosses many slabs, and each costs at least one cell.
    const double log2_box =
        portable_log2(2 * lesser(radius, 1)) + power_ * log2_width - (radius > 1 ? 9 : 0);
    const double log2_slab = portable_log2(mass_ / power_);
    const double log2_sides = log2_cell_volume(band.log2_density + log2_slab, log2_box - log2_slab);
    const double log2_share =
        lesser(0, std::round((log2_sides - power_ * portable_log2(octaves_ * ln2)) / (power_ + 1)));
    sides_ = cell_sides(log2_sides - log2_share, dim - 1);
    sides_.insert(sides_.begin(), portable_exp2(log2_share));
    log2_cell = log2_sides + log2_slab;
  }

  template <class Visit>
  bool for_each_patch(const Box& box, double reach, const Visit& visit) const {
    const double farthest = box.farthest_from_origin();
    const double rim = (1 - farthest) * (1 + farthest);
    if (!(rim > 0)) return false;
    double centre[256], squared = 0, from_pole = 0;
    const double spread = enclose(box, centre);
    for (std::size_t k = 0; k < axes; ++k) {
      const double gap = centre[k] - (k + 1 == axes ? 1 : 0);
      squared += centre[k] * centre[k];
      from_pole += gap * gap;
    }
    const double around = 2 * std::asinh(spread / std::sqrt((1 - squared) * rim));
    const double radius = (reach + around) * (1 + 0x1p-40) + (power_ + 7) * 0x1p-51 / rim;
    if (!(radius < largest_hyperbolic_radius + 80)) return false;
    const double low = (1 - squared) / from_pole * std::exp(-radius);
    const double high = (1 - squared) / from_pole * std::exp(radius);

    Patch patch;
    patch.grain = 0x1p-49 / rim;
    std::copy(sides_.begin(), sides_.end(), patch.side);
    const double last = std::log2(high) / octaves_ + 1e-9;
    for (double j = std::floor(std::log2(low) / octaves_ - 1e-9); j <= last; ++j) {
      const double bottom = portable_exp2(j * octaves_), top = portable_exp2((j + 1) * octaves_);
      const auto share = [&](double y) {
        return (1 - (axes == 2 ? bottom / y : std::pow(bottom / y, power_))) / mass_;
      };
      patch.clip(0, low > bottom ? share(low) : 0, high < top ? share(high) : 1, 0, 1);
      const double widest = clamped(clamped((low + high) / 2, bottom, top), low, high);
      const double half = std::sqrt(widest - low) * std::sqrt(high - widest);
      for (std::size_t k = 1; k < axes; ++k) {
        const double x = 2 * centre[k - 1] / from_pole, unit = bottom * sides_[k];
        patch.range[k] = {std::floor((x - half) / unit + 0.5), std::floor((x + half) / unit + 0.5)};
      }
      patch.id = static_cast<std::int64_t>(j);
      const CellsNearBox filter(*this, box, bottom, reach);
      // Far from the rim, where the filter's own rounding is harmless, and for many cells a row.
      const CellRange& row = patch.range[1];
      patch.filter = axes == 2 && rim > 0x1p-20 && row.last > row.first + 3 ? &filter : nullptr;
      visit(patch);
    }
    return true;
  }

  void place(std::int64_t slab, BallBatch& batch) const {
    const double bottom = portable_exp2(static_cast<double>(slab) * octaves_);
    double *y = batch.spare(), *scale = batch.depth();
    vectorised([&, count = whole_vectors(batch.size), mass = mass_, exponent = -1 / power_] {
      const double* share = batch.centre(0);
      GERMGRAIN_LANES
      for (std::size_t i = 0; i < count; ++i) y[i] = 1 / (1 - share[i] * mass);
      if (axes > 2) {
        GERMGRAIN_LANES
        for (std::size_t i = 0; i < count; ++i)
          y[i] = bounded_exp2(-exponent * portable_log2(y[i]));
      }
      GERMGRAIN_LANES
      for (std::size_t i = 0; i < count; ++i) y[i] *= bottom, scale[i] = (y[i] + 1) * (y[i] + 1);
      for (std::size_t k = 1; k < axes; ++k) {
        double *x = batch.centre(k - 1), *drawn = batch.centre(k), shift = sides_[k] / 2;
        GERMGRAIN_LANES
        for (std::size_t i = 0; i < count; ++i)
          x[i] = (drawn[i] - shift) * bottom, scale[i] += x[i] * x[i];
      }
      GERMGRAIN_LANES
      for (std::size_t i = 0; i < count; ++i) scale[i] = 2 / scale[i];
      for (std::size_t k = 0; k + 1 < axes; ++k) {
        double* x = batch.centre(k);
        GERMGRAIN_LANES
        for (std::size_t i = 0; i < count; ++i) x[i] *= scale[i];
      }
      double* last = batch.centre(axes - 1);
      GERMGRAIN_LANES
      for (std::size_t i = 0; i < count; ++i) {
        last[i] = 1 - (y[i] + 1) * scale[i];
        const double depth = 2 * y[i] * scale[i];
        scale[i] = depth < 0x1p-20 ? greater(depth, 1e-300) : 0;
      }
    });
  }

 private:
  /// In the plane, trims the ends of a row of a slab to the cells within reach of a box. The ranges
  /// of a patch surround a disc around the box, which is several times as large.
  class CellsNearBox final : public RowFilter {
   public:
    CellsNearBox(const HalfSpaceSlabs& chart, const Box& box, double bottom, double reach)
        : chart_(chart), box_(box), bottom_(bottom), reach_(reach) {}

    CellRange among(CellRange row, const double* corner) const override {
      const auto height = [&](double i) {
        return bottom_ / (1 - i * chart_.sides_[0] * chart_.mass_);
      };
      const double low = height(corner[0]), high = height(corner[0] + 1), y = (low + high) / 2;
      const double width = bottom_ * chart_.sides_[1], rise = high - low;
      // A ball of radius t about z lies within (1 - |z|^2) (e^t - 1) / 2 of z.
      const double radius = reach_ + std::sqrt(width * width + rise * rise) / (2 * low);
      const double swell = std::expm1(radius) / 2 * (1 + 0x1p-20);
      const auto misses = [&](double i) {
        const double x = i * width, scale = 2 / (x * x + (y + 1) * (y + 1));
        const double u = x * scale, v = 1 - (y + 1) * scale,
                     reach = 2 * y * scale * swell + 0x1p-40;
        const double across = nearest_gap(box_.low[0], box_.high[0], u);
        const double along = nearest_gap(box_.low[1], box_.high[1], v), outer = box_.within + reach;
        return across * across + along * along > reach * reach || u * u + v * v > outer * outer;
      };
      for (int left = most_trimmed; left > 0 && row.first <= row.last && misses(row.first); --left)
        ++row.first;
      for (int left = most_trimmed; left > 0 && row.first <= row.last && misses(row.last); --left)
        --row.last;
      return row;
    }

   private:
    static constexpr int most_trimmed = 4096;

    const HalfSpaceSlabs& chart_;
    const Box& box_;
    double bottom_, reach_;
  };

  /// Picks a centre for the box's sites and returns their greatest Euclidean distance from it. It
  /// keeps as far from the rim as the box is wide, which makes the hyperbolic ball smallest.
  double enclose(const Box& box, double* centre) const {
    double length = 0, half_diagonal = 0, spread = 0;
    for (std::size_t k = 0; k < axes; ++k) {
      centre[k] = (box.low[k] + box.high[k]) / 2;
      length += centre[k] * centre[k];
      half_diagonal += (box.high[k] - centre[k]) * (box.high[k] - centre[k]);
    }
    length = std::sqrt(length);
    const double allowed = greater(0, 1 - std::sqrt(half_diagonal));
    for (std::size_t k = 0; k < axes; ++k) {
      if (length > allowed) centre[k] *= allowed / length;
      const double gap = farthest_gap(box.low[k], box.high[k], centre[k]);
      spread += gap * gap;
    }
    return lesser(std::sqrt(spread), box.within + length);
  }

  double power_, octaves_, mass_;
  std::vector<double> sides_;
};

}  // namespace germgrain::detail
