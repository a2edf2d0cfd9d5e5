// One thread's tile of rows, on which spans are added up and from which the output is written.
#pragma once

#include <optional>
#include <utility>
#include <vector>

#include "germgrain/raster/output.hpp"
#include "germgrain/raster/prefix_sum.hpp"
#include "germgrain/raster/small_row.hpp"

namespace germgrain::detail {

/// Counts are kept as differences along a row, so a span costs the same at any length. Weights are
/// added site by site instead: differences would leave rounding residue where there are no balls.
class Canvas {
 public:
  /// Rows of at most `width` sites, each followed by one spare entry, in `size` entries.
  Canvas(std::size_t size, std::size_t width, bool weighted, Worker& worker)
      : weighted_(weighted),
        worker_(worker),
        steps_(weighted ? 0 : size),
        sums_(weighted ? size : 0),
        row_(width) {}

  bool is_weighted() const { return weighted_; }

  /// Until `leave_piece`, the places of counts are relative to this one.
  void enter_piece(std::int64_t place) { piece_ = place; }
  void leave_piece() { piece_.reset(); }

  bool can_add_everywhere() const { return !weighted_ && !piece_; }

  /// Counts a ball that covers the whole tile.
  void add_everywhere(int sign = 1) { base_ += sign; }

  /// Starts a tile with this value at every site.
  void begin(double value) {
    base_ = weighted_ ? 0 : static_cast<std::int32_t>(value);
    base_sum_ = value;
  }

  /// Adds the spans [start[i], stop[i]); `weight` is read only on a weighted canvas.
  void add_spans(const std::int32_t* start, const std::int32_t* stop, const double* weight,
                 std::size_t count) {
    if (!weighted_) return add_counts(start, stop, count, 0);
    worker_.spend(count);
    add_weighted_spans(start, stop, weight, count);
  }

  /// The same on a canvas of counts, with `shift` added to every place.
  void add_counts(const std::int32_t* start, const std::int32_t* stop, std::size_t count,
                  std::int32_t shift) {
    worker_.spend(count);
    std::int32_t* steps = steps_.data() + piece_.value_or(0) + shift;
    add_at(steps, start, count, 1);
    add_at(steps, stop, count, -1);
  }

  /// Adds a count to each site of a row. There must be a 0 before the first and after the last.
  GERMGRAIN_INLINE void add_to_row(std::size_t offset, const std::int32_t* counts,
                                   std::int32_t width) {
    std::int32_t* steps = &steps_[offset];
    GERMGRAIN_LANES
    for (std::int32_t j = 0; j <= width; ++j) steps[j] += counts[j] - counts[j - 1];
  }

  /// Adds a count, or a sum of weights, to one site.
  void add_to_site(std::size_t offset, double value) {
    if (weighted_) return void(sums_[offset] += value);
    steps_[offset] += static_cast<std::int32_t>(value);
    steps_[offset + 1] -= static_cast<std::int32_t>(value);
  }

  using Span = std::pair<std::size_t, std::size_t>;
  static constexpr Span everything{0, ~std::size_t{0}};

  /// Writes the row that starts at `offset` to the output at `at`, and clears it. Entries outside
  /// `kept` are written as 0.
  void write_row(std::size_t offset, std::size_t count, const SmallRow& small_row,
                 const Output& out, std::size_t at, Span kept = everything) {
    if (weighted_) return write_sums(&sums_[offset], count, small_row, out, at, kept);
    std::int32_t* row = out.direct(at) ? out.direct(at) : row_.data();
    prefix_sum(&steps_[offset], count, base_, row,
               out.direct(at) ? at - std::exchange(last_at_, at) : 0);
    steps_[offset + count] = 0;
    if (small_row.balls) small_row.add_counts(count, row);
    blank(row, count, kept);
    if (!out.direct(at)) out.store(row, count, at);
  }

  static constexpr std::int64_t narrow = 31, narrow_rows = 256;

  /// As `write_row`, for up to `narrow_rows` whole rows of counts, at most `narrow` wide. `words`
  /// are their coordinates if there are small balls, and are overwritten.
  void write_narrow_rows(std::size_t offset, std::size_t rows, std::size_t width,
                         const SmallRow& small_row, std::uint64_t* words, const Output& out,
                         std::size_t at) {
    // A row's steps add up to 0 with its spare entry, so one sum can run through all the rows.
    row_.resize((std::max)(row_.size(), rows * (2 * width + 1)));
    std::int32_t *spaced = row_.data(), *packed = spaced + rows * (width + 1);
    prefix_sum(&steps_[offset], rows * (width + 1), base_, spaced, 0);
    if (small_row.balls) SmallRow::to_row_seeds(small_row.key, words, rows);
    for (std::size_t j = 0; j < width; ++j) {
      std::int32_t column[narrow_rows] = {};
      if (small_row.balls) small_row.down_column(j, words).add_counts(rows, column);
      for (std::size_t i = 0; i < rows; ++i)
        packed[i * width + j] = spaced[i * (width + 1) + j] + column[i];
    }
    out.store(packed, rows * width, at);
  }

 private:
  // Reading eight places before writing any lets the additions overlap.
  GERMGRAIN_INLINE static void add_at(std::int32_t* steps, const std::int32_t* places,
                                      std::size_t count, std::int32_t step) {
    std::size_t i = 0;
    for (std::int32_t some[8]; i + 8 <= count; i += 8) {
      for (std::size_t j = 0; j < 8; ++j) some[j] = places[i + j];
      for (std::size_t j = 0; j < 8; ++j) steps[some[j]] += step;
    }
    for (; i < count; ++i) steps[places[i]] += step;
  }

  template <class T>
  static void blank(T* row, std::size_t count, Span kept) {
    std::fill_n(row, kept.first, T{});
    if (kept.second < count) std::fill(row + kept.second, row + count, T{});
  }

  void add_weighted_spans(const std::int32_t* start, const std::int32_t* stop, const double* weight,
                          std::size_t count) {
    std::size_t covered = 0;
    vectorised([=, &covered, sums = sums_.data()] {
      for (std::size_t i = 0; i < count; ++i) {
        const double value = weight[i];
        const std::ptrdiff_t from = start[i], to = stop[i];
        covered += static_cast<std::size_t>(to - from);
        for (std::ptrdiff_t j = from; j < to; ++j) sums[j] += value;
      }
    });
    worker_.spend(covered / lanes);
  }

  void write_sums(double* sums, std::size_t count, const SmallRow& small_row, const Output& out,
                  std::size_t at, Span kept) {
    for (std::size_t i = 0; i < count; ++i) sums[i] += base_sum_;
    for (std::size_t i = 0; small_row.balls && i < count; ++i)
      sums[i] +=
          small_row.balls->at(small_row.key, small_row.columns[i], *small_row.counts, worker_);
    blank(sums, count, kept);
    out.store(sums, count, at);
    std::fill_n(sums, count, 0.0);
  }

  bool weighted_;
  Worker& worker_;
  std::int32_t base_ = 0;
  double base_sum_ = 0;
  std::size_t last_at_ = 0;
  std::optional<std::int64_t> piece_;
  AlignedVector<std::int32_t> steps_;
  std::vector<double> sums_;
  AlignedVector<std::int32_t> row_;
};

}  // namespace germgrain::detail
