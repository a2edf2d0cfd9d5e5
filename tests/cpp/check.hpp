// Test registration, so that the tests need nothing but a compiler, also when cross-compiled.
#pragma once

#include <germgrain/germgrain.hpp>
#include <map>

inline std::map<std::string, void (*)()>& registered_tests() {
  static std::map<std::string, void (*)()> tests;
  return tests;
}

#define TEST(name)                                                                    \
  static void name();                                                                 \
  [[maybe_unused]] static const auto name##_entry = registered_tests()[#name] = name; \
  static void name()

#define CHECK(...)    \
  if (!(__VA_ARGS__)) \
  throw std::logic_error(germgrain::detail::text(__FILE__, ":", __LINE__, ": " #__VA_ARGS__))

/// Whether the action throws an Error whose message holds the words.
template <class Error = std::invalid_argument, class Action>
bool refuses(const char* words, const Action& action) {
  try {
    action();
  } catch (const Error& error) {
    return std::string(error.what()).find(words) != std::string::npos;
  }
  return false;
}

/// The sites of a grid, as the rows of an array of points.
inline std::vector<double> rows_of(const germgrain::Grid& grid) {
  std::vector<std::int64_t> index(grid.dim()), counts;
  for (const germgrain::Axis& axis : grid.axes()) counts.push_back(axis.count);
  std::vector<double> rows;
  do {
    for (std::size_t k = 0; k < grid.dim(); ++k) rows.push_back(grid.axes()[k].at(index[k]));
  } while (germgrain::detail::advance(index.data(), counts.data(), grid.dim()));
  return rows;
}
