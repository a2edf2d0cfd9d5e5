// A source yields the balls near a box; a feed is one thread's channel from a source to a counter.
#pragma once

#include <vector>

#include "germgrain/process/band.hpp"
#include "germgrain/process/batch.hpp"
#include "germgrain/random/threefry.hpp"
#include "germgrain/support/parallel.hpp"

namespace germgrain::detail {

/// Cells first, first + 1, ... last along one axis of a lattice.
struct CellRange {
  double first, last;
};

class Feed {
 public:
  Feed(std::size_t coordinates, Worker& thread)
      : batch(coordinates),
        worker(thread),
        ranges(coordinates),
        corner(coordinates),
        side(coordinates) {}
  virtual ~Feed() = default;

  /// Hands the batch on and empties it.
  void flush(const Box& box) {
    worker.spend(batch.size * batch.dim + 1);
    if (batch.size > 0) deliver(box);
    batch.size = 0;
  }

  /// Queues the balls of the cell at `corner`, calling `on_full` whenever the batch fills.
  template <class OnFull>
  void queue_cell(const Block& key, std::size_t count, std::size_t axes, const OnFull& on_full) {
    for (std::size_t queued = 0; queued < count;) {
      const std::size_t start = batch.size;
      const std::size_t taken = std::min(count - queued, BallBatch::capacity - start);
      vectorised([&] {
        for (std::size_t i = 0; i < taken; i += lanes) {
          fill_vector(key_first_ + start + i, key.first);
          fill_vector(key_second_ + start + i, key.second);
          for (std::size_t j = 0; j < lanes; ++j) ordinal_[start + i + j] = queued + i + j;
          for (std::size_t k = 0; k < axes; ++k)
            fill_vector(batch.centre(k) + start + i, corner[k]);
        }
      });
      batch.size += taken;
      queued += taken;
      if (batch.size == BallBatch::capacity) on_full();
    }
  }

  /// Draws the queued balls: a uniform point of the cell in the first `axes` centre columns, then
  /// the radius, the weight and, if `tagged`, one more uniform variate.
  void draw_queued(std::size_t axes, const Band& band, const Distribution* weights, bool tagged) {
    const std::size_t count = batch.size;
    const std::size_t words = axes + (tagged ? 3 : weights ? 2 : band.is_fixed() ? 0 : 1);
    for (std::size_t word = 0; word < words; word += 2) {
      draw_pair(word / 2, count);
      for (std::size_t j = word; j < std::min(word + 2, words); ++j) {
        const double* u = uniforms_[j - word];
        if (j >= axes) {
          std::copy_n(u, count, batch.centre(batch.dim + j - axes));
          continue;
        }
        vectorised([=, x = batch.centre(j), length = side[j]] {
          GERMGRAIN_LANES
          for (std::size_t i = 0; i < count; ++i) x[i] = (x[i] + u[i]) * length;
        });
      }
    }
    const double* radius = batch.radius();
    band.shape(batch.radius(), count);
    if (band.is_truncated())
      batch.keep_if([&](std::size_t i) { return radius[i] > band.floor && radius[i] <= band.reach; });
    if (weights)
      for (std::size_t i = 0; i < batch.size; ++i)
        batch.weight()[i] = (*weights)(batch.weight()[i]);
  }

  BallBatch batch;
  Worker& worker;
  // Scratch for sources: the cells to visit, and the lower corner, in sides, of the current one.
  std::vector<std::vector<CellRange>> ranges;
  std::vector<double> corner, side;
  std::vector<std::size_t> found;

 private:
  virtual void deliver(const Box& box) = 0;

  template <class T>
  GERMGRAIN_INLINE static void fill_vector(T* to, T value) {
    for (std::size_t j = 0; j < lanes; ++j) to[j] = value;
  }

  void draw_pair(std::uint64_t pair, std::size_t count) {
    vectorised([this, pair, padded = whole_vectors(count)] {
      GERMGRAIN_LANES
      for (std::size_t i = 0; i < padded; ++i) {
        const Block words = threefry({key_first_[i], key_second_[i]}, ordinal_[i], pair);
        uniforms_[0][i] = uniform(words.first);
        uniforms_[1][i] = uniform(words.second);
      }
    });
  }

  static constexpr std::size_t room = BallBatch::capacity + lanes;
  alignas(64) std::uint64_t key_first_[room] = {}, key_second_[room] = {}, ordinal_[room] = {};
  alignas(64) double uniforms_[2][room] = {};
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

  /// Flushes through the feed each ball that meets the box, once, and perhaps some that do not.
  /// The balls come in an order that does not depend on the box.
  virtual void draw(const Box& box, const Block& replicate, Feed& feed) const = 0;

  virtual Work work(const Box& box) const = 0;

  /// Whether doubles can place these balls around the box without an anchor.
  virtual bool resolves(const Box&) const { return true; }

  /// Whether the source finds the balls near a box by itself, so that `work` is for all boxes.
  virtual bool is_indexed() const { return false; }

  /// Only sites whose cut is at most this level count these balls.
  int level = any_level;
};

}  // namespace germgrain::detail
