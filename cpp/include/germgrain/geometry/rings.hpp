// Grids on the ordinary sphere whose sites lie on rings of constant latitude, from north to south.
#pragma once

#include <algorithm>
#include <cstdint>
#include <memory>
#include <vector>

#include "germgrain/support/portable_trig.hpp"

namespace germgrain {
namespace detail {

/// Site j is number `start + j` of its grid, at the longitude (j + shift) / count turns.
struct Ring {
  double z, across, shift;
  std::int64_t count, start;

  double turns(std::int64_t j) const {
    return (static_cast<double>(j) + shift) / static_cast<double>(count);
  }

  /// The chord along a meridian to another latitude.
  double chord_to(double other_z, double other_across) const {
    return std::sqrt((z - other_z) * (z - other_z) +
                     (across - other_across) * (across - other_across));
  }
};

}  // namespace detail

/// Users construct the two grids below and read `size` and `points`; the rest serves the engine.
class RingGrid {
 public:
  virtual ~RingGrid() = default;

  double size() const {
    const detail::Ring last = ring(ring_count() - 1);
    return static_cast<double>(last.start + last.count);
  }

  /// The unit vectors of the sites, as rows.
  std::vector<double> points() const;

  virtual std::int64_t ring_count() const = 0;
  virtual detail::Ring ring(std::int64_t index) const = 0;
  /// Turns heights z in [-1, 1] into fractional indices of rings.
  virtual void locate(double* values, std::size_t count) const = 0;
};

namespace detail {

/// The rings [first, stop) of a grid, which it borrows. If the rings are equally long, it may hold
/// only some `columns` of them. Its sites have the values that they have in the whole grid.
struct RingWindow {
  const RingGrid& grid;
  std::int64_t first, stop, first_column = 0, columns = all;

  static constexpr std::int64_t all = -1;

  std::int64_t width(const Ring& ring) const { return columns == all ? ring.count : columns; }

  double size() const {
    if (first == stop) return 0;
    if (columns != all) return static_cast<double>((stop - first) * columns);
    const Ring last = grid.ring(stop - 1);
    return static_cast<double>(last.start + last.count - grid.ring(first).start);
  }

  std::vector<double> points() const {
    std::vector<double> rows;
    rows.reserve(3 * static_cast<std::size_t>(size()));
    for (std::int64_t i = first; i < stop; ++i) {
      const Ring at = grid.ring(i);
      for (std::int64_t j = first_column; j < first_column + width(at); ++j) {
        const SineCosine turn = sine_cosine(at.turns(j));
        rows.insert(rows.end(), {at.across * turn.cosine, at.across * turn.sine, at.z});
      }
    }
    return rows;
  }

  void check() const {
    require(0 <= first && first <= stop && stop <= grid.ring_count(),
            "a window must lie in the rings [0, ", grid.ring_count(), "], got ", first, " to ",
            stop);
    require(columns == all
                ? first_column == 0
                : first_column >= 0 && columns >= 0 && columns <= grid.ring(0).count - first_column,
            "a window must lie in the columns [0, ", grid.ring(0).count, "], got ", columns,
            " from ", first_column);
  }
};

}  // namespace detail

inline std::vector<double> RingGrid::points() const {
  return detail::RingWindow{*this, 0, ring_count()}.points();
}

/// The pixel centres of HEALPix (Gorski et al., 2005) in RING order.
class HealpixGrid final : public RingGrid {
 public:
  explicit HealpixGrid(std::int64_t nside) : nside_(nside) {
    detail::require(nside >= 1 && nside <= 1 << 17, "nside must be in [1, 2^17], got ", nside);
  }

  std::int64_t ring_count() const override { return 4 * nside_ - 1; }

  detail::Ring ring(std::int64_t index) const override {
    const std::int64_t n = nside_, i = index + 1, from_pole = (std::min)(i, 4 * n - i);
    if (from_pole >= n) {
      const double z = static_cast<double>(4 * n - 2 * i) / static_cast<double>(3 * n);
      return {z, std::sqrt((1 - z) * (1 + z)), (i - n) % 2 ? 0 : 0.5, 4 * n,
              2 * n * (n - 1) + 4 * n * (i - n)};
    }
    const double w = static_cast<double>(from_pole * from_pole) / static_cast<double>(3 * n * n);
    return {i < n ? 1 - w : w - 1, std::sqrt(w * (2 - w)), 0.5, 4 * from_pole,
            i < n ? 2 * i * (i - 1) : 12 * n * n - 2 * from_pole * (from_pole + 1)};
  }

  void locate(double* values, std::size_t count) const override {
    detail::vectorised([=, n = static_cast<double>(nside_)] {
      GERMGRAIN_LANES
      for (std::size_t i = 0; i < count; ++i) {
        const double z = values[i], size = std::abs(z), polar = 2 - std::sqrt(3 * (1 - size));
        const double from_equator = n * (size > 2. / 3 ? polar : 1.5 * size);
        values[i] = 2 * n - 1 + (z > 0 ? -from_equator : from_equator);
      }
    });
  }

 private:
  std::int64_t nside_;
};

/// The centres of nlat by nlon cells of equal angles, from the north and from longitude -180.
class LatLonGrid final : public RingGrid {
 public:
  LatLonGrid(std::int64_t nlat, std::int64_t nlon) : nlat_(nlat), nlon_(nlon) {
    detail::require(nlat >= 1 && nlat <= 1 << 19, "nlat must be in [1, 2^19], got ", nlat);
    detail::require(nlon >= 1 && nlon <= 1 << 20, "nlon must be in [1, 2^20], got ", nlon);
  }

  std::int64_t ring_count() const override { return nlat_; }

  detail::Ring ring(std::int64_t index) const override {
    const detail::SineCosine down =
        detail::sine_cosine(static_cast<double>(2 * index + 1) / static_cast<double>(4 * nlat_));
    return {down.cosine, down.sine, static_cast<double>(1 - nlon_) / 2, nlon_, index * nlon_};
  }

  void locate(double* values, std::size_t count) const override {
    detail::vectorised([=, per_turn = static_cast<double>(2 * nlat_)] {
      GERMGRAIN_LANES
      for (std::size_t i = 0; i < count; ++i) {
        const double z = values[i];
        values[i] = per_turn * detail::angle_of(std::sqrt((1 - z) * (1 + z)), z) - 0.5;
      }
    });
  }

 private:
  std::int64_t nlat_, nlon_;
};

}  // namespace germgrain
