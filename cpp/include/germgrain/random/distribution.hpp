// A law of radii or weights, as a table that threads can evaluate without calling back.
#pragma once

#include <algorithm>
#include <array>
#include <utility>
#include <vector>

#include "germgrain/support/require.hpp"

namespace germgrain {

/// The value that is exceeded with probability q, as a piecewise polynomial in q.
class Distribution {
 public:
  static constexpr std::size_t terms = 8;

  /// Coefficients of 1, t, t^2, ..., where t runs from -1 to 1 as q runs through the piece.
  using Piece = std::array<double, terms>;

  /// Piece i holds for edges[i] <= q < edges[i + 1]. The edges rise from about 0 to 1.
  Distribution(std::vector<double> edges, std::vector<Piece> pieces)
      : edges_(std::move(edges)), pieces_(std::move(pieces)) {
    detail::require(!pieces_.empty() && edges_.size() == pieces_.size() + 1,
                    "edges must have one entry more than pieces, got ", edges_.size(), " and ",
                    pieces_.size());
    detail::require(edges_.front() >= 0 && edges_.back() == 1, "edges must run from 0 to 1, got ",
                    edges_.front(), " to ", edges_.back());
    for (std::size_t i = 0; i < pieces_.size(); ++i) {
      detail::require(edges_[i] < edges_[i + 1], "edges must increase, got ", edges_[i], " then ",
                      edges_[i + 1]);
      for (double c : pieces_[i])
        detail::require(std::isfinite(c), "pieces must be finite, got ", c);
    }
  }

  static Distribution uniform(double low, double high) {
    detail::require(low <= high, "low must be at most high = ", high, ", got ", low);
    return {{0, 1}, {Piece{(low + high) / 2, (low - high) / 2}}};
  }

  /// The smallest q that the table describes.
  double deepest() const { return edges_.front(); }

  double operator()(double q) const {
    std::size_t i = 0;
    for (std::size_t span = pieces_.size(); span > 1; span -= span / 2)
      i += edges_[i + span / 2] <= q ? span / 2 : 0;
    const double t = (std::max)(2 * (q - edges_[i]) / (edges_[i + 1] - edges_[i]) - 1, -1.0);
    const Piece& c = pieces_[i];
    const double t2 = t * t;
    return ((c[0] + t * c[1]) + t2 * (c[2] + t * c[3])) +
           t2 * t2 * ((c[4] + t * c[5]) + t2 * (c[6] + t * c[7]));
  }

 private:
  std::vector<double> edges_;
  std::vector<Piece> pieces_;
};

}  // namespace germgrain
