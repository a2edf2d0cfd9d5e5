// Argument checks. Every message names the argument, its value and the valid range.
#pragma once

#include <cmath>
#include <limits>
#include <sstream>
#include <stdexcept>
#include <string>

namespace germgrain {

inline constexpr double infinity = std::numeric_limits<double>::infinity();

/// Coordinates and lengths stay within these, so that their squares are ordinary doubles.
inline constexpr double largest_length = 1e100;
inline constexpr double smallest_length = 1e-100;

/// A request whose estimated cost is past the budget.
struct BudgetError : std::invalid_argument {
  using std::invalid_argument::invalid_argument;
};

/// A count that the output type cannot hold.
struct CountOverflow : std::overflow_error {
  using std::overflow_error::overflow_error;
};

namespace detail {

template <class... Parts>
std::string text(const Parts&... parts) {
  std::ostringstream stream;
  stream.precision(12);
  (stream << ... << parts);
  return stream.str();
}

template <class... Parts>
void require(bool condition, const Parts&... message) {
  if (!condition) throw std::invalid_argument(text(message...));
}

inline void require_length(const char* name, double value) {
  require(value >= smallest_length && value <= largest_length, name,
          " must be positive, between 1e-100 and 1e100, got ", value);
}

inline void require_coordinate(const char* name, double value) {
  require(std::abs(value) <= largest_length, name,
          " must be finite, between -1e100 and 1e100, got ", value);
}

}  // namespace detail
}  // namespace germgrain
