// Laws of rotations.
#pragma once

#include <optional>
#include <vector>

#include "germgrain/grains/vector.hpp"
#include "germgrain/random/distribution.hpp"
#include "germgrain/random/splitmix.hpp"
#include "germgrain/random/threefry.hpp"
#include "germgrain/support/portable_trig.hpp"

namespace germgrain {
namespace detail::convex {

/// What each word of a grain's stream is for. Rejection takes as many as it needs from `tries` on.
enum Word : std::uint64_t { turn, tilt, spin, size, weight, depth, thinning, length, tries = 16 };

GERMGRAIN_INLINE double variate(std::uint64_t key, std::uint64_t word) {
  return uniform(splitmix(key + (word + 1) * splitmix_step));
}

}  // namespace detail::convex

namespace grains {

/// How grains are turned. The columns of a rotation are the grain's axes.
class Orientation {
 public:
  static Orientation uniform() { return Orientation(); }

  static Orientation fixed(const Matrix& rotation = identity) { return among({rotation}); }

  /// Each grain takes one of these, all equally likely.
  static Orientation among(std::vector<Matrix> rotations) {
    detail::require(!rotations.empty(), "orientation must have at least one rotation, got none");
    for (const Matrix& rotation : rotations)
      detail::require(is_orthonormal(rotation), "orientation must hold orthonormal matrices");
    Orientation law;
    law.choices_ = std::move(rotations);
    return law;
  }

  /// In the plane: radians from axis 0 towards axis 1.
  static Orientation angles(Distribution radians) {
    Orientation law;
    law.angles_ = std::move(radians);
    return law;
  }

  /// Axis 0 of the grain is a unit vector u of density exp(concentration (u . axis)^2), and the
  /// grain is spun uniformly about it.
  static Orientation aligned(const Vector& axis, double concentration) {
    detail::require_length("the length of axis", norm(axis));
    detail::require(std::abs(concentration) <= 1e12, "concentration must be in [-1e12, 1e12], got ",
                    concentration);
    Orientation law;
    law.concentration_ = concentration;
    const Vector first = scaled(axis, 1 / norm(axis));
    const Vector across =
        std::abs(first[2]) < 0.8 ? Vector{-first[1], first[0], 0} : Vector{0, -first[2], first[1]};
    const Vector second = scaled(across, 1 / norm(across));
    law.frame_ = transposed({first, second, cross(first, second)});
    return law;
  }

  void require_dimension(int dim) const {
    detail::require(dim == 2 || !angles_, "orientation can be a law of angles only in the plane");
    const auto is_planar = [](const Matrix& m) {
      return m[0][2] == 0 && m[2][0] == 0 && m[1][2] == 0;
    };
    bool planar = is_planar(frame_);
    for (const Matrix& rotation : choices_) planar = planar && is_planar(rotation);
    detail::require(dim == 3 || planar, "orientation must keep the plane, but it leaves it");
  }

  /// The rotations of up to `most` grains. `keys` may be read a vector past `count`.
  static constexpr std::size_t most = 32;
  void draw(std::size_t dim, const std::uint64_t* keys, std::size_t count, Matrix* turned) const {
    using namespace detail::convex;
    if (!choices_.empty()) {
      const auto choices = static_cast<double>(choices_.size());
      for (std::size_t i = 0; i < count; ++i) {
        const double place = detail::lesser(variate(keys[i], turn) * choices, choices - 1);
        turned[i] = choices_[static_cast<std::size_t>(place)];
      }
      return;
    }
    // The angle of the grain's axis 0 from the frame's, and in space two turns about those axes.
    Angles tilted, turns[2];
    if (concentration_ != 0) {
      draw_aligned(dim, keys, count, tilted);
    } else if (dim == 2) {
      draw_angles(keys, tilt, count, tilted);
    } else {
      for (std::size_t i = 0; i < count; ++i) {
        const double u = variate(keys[i], tilt);
        tilted.cosine[i] = 2 * u - 1;
        tilted.sine[i] = 2 * std::sqrt(u * (1 - u));
      }
    }
    for (std::size_t k = 0; dim == 3 && k < 2; ++k)
      draw_angles(keys, k ? spin : turn, count, turns[k]);
    for (std::size_t i = 0; i < count; ++i) {
      const double c = tilted.cosine[i], s = tilted.sine[i];
      if (dim == 2) {
        turned[i] = {{{c, -s, 0}, {s, c, 0}, {0, 0, 1}}};
      } else {
        const double c1 = turns[0].cosine[i], s1 = turns[0].sine[i];
        const double c2 = turns[1].cosine[i], s2 = turns[1].sine[i];
        turned[i] = {{{c, -s * c2, s * s2},
                      {s * c1, c * c1 * c2 - s1 * s2, -c * c1 * s2 - s1 * c2},
                      {s * s1, c * s1 * c2 + c1 * s2, -c * s1 * s2 + c1 * c2}}};
      }
      if (concentration_ != 0) turned[i] = product(frame_, turned[i]);
    }
  }

 private:
  Orientation() = default;

  struct Angles {
    double cosine[most], sine[most];
  };

  void draw_angles(const std::uint64_t* keys, std::uint64_t word, std::size_t count,
                   Angles& angles) const {
    double* turns = angles.sine;
    const std::size_t padded = detail::whole_vectors(count);
    for (std::size_t i = 0; i < padded; ++i) turns[i] = detail::convex::variate(keys[i], word);
    for (std::size_t i = 0; angles_ && i < count; ++i)
      turns[i] = (*angles_)(turns[i]) * (0.5 / detail::pi);
    detail::vectorised([&] {
      GERMGRAIN_LANES
      for (std::size_t i = 0; i < padded; ++i) {
        const detail::SineCosine both = detail::sine_cosine(turns[i]);
        angles.cosine[i] = both.cosine;
        angles.sine[i] = both.sine;
      }
    });
  }

  // Rejection from a normal vector's direction (Kent, Ganeiber and Mardia 2018). The density is
  // exp(-energy), and with any b in (0, dim] this is exact; the b below rejects least.
  void draw_aligned(std::size_t dim, const std::uint64_t* keys, std::size_t count,
                    Angles& tilted) const {
    using detail::convex::variate;
    const double n = static_cast<double>(dim), strength = std::abs(concentration_);
    const double free = concentration_ > 0 ? 1 : n - 1, half = strength - n / 2;
    const double root = std::sqrt(half * half + 2 * strength * free);
    const double b = half > 0 ? 2 * strength * free / (root + half) : root - half;
    const double squeeze = 1 / std::sqrt(1 + 2 * strength / b);
    const double bound = (n - b) / 2 / detail::ln2 + n / 2 * detail::portable_log2(b / n);
    for (std::size_t i = 0; i < count; ++i) {
      for (std::uint64_t word = detail::convex::tries;; word += 2) {
        const double u = variate(keys[i], word);
        detail::SineCosine tried = dim == 2
                                       ? detail::sine_cosine(u)
                                       : detail::SineCosine{2 * std::sqrt(u * (1 - u)), 2 * u - 1};
        double& held = concentration_ > 0 ? tried.sine : tried.cosine;
        held *= squeeze;
        const double squared = tried.sine * tried.sine + tried.cosine * tried.cosine;
        const double energy = strength * held * held / squared;
        const double log2_chance =
            bound - energy / detail::ln2 + n / 2 * detail::portable_log2(1 + 2 * energy / b);
        if (variate(keys[i], word + 1) > detail::portable_exp2(log2_chance)) continue;
        tilted.cosine[i] = tried.cosine / std::sqrt(squared);
        tilted.sine[i] = tried.sine / std::sqrt(squared);
        break;
      }
    }
  }

  std::vector<Matrix> choices_;
  std::optional<Distribution> angles_;
  double concentration_ = 0;
  Matrix frame_ = identity;
};

}  // namespace grains
}  // namespace germgrain
