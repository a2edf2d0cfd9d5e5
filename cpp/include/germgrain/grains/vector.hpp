// Vectors and matrices of space. The plane is the part of it where the third coordinate is 0.
#pragma once

#include <array>

#include "germgrain/support/portable_math.hpp"

namespace germgrain::grains {

using Vector = std::array<double, 3>;

/// Three rows.
using Matrix = std::array<Vector, 3>;

inline constexpr Matrix identity{{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}};

GERMGRAIN_INLINE double dot(const Vector& a, const Vector& b) {
  return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}

GERMGRAIN_INLINE double norm(const Vector& a) { return std::sqrt(dot(a, a)); }

GERMGRAIN_INLINE Vector cross(const Vector& a, const Vector& b) {
  return {a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]};
}

GERMGRAIN_INLINE Vector scaled(const Vector& a, double t) { return {a[0] * t, a[1] * t, a[2] * t}; }

/// The point p + t d.
GERMGRAIN_INLINE Vector moved(const Vector& p, double t, const Vector& d) {
  return {p[0] + t * d[0], p[1] + t * d[1], p[2] + t * d[2]};
}

GERMGRAIN_INLINE Vector column(const Matrix& m, std::size_t k) {
  return {m[0][k], m[1][k], m[2][k]};
}

GERMGRAIN_INLINE Matrix transposed(const Matrix& m) {
  return {column(m, 0), column(m, 1), column(m, 2)};
}

GERMGRAIN_INLINE Vector times(const Matrix& m, const Vector& a) {
  return {dot(m[0], a), dot(m[1], a), dot(m[2], a)};
}

GERMGRAIN_INLINE Matrix product(const Matrix& a, const Matrix& b) {
  const Matrix columns = transposed(b);
  return {times(columns, a[0]), times(columns, a[1]), times(columns, a[2])};
}

/// A row-major `dim` by `dim` array, as a matrix that leaves any further axis alone.
inline Matrix to_matrix(const double* rows, std::size_t dim) {
  Matrix m = identity;
  for (std::size_t i = 0; i < dim; ++i)
    for (std::size_t j = 0; j < dim; ++j) m[i][j] = rows[i * dim + j];
  return m;
}

/// Whether the rows are unit vectors at right angles, to seven digits.
inline bool is_orthonormal(const Matrix& m) {
  for (std::size_t i = 0; i < 3; ++i)
    for (std::size_t j = 0; j <= i; ++j)
      if (!(std::abs(dot(m[i], m[j]) - identity[i][j]) <= 1e-7)) return false;
  return true;
}

}  // namespace germgrain::grains
