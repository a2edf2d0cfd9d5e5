// Counts the smallest discs by testing all the sites around them. Each square of four sites has one
// word, with a byte for each corner, so that those four cost one addition.
#pragma once

#include "germgrain/raster/canvas.hpp"
#include "germgrain/raster/tiling.hpp"
#include "germgrain/support/compress.hpp"

namespace germgrain::detail {

class Stencil {
 public:
  /// The largest radius, in steps. A disc of radius n takes n by n squares.
  static constexpr int widest = 3;

  explicit Stencil(const Tile& tile) : tile_(tile) {}

  /// Whether to count here a band that reaches so many steps, with so many discs for each site.
  /// Sparse ones do not repay `move_to`. Up to a mean of 32, a byte overflows with a chance below
  /// 1e-130.
  bool takes(double reach, double density) {
    const double side = std::ceil(reach), mean = side * side * density;
    if (side > widest || load_ + mean > 32 || (load_ == 0 && density < 0.1)) return false;
    load_ += mean;
    side_ = static_cast<int>(side);
    rows_ = static_cast<std::int32_t>(tile_.axes[0].count);
    columns_ = static_cast<std::int32_t>(tile_.axes[1].count);
    stride_ = static_cast<std::int32_t>(row_stride(columns_ + 2 * margin));
    squares_.resize(static_cast<std::size_t>((rows_ + 2 * margin) * stride_));
    return true;
  }

  int side() const { return side_; }

  /// Adds discs with these r^2, whose centres are in units of 2^-Bits steps. A squared step down
  /// the rows is `scale`. A disc that has a site within `error` goes to `doubtful(i)` instead.
  template <int Bits, class Doubtful>
  void add(const std::int32_t* down, const std::int32_t* across, const float* limit, float scale,
           float error, std::size_t size, const Doubtful& doubtful) {
    const std::size_t count = whole_vectors(size);
    std::int32_t doubts = 0;
    vectorised([&] { doubts = test<Bits>(down, across, limit, scale, error, count); });
    for (std::size_t i = 0; doubts < 0 && (i = first_negative(doubt_, i, count)) < size; ++i) {
      for (auto& block : corners_) block[i] = 0;
      doubtful(i);
    }
    side_ == 1 ? scatter<1>(size) : side_ == 2 ? scatter<2>(size) : scatter<3>(size);
  }

  /// Adds the counts to a canvas, and starts anew.
  void move_to(Canvas& canvas) {
    if (std::exchange(load_, 0) == 0) return;
    counts_.assign(static_cast<std::size_t>(columns_ + 2), 0);
    vectorised([&, columns = columns_, stride = stride_, counts = counts_.data() + 1] {
      for (std::int32_t row = 0; row < rows_; ++row) {
        std::uint32_t *below = squares_.data() + (row + margin) * stride + margin,
                      *above = below - stride;
        GERMGRAIN_LANES
        for (std::int32_t j = 0, end = columns; j < end; ++j)
          counts[j] = static_cast<std::int32_t>((below[j] & 255) + (below[j - 1] >> 8 & 255) +
                                                (above[j] >> 16 & 255) + (above[j - 1] >> 24));
        std::fill_n(above - margin, stride, 0u);
        canvas.add_to_row(static_cast<std::size_t>(row * tile_.stride[0]), counts, columns);
      }
    });
    std::fill_n(squares_.begin(), (margin - 1) * stride_, 0u);
    std::fill(squares_.begin() + (rows_ + margin - 1) * stride_, squares_.end(), 0u);
  }

 private:
  static constexpr std::size_t capacity = BallBatch::capacity;
  /// Squares beyond the sites on each side. They also take the discs that miss.
  static constexpr std::int32_t margin = 2 * widest + 2;

  /// Finds each disc's first square and the corners it covers. Negative if any is in doubt.
  template <int Bits>
  std::int32_t test(const std::int32_t* down, const std::int32_t* across, const float* limit,
                    float scale, float error, std::size_t count) {
    constexpr float unit = 1.f / (1 << Bits);
    const std::int32_t side = side_, rows = rows_, columns = columns_, stride = stride_;
    const float farthest = static_cast<float>(side * side) * (scale < 1 ? scale : 1);
    alignas(64) float ys[capacity], xs[capacity];
    GERMGRAIN_LANES
    for (std::size_t i = 0; i < count; ++i) {
      ys[i] = static_cast<float>(down[i] & ((1 << Bits) - 1)) * unit;
      xs[i] = static_cast<float>(across[i] & ((1 << Bits) - 1)) * unit;
      first_[i] = (std::min)((std::max)((down[i] >> Bits) + 1 - side, -2 * side), rows) * stride +
                  (std::min)((std::max)((across[i] >> Bits) + 1 - side, -2 * side), columns);
      // The least excess of any site, beginning with those outside the squares.
      doubt_[i] = (std::max)(float_bits(farthest - limit[i]), 0);
    }
    for (int block = 0; block < side * side; ++block) {
      const auto top = static_cast<float>(2 * (block / side) + 1 - side), bottom = top + 1;
      const auto west = static_cast<float>(2 * (block % side) + 1 - side), east = west + 1;
      std::int32_t* corners = corners_[block];
      GERMGRAIN_LANES
      for (std::size_t i = 0; i < count; ++i) {
        const float upper = limit[i] - (top - ys[i]) * (top - ys[i]) * scale;
        const float lower = limit[i] - (bottom - ys[i]) * (bottom - ys[i]) * scale;
        const float left = (west - xs[i]) * (west - xs[i]), right = (east - xs[i]) * (east - xs[i]);
        const float excess[] = {left - upper, right - upper, left - lower, right - lower};
        std::int32_t covered = 0, least = doubt_[i];
        for (int c = 0; c < 4; ++c) {
          covered |= (float_bits(excess[c]) >> 31) & (1 << 8 * c);
          // Positive floats are in the order of their bits.
          least = (std::min)(least, float_bits(excess[c]) & 0x7fffffff);
        }
        corners[i] = covered;
        doubt_[i] = least;
      }
    }
    std::int32_t doubts = 0;
    GERMGRAIN_LANES
    for (std::size_t i = 0; i < count; ++i) doubts |= doubt_[i] -= float_bits(error);
    return doubts;
  }

  template <int Side>
  void scatter(std::size_t size) {
    const std::ptrdiff_t stride = stride_;
    std::uint32_t* origin = squares_.data() + margin * (stride + 1);
    unrolled(size, [&](std::size_t i) {
      std::uint32_t* square = origin + first_[i];
      for (int block = 0; block < Side * Side; ++block)
        square[2 * (block / Side * stride + block % Side)] +=
            static_cast<std::uint32_t>(corners_[block][i]);
    });
  }

  const Tile& tile_;
  double load_ = 0;  ///< bounds the mean of a byte
  std::int32_t side_ = 0, rows_ = 0, columns_ = 0, stride_ = 0;
  AlignedVector<std::uint32_t> squares_;
  std::vector<std::int32_t> counts_;
  alignas(64) std::int32_t first_[capacity], doubt_[capacity], corners_[widest * widest][capacity];
};

}  // namespace germgrain::detail
