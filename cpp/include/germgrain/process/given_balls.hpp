// The user's own balls as a source.
#pragma once

#include <vector>

#include "germgrain/geometry/point_tree.hpp"
#include "germgrain/spaces/space.hpp"

namespace germgrain {

/// Borrowed arrays with one entry for each row of `centres`.
struct BallsView {
  Points centres;
  const double* radii = nullptr;
  const double* weights = nullptr;
};

/// Balls that own their numbers. `centres` is row-major; `weights` is empty if there are none.
struct Balls {
  std::size_t coordinates = 0;
  std::vector<double> centres, radii, weights;

  std::size_t size() const { return radii.size(); }

  operator BallsView() const {
    const Points points(centres, coordinates);
    detail::require(points.count() == size() && (weights.empty() || weights.size() == size()),
                    "radii and weights must have one entry for each of the ", points.count(),
                    " centres, got ", radii.size(), " and ", weights.size());
    return {points, radii.data(), weights.empty() ? nullptr : weights.data()};
  }
};

namespace detail {

/// Points checked against a space and in its normal form; a copy only where that changes them.
class NormalPoints {
 public:
  NormalPoints(const Space& space, const char* argument, const Points& given, bool snap)
      : points(given) {
    const std::size_t dim = space.coordinates();
    require(given.dim() == dim, argument, " in ", space.name(), " must have ", dim,
            " coordinates, got ", given.dim());
    if (!space.restricts_points() || given.count() == 0) return;
    rows_.assign(given[0], given[given.count()]);
    for (std::size_t i = 0; i < given.count(); ++i) {
      double* point = &rows_[i * dim];
      space.normalise(argument, point);
      if (snap) space.snap(point);
    }
    points = Points(rows_, dim);
  }
  NormalPoints(const NormalPoints&) = delete;

  Points points;

 private:
  std::vector<double> rows_;
};

class GivenBalls final : public Source {
 public:
  GivenBalls(const Space& space, const BallsView& balls, int threads, const Monitor& monitor)
      : balls_(balls),
        centres_(space, "centres", balls.centres, false),
        periods_(space.periods()),
        tree_(centres_.points, 32, threads, monitor) {
    require(balls.radii || tree_.count() == 0, "radii must have data, got a null pointer");
    for (std::size_t i = 0; i < tree_.count(); ++i) {
      const double radius = balls.radii[i];
      if (!(radius >= 0 && radius <= 0x1p401))
        require(false, "radii must be finite and not negative (at most 2^401), got ", radius);
      if (balls.weights && !std::isfinite(balls.weights[i]))
        require(false, "weights must be finite, got ", balls.weights[i]);
      double images = 1;
      for (double period : periods_) images *= 2 * radius / period + 1;
      images_ += images;
    }
    if (images_ > 2e9)
      throw BudgetError(
          text("these balls have about ", images_, " images on the torus, past the limit of 2e9"));
    tree_.fit_boxes([&](std::size_t position) {
      // The margin outweighs any rounding in the test of a site against a ball.
      const double reach =
          space.extent(centres_.points[tree_.row(position)], balls.radii[tree_.row(position)]);
      return reach * (1 + 0x1p-40) + 1e-150;
    });
    periods_.resize(tree_.dim(), infinity);
  }

  void draw(const Box& box, const Block&, BallQueue& queue) const override {
    queue.found.clear();
    search(0, box, queue);
    // Rounded sums of weights must not depend on the tree.
    if (balls_.weights) std::sort(queue.found.begin(), queue.found.end());
    send_found(box, queue);
    queue.flush(box);
  }

  Work work(const Box&) const override { return {static_cast<double>(tree_.count()), images_}; }
  bool is_indexed() const override { return true; }

 private:
  bool meets(const Box& balls, const Box& box) const {
    for (std::size_t k = 0; k < box.dim; ++k) {
      double low = balls.low[k], high = balls.high[k];
      if (periods_[k] < infinity) {
        const double margin = (box.magnitude(k) + periods_[k] + high - low) * 0x1p-46;
        const double shift = std::ceil((box.low[k] - high - margin) / periods_[k]) * periods_[k];
        low += shift - margin;
        high = infinity;
      }
      if (low > box.high[k] || high < box.low[k]) return false;
    }
    return true;
  }

  void search(std::size_t id, const Box& box, BallQueue& queue) const {
    const PointTree::Node& node = tree_.node(id);
    if (node.count() == 0 || !meets(tree_.box(id), box)) return;
    if (!node.is_leaf()) {
      search(node.left, box, queue);
      return search(node.right, box, queue);
    }
    for (std::size_t i = node.begin; i < node.end; ++i) queue.found.push_back(tree_.row(i));
    if (!balls_.weights && queue.found.size() > 4096) send_found(box, queue);
  }

  void send_found(const Box& box, BallQueue& queue) const {
    BallBatch& batch = queue.batch;
    for (std::size_t row : queue.found) {
      for (std::size_t k = 0; k < batch.dim; ++k)
        batch.centre(k)[batch.size] = centres_.points[row][k];
      batch.radius()[batch.size] = balls_.radii[row];
      if (balls_.weights) batch.weight()[batch.size] = balls_.weights[row];
      if (++batch.size == BallBatch::capacity) queue.flush(box);
    }
    queue.found.clear();
  }

  BallsView balls_;
  NormalPoints centres_;
  std::vector<double> periods_;
  PointTree tree_;
  double images_ = 0;
};

}  // namespace detail
}  // namespace germgrain
