// A grain as the sites see it: its frame, and bounds that follow its own extent.
#pragma once

#include "germgrain/geometry/box.hpp"
#include "germgrain/grains/model.hpp"

namespace germgrain::detail::convex {

/// A grain as it is drawn and listed, in the model's space.
struct Drawn {
  Vector centre;
  Matrix rotation;
  Lengths lengths;
  double size, weight, depth;
};

/// Relative to a grain's extent, far more than rounding can move its boundary.
inline constexpr double margin = 0x1p-20;

struct Interval {
  double low, high;
};

/// Rows run along the last axis, and neighbouring rows follow the one before it, v. The axis w is
/// axis 0 in space, and the last one in the plane.
GERMGRAIN_INLINE std::size_t v_axis(std::size_t dim) { return dim - 2; }
GERMGRAIN_INLINE std::size_t w_axis(std::size_t dim) { return 3 - dim; }

/// The supports of a shape along a few directions and their opposites.
class Extents {
 public:
  GERMGRAIN_INLINE void ask(std::size_t i, const Vector& direction) {
    for (std::size_t k = 0; k < 3; ++k) {
      directions_[k][i] = direction[k];
      directions_[k][i + count] = -direction[k];
    }
  }
  void measure(const grains::Shape& shape, const Lengths& lengths) {
    shape.supports(lengths, directions_, found_);
  }
  Interval operator[](std::size_t i) const { return {-found_[i + count], found_[i]}; }

  static constexpr std::size_t count = grains::Shape::directions;

 private:
  grains::Shape::Directions directions_ = {};
  double found_[2 * count];
};

/// Row k gives coordinate k, among the sites, of a point of the grain.
GERMGRAIN_INLINE Matrix frame_of(const Drawn& drawn, const grains::Shape& shape, const View& view) {
  const Matrix& rotation = shape.is_round ? grains::identity : drawn.rotation;
  return view.stretch ? grains::product(view.backward, rotation) : rotation;
}

struct Placed {
  /// The grain lies where v - slope * w, measured from its centre, is in [low, high].
  struct Strip {
    double slope, low, high;
  };

  Vector centre;
  /// Row k is a step along axis k of the sites, in the grain's frame.
  Matrix steps;
  Lengths lengths;
  /// The box around the grain, from its centre.
  Vector low, high;
  /// One along each axis of the shape.
  Strip strips[3];
  double weight, depth;

  /// While a sink is called: the grain as it was drawn.
  const Drawn* drawn;

  /// The first half of placing a grain, which says what `bound` will need measured.
  GERMGRAIN_INLINE void turn(const Drawn& grain, const grains::Shape& shape, const View& view,
                             std::size_t dim, Extents& extents) {
    drawn = &grain;
    centre = grain.centre;
    weight = grain.weight;
    depth = grain.depth;
    const Matrix frame = frame_of(grain, shape, view);
    steps = shape.is_round ? grains::identity : grain.rotation;
    if (view.stretch) {
      centre = grains::times(view.backward, centre);
      steps = grains::product(grains::transposed(view.forward), steps);
    }
    for (std::size_t k = 0; k < 4; ++k) lengths[k] = greater(grain.lengths[k], 1e-130);
    const std::size_t v = v_axis(dim), w = w_axis(dim);
    for (std::size_t k = 0; k < dim; ++k) {
      const double rise = grains::dot(frame[v], shape.axes[k]);
      const double run = grains::dot(frame[w], shape.axes[k]);
      strips[k].slope = std::abs(rise) < 1e6 * std::abs(run) ? rise / run : 0;
      extents.ask(k, frame[k]);
      extents.ask(3 + k, grains::moved(frame[v], -strips[k].slope, frame[w]));
    }
  }

  GERMGRAIN_INLINE void bound(const Extents& extents, std::size_t dim) {
    Vector slack{};
    low = high = slack;
    for (std::size_t k = 0; k < dim; ++k) {
      const auto [least, most] = extents[k];
      slack[k] = greater(-least, most) * margin;
      low[k] = least - slack[k];
      high[k] = most + slack[k];
    }
    for (std::size_t k = 0; k < dim; ++k) {
      const double spare = slack[v_axis(dim)] + std::abs(strips[k].slope) * slack[w_axis(dim)];
      strips[k].low = extents[3 + k].low - spare;
      strips[k].high = extents[3 + k].high + spare;
    }
    if (dim == 2) strips[2] = strips[1];
  }

  /// The v that the grain may have where w is in a range, both measured from its centre.
  GERMGRAIN_INLINE Interval across(std::size_t dim, double w_low, double w_high) const {
    Interval found{low[v_axis(dim)], high[v_axis(dim)]};
    for (const Strip& strip : strips) {
      const double one = strip.slope * w_low, other = strip.slope * w_high;
      found = {greater(found.low, lesser(one, other) + strip.low),
               lesser(found.high, greater(one, other) + strip.high)};
    }
    return found;
  }

  /// If true, the grain covers no point of the box.
  GERMGRAIN_INLINE bool misses(const Box& box) const {
    double apart = 0;
    for (std::size_t k = 0; k < box.dim; ++k)
      apart = greater(
          apart, greater(low[k] - (box.high[k] - centre[k]), (box.low[k] - centre[k]) - high[k]));
    if (apart > 0) return true;
    const std::size_t v = v_axis(box.dim), w = w_axis(box.dim);
    const Interval found = across(box.dim, greater(box.low[w] - centre[w], low[w]),
                                  lesser(box.high[w] - centre[w], high[w]));
    return box.high[v] - centre[v] < found.low || box.low[v] - centre[v] > found.high;
  }

  /// A slower test, which also sees a grain pass by any edge or corner of the box.
  bool passes_by(const Box& box, const grains::Shape& shape, const View& view) const {
    const Matrix frame = frame_of(*drawn, shape, view);
    Vector normals[2 * Extents::count] = {}, gap{};
    for (std::size_t k = 0; k < box.dim; ++k) {
      const Vector axis = grains::times(frame, shape.axes[k]);
      for (std::size_t j = 0; box.dim == 3 && j < 2; ++j)
        normals[3 * j + k] = grains::cross(axis, grains::identity[j]);
      normals[6 + k] = grains::times(steps, shape.axes[k]);
      gap[k] = clamped(centre[k], box.low[k], box.high[k]) - centre[k];
    }
    normals[9] = gap;
    for (std::size_t first = 0; first < 2 * Extents::count; first += Extents::count) {
      Extents extents;
      for (std::size_t i = 0; i < Extents::count; ++i)
        extents.ask(i, grains::times(grains::transposed(frame), normals[first + i]));
      extents.measure(shape, lengths);
      for (std::size_t i = 0; i < Extents::count; ++i)
        if (separates(box, normals[first + i], extents[i])) return true;
    }
    return false;
  }

  /// The lines along the last axis through these offsets from the centre on the axes 0 and v. In
  /// the plane the first are all 0.
  grains::Lines lines(std::size_t dim, const double* first, const double* second,
                      std::size_t count) const {
    return {steps[0], steps[v_axis(dim)], steps[dim - 1], first, second, whole_vectors(count)};
  }

 private:
  bool separates(const Box& box, const Vector& normal, const Interval& grain) const {
    Interval sites{0, 0};
    double slack = 0;
    for (std::size_t k = 0; k < box.dim; ++k) {
      const double one = normal[k] * (box.low[k] - centre[k]);
      const double other = normal[k] * (box.high[k] - centre[k]);
      sites = {sites.low + lesser(one, other), sites.high + greater(one, other)};
      slack += std::abs(normal[k]) * greater(-low[k], high[k]) * margin;
    }
    return sites.low > grain.high + slack || sites.high < grain.low - slack;
  }
};

/// Places grains a stage at a time, so that their chains of steps overlap. `extents` is scratch.
template <std::size_t Dim>
void place(const Drawn* drawn, std::size_t count, const grains::Shape& shape, const View& view,
           Extents* extents, Placed* placed) {
  for (std::size_t i = 0; i < count; ++i) placed[i].turn(drawn[i], shape, view, Dim, extents[i]);
  for (std::size_t i = 0; i < count; ++i) extents[i].measure(shape, placed[i].lengths);
  for (std::size_t i = 0; i < count; ++i) placed[i].bound(extents[i], Dim);
}

/// Takes the grains that may meet a box. On a torus the images of one come one after another.
class GrainSink {
 public:
  virtual ~GrainSink() = default;
  virtual void add(const Placed* grains, std::size_t count) = 0;
};

}  // namespace germgrain::detail::convex
