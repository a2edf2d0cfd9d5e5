// The volume that a polytope shares with a shifted copy of itself.
#pragma once

#include "germgrain/grains/shapes/polytope.hpp"

namespace germgrain::detail::convex {

class PolytopeOverlap {
 public:
  using Polygon = std::vector<grains::Vector>;

  /// `outlines` has the corners of each face, in order. In the plane it has the polygon itself.
  PolytopeOverlap(const grains::Polytope& polytope, std::vector<Polygon> outlines)
      : faces_(polytope.faces()), outlines_(std::move(outlines)) {
    require(outlines_.size() == 1 || outlines_.size() == faces_.size(),
            "outlines must number 1 or ", faces_.size(), ", got ", outlines_.size());
  }

  // Of a face and its shifted twin, only the inner one bounds the overlap. What the other polytope
  // leaves of it is the base of a pyramid.
  double operator()(const grains::Vector& shift) {
    if (outlines_.size() == 1) return area_within(0, shift, faces_.size());
    double sum = 0;
    for (std::size_t i = 0; i < faces_.size(); ++i) {
      const double rise = grains::dot(faces_[i].normal, shift);
      sum += (faces_[i].offset + lesser(rise, 0)) *
             area_within(i, grains::scaled(shift, rise < 0 ? -1 : 1), i);
    }
    return greater(sum / 3, 0);
  }

 private:
  double area_within(std::size_t outline, const grains::Vector& shift, std::size_t skipped) {
    polygon_ = outlines_[outline];
    for (std::size_t j = 0; j < faces_.size() && !polygon_.empty(); ++j) {
      const double rise = grains::dot(faces_[j].normal, shift);
      if (j != skipped && rise < 0) clip(faces_[j].normal, faces_[j].offset + rise);
    }
    grains::Vector twice{};
    for (std::size_t k = 2; k < polygon_.size(); ++k) {
      const auto edge = [&](std::size_t i) { return grains::moved(polygon_[i], -1, polygon_[0]); };
      twice = grains::moved(twice, 1, grains::cross(edge(k - 1), edge(k)));
    }
    const bool is_plane = skipped == faces_.size();
    return std::abs(is_plane ? twice[2] : grains::dot(twice, faces_[skipped].normal)) / 2;
  }

  void clip(const grains::Vector& normal, double offset) {
    kept_.clear();
    const grains::Vector* last = &polygon_.back();
    double before = grains::dot(normal, *last) - offset;
    for (const grains::Vector& corner : polygon_) {
      const double excess = grains::dot(normal, corner) - offset;
      if ((excess > 0) != (before > 0))
        kept_.push_back(
            grains::moved(*last, before / (before - excess), grains::moved(corner, -1, *last)));
      if (!(excess > 0)) kept_.push_back(corner);
      last = &corner;
      before = excess;
    }
    polygon_.swap(kept_);
  }

  std::vector<grains::HalfSpace> faces_;
  std::vector<Polygon> outlines_;
  Polygon polygon_, kept_;
};

}  // namespace germgrain::detail::convex
