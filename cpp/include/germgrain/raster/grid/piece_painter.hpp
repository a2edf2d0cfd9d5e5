// Adds to a tile of the disc what its pieces do not share: their finer bands and small balls.
#pragma once

#include "germgrain/process/process.hpp"
#include "germgrain/raster/grid/painter.hpp"

namespace germgrain::detail {

class PiecePainter {
 public:
  PiecePainter(const Process& process, Canvas& canvas, Worker& worker)
      : process_(process),
        canvas_(canvas),
        painter_(window_, canvas),
        queue_(process.space, painter_, worker) {}

  static double work(const Process& process, const Tile& tile) {
    Tile window(2);
    double total = 0;
    for (const Piece& piece : tile.pieces) {
      window.set_piece(tile, piece);
      for (const auto& source : process.sources)
        if (takes(piece, *source)) total += source->work(window.box()).total();
    }
    return total;
  }

  /// `words` are those of the tile's columns.
  void paint(const Tile& tile, const Block& key, const AlignedVector<std::uint64_t>& words) {
    SmallRow small_row(*process_.small_balls, tile.cut, key, words, columns_);
    row_seeds_.clear();
    for (std::int64_t i = 0; i < tile.axes[0].count; ++i)
      row_seeds_.push_back(small_row.balls->word(0, tile.axes[0].at(tile.axes[0].first + i)));
    SmallRow::to_row_seeds(small_row.key, row_seeds_.data(), row_seeds_.size());
    for (const Piece& piece : tile.pieces) {
      const std::int64_t place = window_.set_piece(tile, piece);
      canvas_.enter_piece(place);
      painter_.begin();
      for (const auto& source : process_.sources)
        if (takes(piece, *source)) painter_.draw(*source, key, queue_);
      canvas_.leave_piece();
      if (piece.is_even) add_small_balls(piece, place, small_row);
    }
  }

 private:
  static bool takes(const Piece& piece, const Source& source) {
    return source.level >= piece.cut && source.level < piece.ceiling;
  }

  void add_small_balls(const Piece& piece, std::int64_t place, SmallRow row) {
    const std::int64_t stride = window_.stride[0];
    const auto width = static_cast<std::size_t>(piece.columns.count);
    row.counts = &row.balls->table(piece.cut);
    row.columns += place % stride;
    counts_.assign(width + 2, 0);
    for (std::int64_t i = 0; i < piece.rows.count; ++i) {
      row.key.first = row_seeds_[static_cast<std::size_t>(place / stride + i)];
      row.add_counts(width, &counts_[1]);
      vectorised([&] {
        canvas_.add_to_row(static_cast<std::size_t>(place + i * stride), &counts_[1],
                           static_cast<std::int32_t>(width));
        std::fill_n(&counts_[1], width, 0);
      });
    }
  }

  const Process& process_;
  Canvas& canvas_;
  Tile window_{2};
  GridPainter painter_;
  SinkQueue queue_;
  AlignedVector<std::uint64_t> columns_, row_seeds_;
  std::vector<std::int32_t> counts_;
};

}  // namespace germgrain::detail
