// Three ways to cut a sphere into cells. The band alone decides which one is used.
#pragma once

#include "germgrain/process/patches.hpp"
#include "germgrain/support/portable_trig.hpp"

namespace germgrain::detail {

inline double log2_sphere_area(std::size_t dim) {
  return portable_log2(static_cast<double>(dim + 1) * unit_ball_volume(static_cast<int>(dim + 1)));
}

inline double log2_cap_box(std::size_t dim, const Band& band) {
  return static_cast<double>(dim) * portable_log2(2 * lesser(band.scale, 1));
}

/// Bounds the chord of an arc, and the rounding in the test of a site.
inline double chord_bound(double arc) { return lesser(arc, 2) * (1 + 0x1p-48) + 0x1p-50; }

/// No geometry: every site sees every cell. For few balls, or large ones in many dimensions.
struct WholeSphere {
  static constexpr bool needs_spare = true;
  static constexpr std::size_t axes = 1;
  double log2_cell, cells;

  static bool suits(std::size_t dim, const Band& band) {
    return log2_sphere_area(dim) <= greater(log2_cap_box(dim, band), 4 - band.log2_density);
  }

  WholeSphere(std::size_t dim, const Band& band) {
    const double halvings = greater(0, std::ceil(band.log2_density + log2_sphere_area(dim) - 4));
    cells = portable_exp2(halvings);
    log2_cell = log2_sphere_area(dim) - halvings;
  }

  template <class Visit>
  bool for_each_patch(const Box&, double, const Visit& visit) const {
    Patch patch;
    patch.side[0] = 1;
    patch.range[0] = {0, cells - 1};
    visit(patch);
    return true;
  }

  static void place(std::int64_t, BallBatch& batch) {
    double point[257];
    for (std::size_t i = 0; i < batch.size; ++i) {
      Sequence({bits_of(batch.centre(0)[i]), bits_of(batch.spare()[i])})
          .next_direction(static_cast<int>(batch.dim), point);
      for (std::size_t k = 0; k < batch.dim; ++k) batch.centre(k)[i] = point[k];
    }
  }
};

/// The faces of a cube, seen from its centre. Thinning corrects the area.
struct CubeFaces {
  static constexpr bool needs_spare = true;
  std::size_t axes;
  double log2_cell;
  std::vector<double> sides;

  CubeFaces(std::size_t dim, const Band& band)
      : axes(dim),
        log2_cell(lesser(log2_cell_volume(band.log2_density, log2_cap_box(dim, band)),
                         static_cast<double>(dim))),
        sides(cell_sides(log2_cell, dim)) {}

  template <class Visit>
  bool for_each_patch(const Box& box, double arc, const Visit& visit) const {
    const double reach = chord_bound(arc);
    double least = 0.999 / std::sqrt(static_cast<double>(box.dim));
    for (std::size_t k = 0; k < box.dim; ++k)
      least = greater(least, nearest_gap(box.low[k], box.high[k], 0) - reach);
    Patch patch;
    std::copy(sides.begin(), sides.end(), patch.side);
    for (std::size_t face = 0; face < 2 * box.dim; ++face) {
      // On its face a coordinate is the largest in size, and lies between these.
      const std::size_t axis = face / 2;
      const double nearby = greater(least, (face % 2 ? -box.high[axis] : box.low[axis]) - reach);
      const double distant = lesser(1, (face % 2 ? -box.low[axis] : box.high[axis]) + reach);
      if (nearby > distant) continue;
      for (std::size_t k = 0; k < axes; ++k) {
        const double low = box.low[k + (k >= axis)] - reach,
                     high = box.high[k + (k >= axis)] + reach;
        patch.clip(k, 1 + low / (low < 0 ? nearby : distant),
                   1 + high / (high < 0 ? distant : nearby), 0, 2);
      }
      patch.id = static_cast<std::int64_t>(face);
      visit(patch);
    }
    return true;
  }

  void place(std::int64_t face, BallBatch& batch) const {
    const auto axis = static_cast<std::size_t>(face / 2);
    double *height = batch.centre(axes), *spare = batch.spare();
    vectorised([&, count = whole_vectors(batch.size), dim = axes] {
      std::fill_n(height, count, 1.0);
      for (std::size_t k = 0; k < dim; ++k) {
        double* x = batch.centre(k);
        GERMGRAIN_LANES
        for (std::size_t i = 0; i < count; ++i) x[i] -= 1, height[i] += x[i] * x[i];
      }
      GERMGRAIN_LANES
      for (std::size_t i = 0; i < count; ++i) {
        const double length = std::sqrt(height[i]);
        spare[i] *= length;
        height[i] = 1 / length;
      }
      for (std::size_t k = 0; k < dim; ++k) {
        double* x = batch.centre(k);
        GERMGRAIN_LANES
        for (std::size_t i = 0; i < count; ++i) x[i] *= height[i], spare[i] /= height[i];
      }
    });
    batch.keep_if([&](std::size_t i) { return spare[i] <= 1; });
    for (std::size_t i = 0; face % 2 && i < batch.size; ++i) height[i] = -height[i];
    for (std::size_t k = axes; k > axis; --k)
      std::swap_ranges(batch.centre(k), batch.centre(k) + batch.size, batch.centre(k - 1));
  }
};

/// The ordinary sphere in the equal-area coordinates w = 1 - |z| and longitude in turns. Zone j
/// holds 4^-(j+1) <= w < 4^-j and has half the columns of the one before, so that cells stay near
/// square. The last zone is a cap of whole rings.
struct PolarZones {
  static constexpr bool needs_spare = false;
  static constexpr std::size_t axes = 2;
  int log2_area, log2_width, cap;
  double log2_cell;

  PolarZones(std::size_t, const Band& band) {
    const double wanted = log2_cell_volume(band.log2_density, log2_cap_box(2, band));
    log2_area = static_cast<int>(clamped(wanted - 3, -1020, 0));
    log2_width = (log2_area - 4) / 2;
    cap = (std::max)(0, log2_width - log2_area - 1);
    log2_cell = log2_area + portable_log2(2 * pi);
  }

  template <class Visit>
  bool for_each_patch(const Box& box, double arc, const Visit& visit) const {
    const double reach = chord_bound(arc);
    const double inner = box.sector ? box.sector->inner
                                    : norm(nearest_gap(box.low[0], box.high[0], 0),
                                           nearest_gap(box.low[1], box.high[1], 0));
    const double outer = norm(box.magnitude(0), box.magnitude(1));
    const CellRange turns = inner > reach ? longitudes(box, reach / inner) : CellRange{0, 1};
    Patch patch;
    for (int south = 0; south < 2; ++south) {
      // Near a pole the distance from the axis says more than z does.
      const double from = greater(1 - (south ? -box.low[2] : box.high[2]) - reach,
                                  depth(clamped(inner * (1 - 0x1p-48) - reach, 0, 1)));
      const double to = lesser(1 - (south ? -box.high[2] : box.low[2]) + reach,
                               depth(lesser(outer * (1 + 0x1p-48) + reach, 1)));
      if (from > to) continue;
      for (int j = zone(to), last = zone(from); j <= last; ++j) {
        patch.id = 2 * j + south;
        patch.side[1] = j == cap ? 1 : std::ldexp(1, log2_width + j);
        patch.side[0] = std::ldexp(1, log2_area) / patch.side[1];
        patch.divisions = 1 / patch.side[1];
        const double top = std::ldexp(1, -2 * j);
        patch.clip(0, from, to, j == cap ? 0 : top / 4, top);
        patch.range[1] = {std::floor(turns.first * patch.divisions),
                          std::floor(turns.last * patch.divisions)};
        visit(patch);
      }
    }
    return true;
  }

  static void place(std::int64_t id, BallBatch& batch) {
    double *x = batch.centre(0), *y = batch.centre(1), *z = batch.centre(2);
    vectorised([=, count = whole_vectors(batch.size), sign = id % 2 ? -1.0 : 1.0] {
      GERMGRAIN_LANES
      for (std::size_t i = 0; i < count; ++i) {
        const double w = x[i], across = std::sqrt(w * (2 - w));
        const SineCosine turn = sine_cosine(y[i]);
        x[i] = across * turn.cosine;
        y[i] = across * turn.sine;
        z[i] = sign * (1 - w);
      }
    });
  }

 private:
  static double norm(double x, double y) { return std::sqrt(x * x + y * y); }
  static double depth(double across) {
    return across * across / (1 + std::sqrt((1 - across) * (1 + across)));
  }
  int zone(double w) const { return w > 0 ? std::clamp((-1 - std::ilogb(w)) / 2, 0, cap) : cap; }

  /// Those of a box that misses the axis, widened by the angle with this sine.
  static CellRange longitudes(const Box& box, double sine) {
    const double margin = quadrant_angle(sine, std::sqrt(1 - sine * sine)) * 1.000001 + 0x1p-50;
    if (box.sector)
      return {box.sector->west - margin - 0x1p-48, box.sector->east + margin + 0x1p-48};
    const double first = angle_of(box.low[1], box.low[0]);
    double least = 0, most = 0;
    if (box.low[0] < box.high[0] || box.low[1] < box.high[1]) {
      for (double x : {box.low[0], box.high[0]}) {
        for (double y : {box.low[1], box.high[1]}) {
          const double turn = angle_of(y, x) - first;
          least = lesser(least, turn - nearest_integer(turn));
          most = greater(most, turn - nearest_integer(turn));
        }
      }
      // At half a turn, rounding could have put a corner on the wrong side.
      if (most - least > 0.499) return {0, 1};
    }
    return {first + least - margin, first + most + margin};
  }
};

}  // namespace germgrain::detail
