// The lengths of the runs of a phase along an axis, for an image that may come in pieces.
#pragma once

#include <mutex>

#include "germgrain/statistics/bit_image.hpp"

namespace germgrain::detail {

/// What the lines along the axis carry from piece to piece, in C order. An entry is twice a
/// position, plus 1 if the cell that bounds the run there is known.
struct Lines {
  /// Where the run that starts the line ends; it may be empty. Unset while `tail` is 0.
  std::int64_t* head;
  /// Where the latest run started. It is 0 at first.
  std::int64_t* tail;
  /// The position of the piece's first cell.
  std::int64_t offset;
};

class ChordCounter {
 public:
  ChordCounter(const BitImage& image, const Lines& lines) : image_(image), lines_(lines) {}

  /// Entry 3 k + e counts the runs of k cells with e known ends, but for heads and tails.
  std::vector<std::int64_t> counts;

  void along_row(std::int64_t row) {
    const Word *phase = image_.phase(row), *known = image_.known(row);
    const std::int64_t columns = image_.shape[2];
    Word carry = 1;
    for (std::int64_t w = 0; w < image_.words; ++w) {
      const Word gaps = ~phase[w] & span_bits(w, 0, columns), before = phase[w] << 1 | carry;
      const Word after = phase[w] >> 1 | (w + 1 < image_.words ? phase[w + 1] << 63 : 0) |
                         span_bits(w, columns - 1, columns);
      carry = phase[w] >> 63;
      for_each_bit(gaps & (before | after), [&](int bit) {
        if (before >> bit & 1) close(row, 64 * w + bit, known[w] >> bit);
        open(row, 64 * w + bit, known[w] >> bit);
      });
    }
  }

  /// Walks the words `first` to `end - 1` of `count` rows that are `step` apart.
  void across_rows(std::int64_t row, std::int64_t step, std::int64_t count, std::int64_t line,
                   std::int64_t first, std::int64_t end) {
    for (std::int64_t at = 0; at < count; ++at, row += step) {
      const Word *phase = image_.phase(row), *known = image_.known(row);
      for (std::int64_t w = first; w < end; ++w) {
        const Word gaps = ~phase[w] & span_bits(w, 0, image_.shape[2]);
        for_each_bit(at > 0 ? gaps & image_.phase(row - step)[w] : gaps,
                     [&](int bit) { close(line + 64 * w + bit, at, known[w] >> bit); });
        for_each_bit(at + 1 < count ? gaps & image_.phase(row + step)[w] : gaps,
                     [&](int bit) { open(line + 64 * w + bit, at, known[w] >> bit); });
      }
    }
  }

 private:
  std::int64_t mark(std::int64_t position, Word known) const {
    return 2 * (lines_.offset + position) + static_cast<std::int64_t>(known & 1);
  }

  void open(std::int64_t line, std::int64_t at, Word known) {
    lines_.tail[line] = mark(at + 1, known);
  }

  void close(std::int64_t line, std::int64_t at, Word known) {
    const std::int64_t start = lines_.tail[line], stop = mark(at, known);
    if (start == 0) {
      lines_.head[line] = stop;
      return;
    }
    const auto length = static_cast<std::size_t>((stop >> 1) - (start >> 1));
    if (3 * length >= counts.size()) counts.resize(3 * (length + 1));
    ++counts[3 * length + static_cast<std::size_t>((start & 1) + (stop & 1))];
  }

  const BitImage& image_;
  Lines lines_;
};

/// See `ChordCounter::counts`, whose entries for no cells mean nothing. `axis` is 0, 1 or 2.
inline std::vector<std::int64_t> count_chords(const BitImage& image, int axis, const Lines& lines,
                                              int threads, const Monitor& monitor) {
  require(axis >= 0 && axis < 3, "axis must be 0, 1 or 2, got ", axis);
  const Triple& shape = image.shape;
  const std::int64_t width = 8, strips = (image.words + width - 1) / width;
  const std::int64_t tasks = axis == 2 ? image.batches() : strips * shape[axis == 0 ? 1 : 0];
  std::vector<std::int64_t> total;
  std::mutex adding;
  in_parallel(tasks, image.team(threads), monitor, [&](Worker& worker) {
    ChordCounter counter(image, lines);
    if (axis == 2) {
      image.for_rows(worker, image.rows(), [&](std::int64_t row) { counter.along_row(row); });
    } else {
      for (std::int64_t task; worker.next(task);) {
        const std::int64_t sheet = task / strips, first = task % strips * width;
        counter.across_rows(axis == 0 ? sheet : sheet * shape[1], axis == 0 ? shape[1] : 1,
                            shape[axis == 0 ? 0 : 1], sheet * shape[2], first,
                            (std::min)(first + width, image.words));
      }
    }
    const std::lock_guard<std::mutex> lock(adding);
    total.resize((std::max)(total.size(), counter.counts.size()));
    for (std::size_t i = 0; i < counter.counts.size(); ++i) total[i] += counter.counts[i];
  });
  return total;
}

}  // namespace germgrain::detail
