// A source yields the balls near a box; a queue is one thread's channel from a source to a counter.
#pragma once

#include <vector>

#include "germgrain/process/band.hpp"
#include "germgrain/process/batch.hpp"
#include "germgrain/random/splitmix.hpp"
#include "germgrain/random/threefry.hpp"
#include "germgrain/support/parallel.hpp"

namespace germgrain::detail {

/// Cells first, first + 1, ... last along one axis of a lattice.
struct CellRange {
  double first, last;
};

/// A cell's stream gives each ball its centre, its radius, its weight and a spare variate.
constexpr std::size_t words_per_ball(std::size_t axes) { return axes + 3; }

GERMGRAIN_INLINE double ball_variate(std::uint64_t state, std::size_t word) {
  return uniform(splitmix(state + (word + 1) * splitmix_step));
}

/// Cells that follow each other along the last axis: the state of each one's stream, its number of
/// balls, and the first one's lower corner, in sides.
struct CellRow {
  const std::uint64_t* states;
  const std::size_t* counts;
  std::size_t size;
  const double* corner;
};

/// Counts the balls of Euclidean cells by a way of its own, in place of a queue.
class CellSink {
 public:
  /// Whether it can do so for this band. If so it borrows the arguments until `flush`.
  virtual bool takes(const Band& band, const double* sides) = 0;
  virtual void add(const CellRow& row) = 0;
  virtual void flush() = 0;

 protected:
  ~CellSink() = default;
};

class BallQueue {
 public:
  BallQueue(std::size_t coordinates, Worker& thread)
      : batch(coordinates),
        worker(thread),
        ranges(coordinates),
        corner(coordinates),
        side(coordinates) {}
  virtual ~BallQueue() = default;

  /// Hands the batch on and empties it.
  void flush(const Box& box) {
    worker.spend(batch.size * batch.dim + 1);
    if (batch.size > 0) deliver(box);
    batch.size = 0;
  }

  /// Queues as many balls of the cell at `corner` as fit, and moves `state` and `count` on.
  GERMGRAIN_INLINE void push_cell(std::uint64_t& state, std::size_t& count, std::size_t axes) {
    const std::size_t start = batch.size, taken = (std::min)(count, BallBatch::capacity - start);
    const std::uint64_t stride = words_per_ball(axes) * splitmix_step;
    // Filling past the end is cheaper than a loop whose length cannot be predicted.
    for (std::size_t i = 0; i < taken; i += BallBatch::slack) {
      std::uint64_t* states = states_ + start + i;
      const std::uint64_t first = state + i * stride;
      GERMGRAIN_LANES
      for (std::size_t j = 0; j < BallBatch::slack; ++j) states[j] = first + j * stride;
      for (std::size_t k = 0; k < axes; ++k) {
        double *column = batch.centre(k) + start + i, value = corner[k];
        GERMGRAIN_LANES
        for (std::size_t j = 0; j < BallBatch::slack; ++j) column[j] = value;
      }
    }
    batch.size += taken;
    state += taken * stride;
    count -= taken;
  }

  /// Draws the queued balls: a uniform point of the cell in the first `axes` centre columns, then
  /// the radius, the weight and, if `needs_spare`, one more uniform variate.
  void draw_queued(std::size_t axes, const Band& band, const Distribution* weights,
                   bool needs_spare) {
    const std::size_t count = whole_vectors(batch.size);
    vectorised([&, count] {
      for (std::size_t k = 0; k < axes; ++k) {
        double *x = batch.centre(k), length = side[k];
        GERMGRAIN_LANES
        for (std::size_t i = 0; i < count; ++i) x[i] = (x[i] + variate(i, k)) * length;
      }
      const bool wanted[] = {!band.is_fixed(), weights != nullptr, needs_spare || band.map};
      for (std::size_t j = 0; j < 3; ++j) {
        if (!wanted[j]) continue;
        double* column = batch.centre(batch.dim + j);
        GERMGRAIN_LANES
        for (std::size_t i = 0; i < count; ++i) column[i] = variate(i, axes + j);
      }
    });
    const double* radius = batch.radius();
    band.shape(batch.radius(), count);
    if (band.is_truncated())
      batch.keep_if(
          [&](std::size_t i) { return radius[i] > band.floor && radius[i] <= band.reach; });
    if (band.map)
      batch.keep_if([&](std::size_t i) {
        return band.map->keeps([&](std::size_t k) { return batch.anchor[k] + batch.centre(k)[i]; },
                               batch.spare()[i]);
      });
    if (weights)
      for (std::size_t i = 0; i < batch.size; ++i)
        batch.weight()[i] = (*weights)(batch.weight()[i]);
  }

  BallBatch batch;
  Worker& worker;
  /// If set, a lattice may offer it the cells.
  CellSink* cell_sink = nullptr;
  // Scratch for sources: the cells to visit, and the lower corner, in sides, of the current one.
  std::vector<std::vector<CellRange>> ranges;
  std::vector<double> corner, side;
  std::vector<std::size_t> found;

 private:
  virtual void deliver(const Box& box) = 0;

  GERMGRAIN_INLINE double variate(std::size_t ball, std::size_t word) const {
    return ball_variate(states_[ball], word);
  }

  alignas(64) std::uint64_t states_[BallBatch::capacity + BallBatch::slack] = {};
};

/// The expected effort of a draw.
struct Work {
  double balls = 0;
  double overhead = 0;  ///< cells visited and periodic images made
  double total() const { return balls + overhead; }
};

class Source {
 public:
  virtual ~Source() = default;

  /// Flushes through the queue each ball that meets the box, once, and perhaps some that do not.
  /// The balls come in an order that does not depend on the box.
  virtual void draw(const Box& box, const Block& replicate, BallQueue& queue) const = 0;

  virtual Work work(const Box& box) const = 0;

  /// Whether doubles can place these balls around the box without an anchor.
  virtual bool resolves(const Box&) const { return true; }

  /// Whether the source finds the balls near a box by itself, so that `work` is for all boxes.
  virtual bool is_indexed() const { return false; }

  /// Only sites whose cut is at most this level count these balls.
  int level = any_level;
};

}  // namespace germgrain::detail
