// Hyperbolic space. In the Poincare ball, a ball is a Euclidean ball about another centre.
#pragma once

#include "germgrain/spaces/curved.hpp"
#include "germgrain/spaces/hyperbolic_chart.hpp"
#include "germgrain/support/portable_trig.hpp"

namespace germgrain {

/// Curvature -1. Points are Poincare-ball coordinates, of length below 1.
class Hyperbolic final : public detail::CurvedSpace {
 public:
  explicit Hyperbolic(int dim) : CurvedSpace(checked(dim), -1) {}

  std::string name() const override { return detail::text("Hyperbolic(", dim(), ")"); }
  std::shared_ptr<const Space> clone() const override {
    return std::make_shared<Hyperbolic>(*this);
  }

  std::unique_ptr<detail::Source> lattice(const detail::Band& band,
                                          const Distribution* weights) const override {
    if (band.reach > detail::largest_hyperbolic_radius)
      throw BudgetError(detail::text("radii in hyperbolic space must be at most 150, got ",
                                     band.reach, ", where a ball has a volume of about 10^",
                                     std::round(band.reach * (dim() - 1) * 0.4343)));
    return std::make_unique<detail::PatchLattice<detail::HalfSpaceSlabs>>(coordinates(), band,
                                                                          weights);
  }

  void embed(detail::BallBatch& balls, const detail::Box&, detail::BallBatch& scratch,
             detail::Sink& sink, detail::Worker&) const override {
    detail::vectorised([&, count = detail::whole_vectors(balls.size)] {
      double *radius = balls.radius(), *exact = balls.depth(), *factor = scratch.spare();
      std::fill_n(factor, count, 0.0);
      for (std::size_t k = 0; k < balls.dim; ++k) {
        const double* x = balls.centre(k);
        GERMGRAIN_LANES
        for (std::size_t i = 0; i < count; ++i) factor[i] += x[i] * x[i];
      }
      GERMGRAIN_LANES
      for (std::size_t i = 0; i < count; ++i) {
        const double rounded = 1 - factor[i];
        const Image image(exact[i] > 0 ? exact[i] : rounded, radius[i]);
        factor[i] = image.factor;
        radius[i] = image.radius;
      }
      for (std::size_t k = 0; k < balls.dim; ++k) {
        double* x = balls.centre(k);
        GERMGRAIN_LANES
        for (std::size_t i = 0; i < count; ++i) x[i] *= factor[i];
      }
    });
    sink.add(balls);
  }

  void normalise(const char* argument, double* point) const override {
    if (!(squared_norm(point) < 1))
      detail::require(false, argument, " must lie inside the unit disc or ball, got the length ",
                      std::sqrt(squared_norm(point)));
  }

  double snapped(std::size_t, double x) const override { return std::trunc(x / quantum) * quantum; }

  double extent(const double* centre, double radius) const override {
    const double squared = squared_norm(centre);
    const Image image(1 - squared, radius);
    return std::sqrt(squared) * (1 - image.factor) + image.radius + 0x1p-50;
  }

  // The nearest such point lies towards the origin, and 2 asinh(s) >= 2 s / sqrt(1 + s^2).
  double separation(const double* point, double gap) const override {
    const double squared = squared_norm(point), step = detail::lesser(gap, 2);
    const double inner = detail::greater(0, std::sqrt(squared) - step);
    const double bound = 2 * step / std::sqrt((1 - squared) * (1 - inner * inner) + step * step);
    return detail::lesser(bound, longest_separation());
  }

  double volume_growth() const override { return infinity; }

  double band_limit(double radius) const override {
    return radius + detail::lesser(radius, 1.0 / (dim() - 1));
  }

 private:
  /// The Euclidean ball of a centre c with 1 - |c|^2 = depth. It is centred at factor * c.
  struct Image {
    double factor, radius;

    GERMGRAIN_INLINE Image(double depth, double hyperbolic_radius) {
      const detail::HalfTanh t = detail::half_tanh(hyperbolic_radius);
      const double inverse = 1 / (t.complement + t.value * t.value * depth);
      factor = t.complement * inverse;
      radius = t.value * depth * inverse;
    }
  };

  static int checked(int dim) {
    detail::require(dim >= 2 && dim <= 256, "dim must be between 2 and 256, got ", dim);
    return dim;
  }
};

}  // namespace germgrain
