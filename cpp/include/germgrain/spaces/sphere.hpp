// The unit sphere. A cap is the part of a Euclidean ball about the same centre.
#pragma once

#include "germgrain/spaces/curved.hpp"
#include "germgrain/spaces/sphere_charts.hpp"

namespace germgrain {

/// Points are unit vectors of length dim + 1, and the origin is on the last axis. Radii are angles;
/// pi or more covers the sphere.
class Sphere final : public detail::CurvedSpace {
 public:
  explicit Sphere(int dim) : CurvedSpace(dim, 1) {}

  std::size_t coordinates() const override { return static_cast<std::size_t>(dim() + 1); }
  std::string name() const override { return detail::text("Sphere(", dim(), ")"); }
  std::shared_ptr<const Space> clone() const override { return std::make_shared<Sphere>(*this); }

  std::unique_ptr<detail::Source> lattice(const detail::Band& band,
                                          const Distribution* weights) const override {
    using namespace detail;
    const std::size_t axes = coordinates() - 1;
    if (WholeSphere::suits(axes, band))
      return std::make_unique<PatchLattice<WholeSphere>>(axes, band, weights);
    if (axes == 2) return std::make_unique<PatchLattice<PolarZones>>(axes, band, weights);
    return std::make_unique<PatchLattice<CubeFaces>>(axes, band, weights);
  }

  void embed(detail::BallBatch& balls, const detail::Box&, detail::BallBatch&, detail::Sink& sink,
             detail::Worker&) const override {
    using namespace detail;
    vectorised([radius = balls.radius(), count = whole_vectors(balls.size)] {
      GERMGRAIN_LANES
      for (std::size_t i = 0; i < count; ++i) {
        const double chord = 2 * sine_cosine(lesser(radius[i], pi) * (0.25 / pi)).sine;
        radius[i] = radius[i] < pi ? chord : 4;
      }
    });
    sink.add(balls);
  }

  void normalise(const char* argument, double* point) const override {
    const double length = std::sqrt(squared_norm(point));
    if (!(std::abs(length - 1) <= 1e-5))
      detail::require(false, argument, " must lie on the sphere: unit vectors to within 1e-5,",
                      " got the length ", length);
    for (std::size_t k = 0; std::abs(length - 1) > 0x1p-50 && k < coordinates(); ++k)
      point[k] /= length;
  }

  double snapped(std::size_t, double x) const override {
    return detail::nearest_integer(x / quantum) * quantum;
  }

  double extent(const double*, double radius) const override {
    return detail::lesser(radius, 4) + 0x1p-47;
  }

  std::vector<double> origin() const override {
    std::vector<double> pole(coordinates());
    pole.back() = 1;
    return pole;
  }

  double separation(const double*, double gap) const override {
    return detail::lesser(gap, longest_separation());
  }

  double volume_growth() const override { return 0; }

  double log2_huge_ball_volume(double beta, double radius) const override {
    return detail::log2_sphere_area(coordinates() - 1) - detail::portable_log2(beta) -
           beta * detail::portable_log2(radius);
  }
};

}  // namespace germgrain
