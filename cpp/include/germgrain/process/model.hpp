// The laws that the engine samples.
#pragma once

#include <memory>
#include <optional>

#include "germgrain/process/chentsov.hpp"
#include "germgrain/spaces/euclidean.hpp"
#include "germgrain/spaces/hyperbolic.hpp"
#include "germgrain/spaces/sphere.hpp"

namespace germgrain {

/// A Poisson process of balls with intensity `intensity * dx * radii(dr)`. Its field is the number
/// of balls, or the sum of their weights, that cover a site.
class Model {
 public:
  Model(const Space& space, Radii radii, double intensity = 1,
        std::optional<Distribution> weights = std::nullopt)
      : Model(space, std::move(radii), intensity, std::move(weights), false) {}

  /// The same with an intensity that varies, in Euclidean space or on a torus.
  Model(const Space& space, Radii radii, const IntensityMap& intensity,
        std::optional<Distribution> weights = std::nullopt)
      : Model(space, std::move(radii), intensity.peak(), std::move(weights), false) {
    detail::require(space.is_flat() && space.coordinates() == intensity.dim(),
                    "intensity can be a map with ", intensity.dim(),
                    " axes only in flat space of that dimension, got ", space.name());
    map_ = intensity.around(space.periods());
  }

  /// Radii of density r^(2 hurst - dim - 1) in (alpha^(j_max + 1), alpha^j_min].
  static Model piling(const Space& space, double hurst, double alpha, int j_min, int j_max,
                      double intensity = 1) {
    detail::require(alpha > 0 && alpha < 1, "alpha must be in (0, 1), got ", alpha);
    detail::require(j_min <= j_max, "j_min must be at most j_max = ", j_max, ", got ", j_min);
    detail::require(std::abs(space.dim() - 2 * hurst) <= steepest, "hurst must be within 150 of ",
                    space.dim() / 2.0, ", got ", hurst);
    const PowerLaw law{space.dim() - 2 * hurst, std::pow(alpha, j_max + 1.0),
                       std::pow(alpha, j_min)};
    detail::require_length("alpha^(j_max + 1)", law.r_min);
    detail::require_length("alpha^j_min", law.r_max);
    return {space, law, intensity};
  }

  /// All radii, with density r^(2 hurst - dim - 1), less the count at the origin.
  static Model fractional_poisson(const Euclidean& space, double hurst, double intensity = 1,
                                  std::optional<Distribution> weights = std::nullopt) {
    detail::require(hurst > 0 && hurst < 0.5, "hurst must be in (0, 1/2), got ", hurst);
    return {space, PowerLaw{space.dim() - 2 * hurst}, intensity, std::move(weights), true};
  }

  /// The same on a sphere, for any positive `hurst`. Radii from pi up cancel against the origin.
  static Model fractional_poisson(const Sphere& space, double hurst, double intensity = 1) {
    detail::require(hurst > 0 && hurst <= 100, "hurst must be in (0, 100], got ", hurst);
    return {space, PowerLaw{space.dim() - 2 * hurst, 0, detail::pi}, intensity, std::nullopt, true};
  }

  /// Poisson hyperplanes, each adding 1 or -1 on the side away from the origin. On average,
  /// intensity * distance of them pass between two points.
  static Model hyperplanes(const Euclidean& space, double intensity = 1) {
    return {space, detail::Chentsov::hyperplanes, intensity};
  }

  static Model hyperplanes(const Hyperbolic& space, double intensity = 1) {
    return {space, detail::Chentsov::geodesic_hyperplanes, intensity};
  }

  static Model hyperplanes(const Sphere& space, double intensity = 1) {
    check_intensity(intensity);
    const double area = (space.dim() + 1) * detail::unit_ball_volume(space.dim() + 1);
    return {space, detail::pi / 2, intensity * detail::pi / area, std::nullopt, true};
  }

  /// Poisson horoballs, `intensity` of which cover a point on average.
  static Model horoballs(const Hyperbolic& space, double intensity = 1) {
    return {space, detail::Chentsov::horoballs, intensity};
  }

  /// The model in Euclidean space whose value at x is this one's at matrix * x. The matrix has dim
  /// rows of dim entries, one row after another.
  Model stretched(std::vector<double> matrix) const {
    detail::require(space_->is_flat() && space_->periods().empty(),
                    "model must lie in Euclidean space to be stretched, got ", space_->name());
    const detail::Stretch stretch(space_->coordinates(), std::move(matrix));
    Model model = *this;
    model.stretch_ = stretch_ ? stretch_->after(stretch) : stretch;
    return model;
  }

  const Space& space() const { return *space_; }
  const Radii& radii() const { return radii_; }
  /// Under a map, its peak.
  double intensity() const { return intensity_; }
  const IntensityMap* intensity_map() const { return map_ ? &*map_ : nullptr; }
  const detail::Stretch* stretch() const { return stretch_ ? &*stretch_ : nullptr; }
  const Distribution* weights() const { return weights_ ? &*weights_ : nullptr; }
  /// Whether the count at the origin is taken off every site.
  bool is_pinned() const { return pinned_; }
  bool is_signed() const { return pinned_ || (walls_ && walls_ != detail::Chentsov::horoballs); }
  /// If set, the model has these in place of balls.
  std::optional<detail::Chentsov> walls() const { return walls_; }

  bool has_small_balls() const {
    const auto* law = std::get_if<PowerLaw>(&radii_);
    return law && law->r_min == 0;
  }

 private:
  static constexpr double steepest = 300;

  Model(const Space& space, Radii radii, double intensity, std::optional<Distribution> weights,
        bool pinned)
      : space_(space.clone()),
        radii_(std::move(radii)),
        intensity_(intensity),
        weights_(std::move(weights)),
        pinned_(pinned) {
    check_intensity(intensity);
    std::visit([this](const auto& law) { this->check(law); }, radii_);
  }

  Model(const Space& space, detail::Chentsov kind, double intensity)
      : Model(space, 1.0, intensity) {
    walls_ = kind;
  }

  static void check_intensity(double intensity) {
    detail::require(intensity == 0 || (intensity >= 1e-300 && intensity <= 1e300),
                    "intensity must be 0 or between 1e-300 and 1e300, got ", intensity);
  }

  static void check(double radius) { detail::require_length("radii", radius); }

  static void check(const Distribution& law) {
    const double largest = law(law.deepest());
    detail::require_length("the largest of radii", largest);
    detail::require(law(1) >= -1e-9 * largest, "radii must not be negative, got ", law(1));
    detail::require(law(1) <= law(0.5) + 1e-9 * largest && law(0.5) <= largest * (1 + 1e-9),
                    "radii must fall as the tail probability rises, got ", largest, ", ", law(0.5),
                    ", ", law(1));
  }

  void check(const PowerLaw& law) const {
    detail::require(std::abs(law.beta) <= steepest, "beta must be in [-300, 300], got ", law.beta);
    if (law.r_min != 0) detail::require_length("r_min, unless it is 0,", law.r_min);
    if (law.r_max != infinity) detail::require_length("r_max, unless it is infinite,", law.r_max);
    detail::require(law.r_min < law.r_max, "r_min must be below r_max = ", law.r_max, ", got ",
                    law.r_min);
    detail::require(
        law.r_min > 0 || law.beta < space_->dim(),
        "the radii are not integrable: with r_min = 0, beta must be below the dimension ",
        space_->dim(), ", got ", law.beta);
    detail::require(law.r_max < infinity || space_->volume_growth() < infinity,
                    "the radii are not integrable: volume grows exponentially in ", space_->name(),
                    ", so a power law needs a finite r_max, got ", law.r_max);
    detail::require(pinned_ || law.r_max < infinity || law.beta > space_->volume_growth(),
                    "the radii are not integrable: with no r_max, beta must be above ",
                    space_->volume_growth(), " on ", space_->name(), ", got ", law.beta);
  }

  std::shared_ptr<const Space> space_;
  Radii radii_;
  double intensity_;
  std::optional<Distribution> weights_;
  bool pinned_;
  std::optional<detail::Chentsov> walls_;
  std::optional<IntensityMap> map_;
  std::optional<detail::Stretch> stretch_;
};

}  // namespace germgrain
