// A Gaussian field on pixels of the Poincaré disc, each drawn given its nearest earlier ones.
// Sites come in fours, the quarter turns of one pixel, which share their weights.
#pragma once

#include <algorithm>
#include <vector>

#include "germgrain/support/portable_math.hpp"

namespace germgrain::detail {

inline constexpr std::size_t disc_neighbours = 32;

struct DiscField {
  const double* points;      ///< x and y of each site.
  const double* room;        ///< 1 - x^2 - y^2.
  const double* variances;   ///< Of each site.
  const double* spline;      ///< The structure function: cubics, highest power first, ...
  double pieces, low, step;  ///< ... in log sinh(distance / 2)^2, from `low` on.
};

/// Solves the kriging systems of several sites at once, one in each vector lane.
class DiscKriging {
 public:
  static constexpr std::size_t lanes = 8;

  /// Each of `count` <= `lanes` rows of `nearby` is a site and then its neighbours. Gives their
  /// weights, and the deviation that they leave.
  GERMGRAIN_INLINE void solve(const DiscField& field, const std::int32_t* nearby, std::size_t count,
                              double ridge, double* weights, double* deviations) {
    measure(field, nearby, count);
    difference(ridge);
    factorise();
    substitute();
    for (std::size_t lane = 0; lane < count; ++lane, weights += n) {
      double total = 0, left = apart_[1][0][lane];
      for (std::size_t i = 0; i < n; ++i) {
        const double weight = solution_[i][lane];
        total += weight;
        left -= weight * (cross_[i][lane] + added_[lane] * weight);
        if (i + 1 < n) weights[i + 1] = weight;
      }
      weights[0] = 1 - total;
      deviations[lane] = std::sqrt(greater(left, 0));
    }
  }

 private:
  static constexpr std::size_t n = disc_neighbours;

  /// The variances of the differences. The known mean is one more neighbour, of value 0.
  GERMGRAIN_INLINE void measure(const DiscField& field, const std::int32_t* nearby,
                                std::size_t count) {
    alignas(64) double x[n + 1][lanes], y[n + 1][lanes], room[n + 1][lanes];
    for (std::size_t lane = 0; lane < lanes; ++lane)
      for (std::size_t i = 0; i <= n; ++i) {
        const auto site =
            static_cast<std::size_t>(nearby[(std::min)(lane, count - 1) * (n + 1) + i]);
        x[i][lane] = field.points[2 * site], y[i][lane] = field.points[2 * site + 1];
        room[i][lane] = field.room[site];
        apart_[n + 1][i][lane] = field.variances[site];
      }
    const double low = field.low, pace = 1 / field.step, last = field.pieces - 1e-9;
    for (std::size_t i = 1; i <= n; ++i) {
      alignas(64) double separation[n * lanes], place[n * lanes];
      for (std::size_t j = 0; j < i; ++j) {
        GERMGRAIN_LANES
        for (std::size_t lane = 0; lane < lanes; ++lane) {
          const double dx = x[i][lane] - x[j][lane], dy = y[i][lane] - y[j][lane];
          separation[j * lanes + lane] = (dx * dx + dy * dy) / (room[i][lane] * room[j][lane]);
        }
      }
      GERMGRAIN_LANES
      for (std::size_t k = 0; k < i * lanes; ++k)
        place[k] = (ln2 * portable_log2(separation[k] + 1e-300) - low) * pace;
      for (std::size_t k = 0; k < i * lanes; ++k) {
        const double at = clamped(place[k], 0, last);
        const int piece = static_cast<int>(at);
        const double t = at - piece, *c = field.spline + 4 * piece;
        apart_[i][k / lanes][k % lanes] =
            separation[k] > 0 ? ((c[0] * t + c[1]) * t + c[2]) * t + c[3] : 0;
      }
    }
  }

  /// Differences from the nearest neighbour keep their digits where the values would not.
  GERMGRAIN_INLINE void difference(double ridge) {
    for (std::size_t lane = 0; lane < lanes; ++lane) {
      double largest = apart_[1][0][lane];
      for (std::size_t i = 2; i <= n; ++i) largest = greater(largest, apart_[i][1][lane]);
      added_[lane] = ridge * largest + 1e-300;
    }
    for (std::size_t i = 0; i < n; ++i) {
      const auto& row = apart_[i + 2];
      for (std::size_t j = 0; j < i; ++j) {
        GERMGRAIN_LANES
        for (std::size_t lane = 0; lane < lanes; ++lane)
          lower_[i][j][lane] = (row[1][lane] + apart_[j + 2][1][lane] - row[j + 2][lane]) / 2;
      }
      for (std::size_t lane = 0; lane < lanes; ++lane) {
        lower_[i][i][lane] = row[1][lane] + added_[lane];
        cross_[i][lane] = (row[1][lane] + apart_[1][0][lane] - row[0][lane]) / 2;
        lower_[n][i][lane] = cross_[i][lane];
      }
    }
  }

  /// L D L'. The right-hand side rides along as the last row.
  GERMGRAIN_INLINE void factorise() {
    for (std::size_t j = 0; j < n; ++j) {
      alignas(64) double scaled[n][lanes], inverse[lanes] = {};
      for (std::size_t k = 0; k < j; ++k) {
        GERMGRAIN_LANES
        for (std::size_t lane = 0; lane < lanes; ++lane)
          scaled[k][lane] = lower_[j][k][lane] * lower_[k][k][lane];
      }
      for (std::size_t i = j; i <= n; ++i) {
        alignas(64) double sum[lanes];
        std::copy_n(lower_[i][j], lanes, sum);
        for (std::size_t k = 0; k < j; ++k) {
          GERMGRAIN_LANES
          for (std::size_t lane = 0; lane < lanes; ++lane)
            sum[lane] -= lower_[i][k][lane] * scaled[k][lane];
        }
        if (i == j)
          for (std::size_t lane = 0; lane < lanes; ++lane) inverse[lane] = 1 / sum[lane];
        else
          for (std::size_t lane = 0; lane < lanes; ++lane) sum[lane] *= inverse[lane];
        std::copy_n(sum, lanes, lower_[i][j]);
      }
    }
  }

  GERMGRAIN_INLINE void substitute() {
    for (std::size_t j = n; j-- > 0;) {
      alignas(64) double sum[lanes];
      std::copy_n(lower_[n][j], lanes, sum);
      for (std::size_t i = j + 1; i < n; ++i) {
        GERMGRAIN_LANES
        for (std::size_t lane = 0; lane < lanes; ++lane)
          sum[lane] -= lower_[i][j][lane] * solution_[i][lane];
      }
      std::copy_n(sum, lanes, solution_[j]);
    }
  }

  alignas(64) double apart_[n + 2][n + 1][lanes], lower_[n + 1][n][lanes];
  alignas(64) double cross_[n][lanes], solution_[n][lanes], added_[lanes];
};

inline void krige_disc(const DiscField& field, const std::int32_t* nearby, std::size_t rows,
                       double ridge, double* weights, double* deviations) {
  // Too large for the stack of a thread on some systems.
  std::vector<DiscKriging> room(1);
  DiscKriging* kriging = room.data();
  vectorised([=] {
    for (std::size_t row = 0; row < rows; row += DiscKriging::lanes)
      kriging->solve(field, nearby + row * (disc_neighbours + 1),
                     (std::min)(DiscKriging::lanes, rows - row), ridge,
                     weights + row * disc_neighbours, deviations + row);
  });
}

/// The site that a quarter turn, taken `turns` times, moves this one to.
inline std::size_t turned(std::int32_t site, std::size_t turns) {
  const auto index = static_cast<std::size_t>(site);
  return index / 4 * 4 + (index + turns) % 4;
}

/// Adds to each site, in order, the weighted sum of its neighbours. A site has `width` values.
inline void add_neighbours(const std::int32_t* nearby, const double* weights, std::size_t rows,
                           double* values, std::size_t width) {
  for (; rows > 0; --rows, nearby += disc_neighbours + 1, weights += disc_neighbours)
    for (std::size_t k = 0; k < width; ++k) {
      double sums[4] = {};
      for (std::size_t j = 0; j < disc_neighbours; ++j)
        for (std::size_t turns = 0; turns < 4; ++turns)
          sums[turns] += weights[j] * values[turned(nearby[j + 1], turns) * width + k];
      for (std::size_t turns = 0; turns < 4; ++turns)
        values[turned(nearby[0], turns) * width + k] += sums[turns];
    }
}

/// The transpose of `add_neighbours`: from weights on the sites to weights on their sources.
inline void trace_neighbours(const std::int32_t* nearby, const double* weights, std::size_t rows,
                             double* values, std::size_t width) {
  for (std::size_t row = rows; row-- > 0;)
    for (std::size_t turns = 0; turns < 4; ++turns) {
      const std::int32_t* sites = nearby + row * (disc_neighbours + 1);
      const double* from = values + turned(sites[0], turns) * width;
      if (std::all_of(from, from + width, [](double value) { return value == 0; })) continue;
      for (std::size_t j = 0; j < disc_neighbours; ++j) {
        double* to = values + turned(sites[j + 1], turns) * width;
        const double weight = weights[row * disc_neighbours + j];
        for (std::size_t k = 0; k < width; ++k) to[k] += weight * from[k];
      }
    }
}

}  // namespace germgrain::detail
