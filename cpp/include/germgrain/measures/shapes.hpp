// Diffuse measures, and how much of one lies in a ball.
#pragma once

#include <iterator>
#include <numeric>

#include "germgrain/geometry/sites.hpp"
#include "germgrain/measures/overlaps.hpp"
#include "germgrain/spaces/space.hpp"

namespace germgrain::detail {

class Shape {
 public:
  virtual ~Shape() = default;

  Box box() const { return {low_.size(), low_.data(), high_.data(), nullptr, within_}; }
  double mass() const { return mass_; }
  /// About how many balls' worth of work one ball's overlap is.
  virtual double effort() const { return 1; }
  /// `depth` is as in BallBatch.
  virtual double in_ball(const double* centre, double radius, double depth) const = 0;

 protected:
  std::vector<double> low_, high_;
  double within_ = infinity, mass_ = 1;
};

/// The uniform probability on a ball.
class BallShape final : public Shape {
 public:
  BallShape(const Space& space, std::vector<double> centre, double radius)
      : geometry_(space.dim(), space.curvature()),
        curvature_(space.curvature()),
        centre_(std::move(centre)),
        radius_(radius) {
    require_length("radius", radius);
    require(centre_.size() == space.coordinates(), "centre in ", space.name(), " must have ",
            space.coordinates(), " coordinates, got ", centre_.size());
    if (curvature_ != 0) space.normalise("centre", centre_.data());
    const double reach = space.extent(centre_.data(), radius);
    for (double x : centre_) low_.push_back(x - reach), high_.push_back(x + reach);
    const double squared = std::inner_product(centre_.begin(), centre_.end(), centre_.begin(), 0.0);
    depth_ = 1 - squared;
    if (curvature_ < 0) {
      const double outermost = std::atanh(std::sqrt(squared)) * 2 + radius;
      require(outermost < 30, "a ball measure must lie within 30 of the origin, got ", outermost);
      within_ = std::tanh(outermost / 2);
    }
    volume_ = geometry_.volume(radius);
  }

  double in_ball(const double* centre, double radius, double depth) const override {
    double apart = 0, opposite = 0, squared = 0;
    for (std::size_t k = 0; k < centre_.size(); ++k) {
      apart += (centre[k] - centre_[k]) * (centre[k] - centre_[k]);
      opposite += (centre[k] + centre_[k]) * (centre[k] + centre_[k]);
      squared += centre[k] * centre[k];
    }
    double distance = std::sqrt(apart);
    if (curvature_ > 0) distance = 2 * std::atan2(distance, std::sqrt(opposite));
    if (curvature_ < 0)
      distance = 2 * std::asinh(distance / std::sqrt(depth_ * (depth > 0 ? depth : 1 - squared)));
    return distance + radius_ <= radius ? 1 : geometry_.lens(distance, radius_, radius) / volume_;
  }

 private:
  BallGeometry geometry_;
  int curvature_;
  std::vector<double> centre_;
  double radius_, depth_ = 1, volume_ = 1;
};

/// A density that is constant on each cell of a box, in flat space of up to three dimensions.
class CellShape final : public Shape {
 public:
  /// `masses` are those of the cells, in row-major order.
  CellShape(std::vector<double> low, std::vector<double> sides, std::vector<std::int64_t> counts,
            std::vector<double> masses)
      : sides_(std::move(sides)), counts_(std::move(counts)), masses_(std::move(masses)) {
    low_ = std::move(low);
    require(low_.size() >= 1 && low_.size() <= 3 && sides_.size() == low_.size() &&
                counts_.size() == low_.size(),
            "boxes and densities must have 1 to 3 dimensions, got ", low_.size());
    double cells = 1;
    for (std::size_t k = 0; k < low_.size(); ++k) {
      require_length("the sides of a cell", sides_[k]);
      high_.push_back(low_[k] + sides_[k] * static_cast<double>(counts_[k]));
      cells *= static_cast<double>(counts_[k]);
      volume_ *= sides_[k];
    }
    require(cells == static_cast<double>(masses_.size()), "each of ", cells,
            " cells needs a mass, got ", masses_.size());
    std::partial_sum(masses_.begin(), masses_.end(), std::back_inserter(running_));
    mass_ = running_.empty() ? 0 : running_.back();
  }

  double effort() const override { return low_.size() == 3 ? 200 : 4; }

  double in_ball(const double* centre, double radius, double) const override {
    double nearest = 0, farthest = 0;
    for (std::size_t k = 0; k < low_.size(); ++k) {
      const double nearby = nearest_gap(low_[k], high_[k], centre[k]),
                   distant = farthest_gap(low_[k], high_[k], centre[k]);
      nearest += nearby * nearby;
      farthest += distant * distant;
    }
    if (nearest >= radius * radius) return 0;
    double low[3], high[3];
    return farthest <= radius * radius ? mass_ : sweep(centre, radius, 0, 0, 0, 0, low, high);
  }

 private:
  double sweep(const double* centre, double radius, std::size_t k, std::size_t outer,
               double nearest, double farthest, double* low, double* high) const {
    const double limit = radius * radius, reach = std::sqrt(greater(limit - nearest, 0));
    const double start = low_[k] - centre[k], count = static_cast<double>(counts_[k]);
    const double stop = clamped((reach - start) / sides_[k], 0, count);
    double sum = 0;
    for (double i = std::floor(clamped((-reach - start) / sides_[k], 0, count)); i < stop; ++i) {
      low[k] = start + i * sides_[k];
      high[k] = low[k] + sides_[k];
      const double nearby = nearest_gap(low[k], high[k], 0),
                   distant = farthest_gap(low[k], high[k], 0);
      const std::size_t cell =
          outer * static_cast<std::size_t>(counts_[k]) + static_cast<std::size_t>(i);
      if (k < 2 && k + 1 < low_.size()) {
        sum += sweep(centre, radius, k + 1, cell, nearest + nearby * nearby,
                     farthest + distant * distant, low, high);
      } else if (farthest + distant * distant <= limit) {
        const double whole = std::floor((std::sqrt(limit - farthest) - start) / sides_[k]);
        const double skipped = greater(lesser(whole, count) - 1 - i, 0);
        sum +=
            masses_[cell] + (running_[cell + static_cast<std::size_t>(skipped)] - running_[cell]);
        i += skipped;
      } else if (masses_[cell] != 0) {
        sum += masses_[cell] * box_overlap(low_.size(), radius, low, high) / volume_;
      }
    }
    return sum;
  }

  std::vector<double> sides_;
  std::vector<std::int64_t> counts_;
  std::vector<double> masses_, running_;
  double volume_ = 1;
};

}  // namespace germgrain::detail
