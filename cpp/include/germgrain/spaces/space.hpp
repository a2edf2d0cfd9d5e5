// What the engine needs to know about a geometry.
#pragma once

#include <memory>
#include <string>
#include <vector>

#include "germgrain/process/source.hpp"

namespace germgrain {

/// Users construct the spaces and read `dim` and `coordinates`; the rest serves the engine and
/// may change between releases.
class Space {
 public:
  virtual ~Space() = default;

  int dim() const { return dim_; }
  /// The length of a point's row.
  virtual std::size_t coordinates() const { return static_cast<std::size_t>(dim_); }

  virtual std::string name() const = 0;
  virtual std::shared_ptr<const Space> clone() const = 0;

  /// The Poisson process of one band. It borrows the band's table and the weights.
  virtual std::unique_ptr<detail::Source> lattice(const detail::Band& band,
                                                  const Distribution* weights) const = 0;

  /// Gives the sink Euclidean balls, in the sites' coordinates, that cover the same sites of the
  /// box as these balls do. Spare variates and weights follow.
  virtual void embed(detail::BallBatch& balls, const detail::Box&, detail::BallBatch& /*scratch*/,
                     detail::Sink& sink, detail::Worker&) const {
    sink.add(balls);
  }

  /// Checks a point and rewrites it in the form the engine uses; needed if `restricts_points`.
  virtual void normalise(const char* /*argument*/, double* /*point*/) const {}
  virtual bool restricts_points() const { return false; }

  /// Under infinitely many small balls a coordinate is rounded, where the space has two ways to
  /// write one point, so that both give one value.
  virtual double snapped(std::size_t /*k*/, double x) const { return x; }

  void snap(double* point) const {
    for (std::size_t k = 0; k < coordinates(); ++k) point[k] = snapped(k, point[k]);
  }

  /// How far, in coordinates, a ball reaches from its centre.
  virtual double extent(const double* /*centre*/, double radius) const { return radius; }

  /// Where a pinned field is 0.
  virtual std::vector<double> origin() const { return std::vector<double>(coordinates()); }

  virtual int curvature() const { return 0; }
  bool is_flat() const { return curvature() == 0; }

  /// Side lengths, if the space is periodic.
  virtual std::vector<double> periods() const { return {}; }

  /// A lower bound on the distance from a point to those whose coordinates differ by `gap`.
  virtual double separation(const double* /*point*/, double gap) const { return gap; }

  /// A power law without a largest radius needs beta above this.
  virtual double volume_growth() const { return dim_; }

  /// The largest radius that may share a band with this one.
  virtual double band_limit(double radius) const { return 2 * radius; }

  /// The integral of ball_volume(r) r^(-beta - 1) from 0 to `radius`, as a base-2 logarithm.
  virtual double log2_small_ball_volume(double beta, double radius) const {
    const double power = dim_ - beta;
    return detail::portable_log2(detail::unit_ball_volume(dim_) / power) +
           power * detail::portable_log2(radius);
  }

  /// The same integral from `radius` to infinity, for a radius that dwarfs every window.
  virtual double log2_huge_ball_volume(double /*beta*/, double /*radius*/) const {
    return -infinity;
  }

 protected:
  explicit Space(long long dim) : dim_(static_cast<int>(dim)) {
    detail::require(dim >= 1 && dim <= 256, "dim must be between 1 and 256, got ", dim);
  }

 private:
  int dim_;
};

namespace detail {

/// A queue that ends in a sink, by way of the space's embedding.
class SinkQueue final : public BallQueue {
 public:
  SinkQueue(const Space& space, Sink& sink, Worker& thread)
      : BallQueue(space.coordinates(), thread),
        space_(space),
        sink_(sink),
        scratch_(space.coordinates()) {}

 private:
  void deliver(const Box& box) override { space_.embed(batch, box, scratch_, sink_, worker); }

  const Space& space_;
  Sink& sink_;
  BallBatch scratch_;
};

}  // namespace detail
}  // namespace germgrain
