// The convex polytope, or polygon.
#pragma once

#include <vector>

#include "germgrain/grains/shape.hpp"

namespace germgrain::grains {

/// The points with normal . x <= offset.
struct HalfSpace {
  Vector normal;
  double offset;
};

/// It takes no lengths: only the size scales it.
class Polytope final : public Shape {
 public:
  /// The hull of the vertices, which must also be what the half-spaces have in common.
  Polytope(std::vector<Vector> vertices, std::vector<HalfSpace> faces)
      : vertices_(std::move(vertices)), faces_(std::move(faces)) {
    detail::require(vertices_.size() >= 3 && faces_.size() >= 3,
                    "vertices and faces must number at least 3, got ", vertices_.size(), " and ",
                    faces_.size());
    for (const Vector& vertex : vertices_) {
      for (double x : vertex) detail::require_coordinate("vertices", x);
      reach_ = detail::greater(reach_, norm(vertex));
    }
    for (HalfSpace& face : faces_) {
      const double length = norm(face.normal);
      detail::require_length("the length of a face's normal", length);
      face = {scaled(face.normal, 1 / length), face.offset / length};
      const double outermost = support(face.normal);
      detail::require(std::abs(outermost - face.offset) <= 1e-9 * reach_,
                      "faces must touch the hull of the vertices, got the offset ", face.offset,
                      " where the hull ends at ", outermost);
    }
    find_axes();
  }

  std::size_t lengths(int dim) const override {
    bool is_flat = true;
    for (const Vector& vertex : vertices_) is_flat = is_flat && vertex[2] == 0;
    detail::require(is_flat == (dim == 2), "vertices must span the ", dim,
                    " dimensions of the space, got ", is_flat ? 2 : 3);
    return 0;
  }

  double reach(const Lengths& l) const override { return l[0] * reach_; }

  void supports(const Lengths& l, const Directions& u, double* found) const override {
    detail::vectorised([&] {
      std::array<double, 2 * directions> most;
      most.fill(-infinity);
      for (const Vector vertex : vertices_) {
        GERMGRAIN_LANES
        for (std::size_t i = 0; i < most.size(); ++i)
          most[i] = detail::greater(most[i], dot(vertex, {u[0][i], u[1][i], u[2][i]}));
      }
      for (std::size_t i = 0; i < most.size(); ++i) found[i] = l[0] * most[i];
    });
  }

  void spans(const Lengths& l, const Lines& lines, double* from, double* to) const override {
    detail::vectorised([&] {
      const Lines all = lines;
      for (std::size_t i = 0; i < all.count; ++i) from[i] = -infinity, to[i] = infinity;
      for (const HalfSpace& face : faces_) {
        const double a = dot(face.normal, all.a), b = dot(face.normal, all.b);
        const double d = dot(face.normal, all.d), inverse = 1 / (std::abs(d) < 1e-290 ? 1e-290 : d);
        const double offset = l[0] * (face.offset + (hair - 1) * reach_);
        const auto crossing = [&](std::size_t i) {
          return (offset - (all.first[i] * a + all.second[i] * b)) * inverse;
        };
        if (inverse > 0) {
          GERMGRAIN_LANES
          for (std::size_t i = 0; i < all.count; ++i) to[i] = detail::lesser(to[i], crossing(i));
        } else {
          GERMGRAIN_LANES
          for (std::size_t i = 0; i < all.count; ++i)
            from[i] = detail::greater(from[i], crossing(i));
        }
      }
    });
  }

  const std::vector<HalfSpace>& faces() const { return faces_; }

 private:
  double support(const Vector& u) const {
    double most = -infinity;
    for (const Vector& vertex : vertices_) most = detail::greater(most, dot(vertex, u));
    return most;
  }

  // The direction in which the vertices reach farthest from the first, then the same across it.
  void find_axes() {
    for (std::size_t k = 0; k < 2; ++k) {
      Vector longest{};
      for (const Vector& vertex : vertices_) {
        Vector step = moved(vertex, -1, vertices_[0]);
        if (k == 1) step = moved(step, -dot(step, axes[0]), axes[0]);
        if (norm(step) > norm(longest)) longest = step;
      }
      detail::require_length("the width of vertices", norm(longest));
      axes[k] = scaled(longest, 1 / norm(longest));
    }
    axes[2] = cross(axes[0], axes[1]);
  }

  std::vector<Vector> vertices_;
  std::vector<HalfSpace> faces_;
  double reach_ = 0;
};

}  // namespace germgrain::grains
