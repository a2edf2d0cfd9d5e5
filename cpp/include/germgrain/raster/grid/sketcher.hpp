// Paints small balls of flat space straight from their cells, without drawing them in full.
//
// The leading bits of its words place a ball, in fixed point, and a short series gives its radius.
// The errors of both are bounded. Only a ball that leaves a site in doubt is drawn in doubles.
#pragma once

#include <array>
#include <vector>

#include "germgrain/random/leading_bits.hpp"
#include "germgrain/raster/grid/float_spans.hpp"
#include "germgrain/raster/grid/stencil.hpp"
#include "germgrain/raster/grid/stretched_tile.hpp"

namespace germgrain::detail {

class Sketcher final : public CellSink, private PlainRule {
 public:
  static constexpr std::size_t most_axes = 3;

  /// `stretch` may be null.
  Sketcher(const Stretch* stretch, const Tile& tile, Canvas& canvas)
      : dim_(tile.axes.size()),
        stretch_(stretch ? *stretch : Stretch::identity(dim_)),
        tile_(tile),
        image_(stretch_, tile),
        spans_(tile, canvas, *this),
        canvas_(canvas),
        stencil_(tile),
        exact_(dim_) {
    spans_.is_sheared = !stretch_.is_diagonal();
  }

  /// Call after the tile changes.
  void begin() {
    image_.update();
    std::copy_n(image_.point(0), dim_, first_site_);
    unit_ = std::sqrt(image_.scale(dim_ - 1));
    for (std::size_t k = 0; k + 1 < dim_; ++k) {
      FloatSpans::Rows& rows = spans_.axes[k];
      rows.scale = static_cast<float>(lesser(image_.scale(k) / (unit_ * unit_), 0x1p60));
      rows.shear.resize(dim_);
      for (std::size_t m = k + 1; m < dim_; ++m)
        rows.shear[m] = static_cast<float>(clamped(image_.shears(k)[m], -0x1p60, 0x1p60));
    }
  }

  bool takes(const Band& band, const double* sides) override {
    if (band.table || band.map || band.is_truncated()) return false;
    const double size = band.reach / unit_;
    double rows = 1, blur = (image_.error() + 2 * band.reach * stretch_.error()) / unit_;
    for (std::size_t k = 0; k < dim_; ++k) {
      const double reach = band.reach * stretch_.extent(k) / tile_.step[k];
      if (k + 1 < dim_) rows *= 2 * reach + 1;
      if (rows > most_rows || reach > most_rows) return false;
      double cell = 0, sheared = 0;
      for (std::size_t j = 0; j < dim_; ++j) {
        cell += std::abs(steps_[k][j] = stretch_.inverse(k, j) * sides[j] / tile_.step[k]);
        if (j < k)
          sheared += std::abs(image_.shears(j)[k]) * band.reach / std::sqrt(image_.scale(j));
      }
      if (!(static_cast<double>(tile_.axes[k].count) + 3 * cell + reach < 0x1p13)) return false;
      blur += (2 / one + (cell + 4 * (reach + sheared + 1)) * 0x1p-22) * image_.step(k) / unit_;
      reach_[k] = static_cast<float>(reach * one);
    }
    blur += size * (band.expand(series_, terms) + 0x1p-20);
    const double tolerance =
        (2 * size + blur) * blur + (size + 1) * (size + 1) * FloatSpans::rounding(dim_);
    if (!(blur < size / 256 && tolerance < size / 64)) return false;
    on_stencil_ =
        dim_ == 2 && !spans_.is_sheared &&
        stencil_.takes(greater(reach_[0], reach_[1]) / one,
                       portable_exp2(band.log2_density) * image_.step(0) * image_.step(1));
    band_ = &band;
    sides_ = sides;
    size_ = static_cast<float>(size);
    tolerance_ = static_cast<float>(tolerance);
    margin_ = static_cast<float>(blur / size + 0x1p-20);
    return true;
  }

  void add(const CellRow& row) override {
    vectorised([&] { dim_ == 2 ? queue<2>(row) : dim_ == 3 ? queue<3>(row) : queue<1>(row); });
  }

  GERMGRAIN_APART void flush() override {
    if (queued_ == 0) return;
    drawn_ = -1;
    vectorised([&] { locate(); });
    on_stencil_ ? stamp() : spans_.paint(queued_);
    queued_ = cell_count_ = 0;
  }

  /// Call after a replicate's last band.
  void end() { stencil_.move_to(canvas_); }

 private:
  static constexpr std::size_t capacity = FloatSpans::capacity, run = 32, terms = 10;
  /// Larger balls cost more in spans than in drawing, and leave too many sites in doubt.
  static constexpr double most_rows = 40;
  /// Places are in units of 2^-bits steps from the tile's first site.
  static constexpr int bits = 17;
  static constexpr double one = 1 << bits;

  /// The lower corner, in sides, of the cell that the balls from `first` on lie in.
  struct Cell {
    std::size_t first;
    double corner[most_axes];
  };

  template <std::size_t Dim>
  void queue(const CellRow& row) {
    constexpr std::uint64_t stride = words_per_ball(Dim) * splitmix_step;
    static constexpr auto strides = [] {
      std::array<std::uint64_t, run> multiples{};
      for (std::size_t i = 0; i < run; ++i) multiples[i] = i * stride;
      return multiples;
    }();
    double corner[Dim], place[Dim], step[Dim];
    for (std::size_t k = 0; k < Dim; ++k) {
      corner[k] = row.corner[k];
      place[k] = 0;
      for (std::size_t j = 0; j < Dim; ++j)
        place[k] += stretch_.inverse(k, j) * (row.corner[j] * sides_[j] - first_site_[j]);
      place[k] *= one / tile_.step[k];
      step[k] = steps_[k][Dim - 1] * one;
    }
    for (std::size_t c = 0; c < row.size; ++c, ++corner[Dim - 1]) {
      std::uint64_t state = row.states[c];
      for (std::size_t left = row.counts[c]; left > 0; state += run * stride) {
        const std::size_t at = queued_, taken = (std::min)(left, run);
        Cell& cell = cells_[cell_count_++];
        cell.first = at;
        for (std::size_t i = 0; i < run; ++i) states_[at + i] = state + strides[i];
        for (std::size_t k = 0; k < Dim; ++k) {
          cell.corner[k] = corner[k];
          const auto start = static_cast<std::int32_t>(place[k] + static_cast<int>(c) * step[k]);
          std::fill_n(places_[k] + at, run, start);
        }
        left -= taken;
        if ((queued_ = at + taken) > capacity - run) flush();
      }
    }
  }

  void locate() {
    const std::size_t count = whole_vectors(queued_);
    alignas(64) std::int32_t words[capacity];
    for (std::size_t j = 0; j < dim_; ++j) {
      draw_leading_bits(states_, (j + 1) * splitmix_step, count, words);
      for (std::size_t k = 0; k < dim_; ++k) {
        if (steps_[k][j] == 0) continue;
        const auto factor = static_cast<float>(steps_[k][j] * one * 0x1p-31);
        std::int32_t* place = places_[k];
        GERMGRAIN_LANES
        for (std::size_t i = 0; i < count; ++i)
          place[i] += static_cast<std::int32_t>(static_cast<float>(words[i]) * factor);
      }
    }
    draw_leading_bits(states_, (dim_ + 1) * splitmix_step, count, words);
    alignas(64) float shares[capacity];
    const float size = size_, tolerance = tolerance_, margin = margin_, *c = series_;
    GERMGRAIN_LANES
    for (std::size_t i = 0; i < count; ++i) {
      const float t = static_cast<float>(words[i]) * 0x1p-30f - 1, t2 = t * t, t4 = t2 * t2;
      const float share =
          ((c[0] + t * c[1]) + t2 * (c[2] + t * c[3])) +
          t4 * (((c[4] + t * c[5]) + t2 * (c[6] + t * c[7])) + t4 * (c[8] + t * c[9]));
      shares[i] = share + margin;
      spans_.limit[i] = (share * size) * (share * size);
      spans_.tolerance[i] = tolerance;
      spans_.wanted[i] = 1;
    }
    for (std::size_t k = 0; k < dim_ && !on_stencil_; ++k) locate_along(k, count, shares);
  }

  void stamp() {
    const auto by_plain_rule = [&](std::size_t i) {
      const auto around = [&](std::size_t k) {
        const std::int64_t before = places_[k][i] >> bits, side = stencil_.side();
        return std::pair((std::max<std::int64_t>)(before - side, 0),
                         (std::min)(before + side + 2, tile_.axes[k].count));
      };
      for (auto [row, rows] = around(0); row < rows; ++row) {
        const double gap = static_cast<double>(row) - places_[0][i] / one;
        if (gap * gap * spans_.axes[0].scale > spans_.limit[i] + 2 * tolerance_) continue;
        auto [from, to] = around(1);
        if (from >= to) return;
        const auto ball = static_cast<std::int32_t>(i);
        const std::int64_t start = row * tile_.stride[0];
        while (from < to && !covers(ball, start + from)) ++from;
        while (from < to && !covers(ball, start + to - 1)) --to;
        const auto first = static_cast<std::int32_t>(start + from),
                   stop = static_cast<std::int32_t>(start + to);
        canvas_.add_spans(&first, &stop, nullptr, 1);
      }
    };
    stencil_.add<bits>(places_[0], places_[1], spans_.limit, spans_.axes[0].scale, tolerance_,
                       queued_, by_plain_rule);
  }

  // A ball is wanted if its bounding box holds a site.
  void locate_along(std::size_t k, std::size_t count, const float* shares) {
    const bool is_last = k + 1 == dim_;
    alignas(64) std::int32_t unused[capacity];
    std::int32_t* firsts = is_last ? spans_.anchor : spans_.axes[k].first;
    std::int32_t* counts = is_last ? unused : spans_.axes[k].count;
    float* gaps = is_last ? spans_.centre : spans_.axes[k].gap;
    const float reach = reach_[k], unit = static_cast<float>((is_last ? -1 : 1) / one);
    const auto end = static_cast<std::int32_t>(tile_.axes[k].count);
    const std::int32_t* place = places_[k];
    GERMGRAIN_LANES
    for (std::size_t i = 0; i < count; ++i) {
      const std::int32_t half = static_cast<std::int32_t>(shares[i] * reach) + 2;
      const std::int32_t first = (std::max)(((place[i] - half) >> bits) + 1, 0);
      const std::int32_t stop = (std::min)(((place[i] + half) >> bits) + 1, end);
      firsts[i] = first;
      counts[i] = stop - first;
      gaps[i] = static_cast<float>((first << bits) - place[i]) * unit;
      spans_.wanted[i] = (std::min)(spans_.wanted[i], stop - first);
    }
  }

  GERMGRAIN_APART bool covers(std::int32_t ball, std::int64_t place) override {
    if (std::exchange(drawn_, ball) != ball) {
      const auto i = static_cast<std::size_t>(ball);
      const Cell* cell = cells_ + cell_count_ - 1;
      while (cell->first > i) --cell;
      for (std::size_t k = 0; k < dim_; ++k)
        exact_.centre(k)[0] = (cell->corner[k] + ball_variate(states_[i], k)) * sides_[k];
      exact_.radius()[0] = ball_variate(states_[i], dim_);
      band_->shape(exact_.radius(), 1);
    }
    return exact_.covers(0, image_.point(place));
  }

  std::size_t dim_, queued_ = 0, cell_count_ = 0;
  Stretch stretch_;
  const Tile& tile_;
  StretchedTile image_;
  FloatSpans spans_;
  Canvas& canvas_;
  Stencil stencil_;
  bool on_stencil_ = false;
  BallBatch exact_;
  std::int32_t drawn_ = -1;  ///< the ball that `exact_` holds
  double unit_ = 1, first_site_[most_axes] = {};

  const Band* band_ = nullptr;
  const double* sides_ = nullptr;
  double steps_[most_axes][most_axes] = {};  ///< along axis k, for one cell along axis j
  // The largest radius in steps of the last axis, its reach along each, and a radius's share of it.
  float size_ = 0, reach_[most_axes] = {}, series_[terms] = {}, tolerance_ = 0, margin_ = 0;

  Cell cells_[capacity];
  alignas(64) std::uint64_t states_[capacity] = {};
  alignas(64) std::int32_t places_[most_axes][capacity] = {};
};

}  // namespace germgrain::detail
