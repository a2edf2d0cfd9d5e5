// The caller's array, whatever its element type.
#pragma once

#include <cstdint>
#include <limits>
#include <type_traits>

#include "germgrain/support/simd.hpp"

namespace germgrain::detail {

class Output {
 public:
  template <class T>
  explicit Output(T* data)
      : data_(data),
        counts_(std::is_same_v<T, std::int32_t> ? reinterpret_cast<std::int32_t*>(data) : nullptr),
        store_counts_(&convert<std::int32_t, T>),
        store_sums_(&convert<double, T>) {
    static_assert(std::is_arithmetic_v<T>, "results are bool, integers or floating point");
  }

  /// Where counts can be built in place, or null if they need converting.
  std::int32_t* direct(std::size_t at) const { return counts_ ? counts_ + at : nullptr; }

  void store(const std::int32_t* row, std::size_t count, std::size_t at) const {
    store_counts_(row, count, data_, at);
  }
  void store(const double* row, std::size_t count, std::size_t at) const {
    store_sums_(row, count, data_, at);
  }

  /// `value` is a count, unless it is a sum of weights.
  void store_one(double value, bool is_sum, std::size_t at) const {
    if (is_sum) return store(&value, 1, at);
    const auto count = static_cast<std::int32_t>(value);
    if (!counts_) return store(&count, 1, at);
    counts_[at] = count;
  }

 private:
  /// The values of type From that T holds: exactly for counts, short of overflow for sums.
  template <class From, class T>
  static constexpr From bound(bool upper) {
    using Limits = std::numeric_limits<T>;
    double most = static_cast<double>((Limits::max)());
    if (std::is_integral_v<From> && std::is_same_v<T, float>) most = 0x1p24;
    double least = Limits::is_integer ? static_cast<double>(Limits::lowest()) : -most;
    if (std::is_same_v<T, bool>) most = (std::numeric_limits<From>::max)();
    if (most > (std::numeric_limits<From>::max)()) most = (std::numeric_limits<From>::max)();
    if (least < std::numeric_limits<From>::lowest()) least = std::numeric_limits<From>::lowest();
    return static_cast<From>(upper ? most : least);
  }

  template <class From, class T>
  static void convert(const From* row, std::size_t count, void* data, std::size_t at) {
    constexpr From least = bound<From, T>(false), most = bound<From, T>(true);
    unsigned outside = 0;
    vectorised([&] {
      // Copies, since a store of one byte may alias anything else.
      const From* const from = row;
      T* const to = static_cast<T*>(data) + at;
      const std::size_t size = count;
      unsigned any = 0;
      GERMGRAIN_LANES
      for (std::size_t i = 0; i < size; ++i) {
        const bool fits = (from[i] >= least) & (from[i] <= most);
        any |= fits ? 0u : 1u;
        to[i] = static_cast<T>(fits ? from[i] : 0);
      }
      outside = any;
    });
    for (std::size_t i = 0; outside && i < count; ++i)
      if (!(row[i] >= least && row[i] <= most))
        throw CountOverflow(text("the value ", row[i], " does not fit the dtype, which holds ",
                                 least, " to ", most, "; ask for a wider one"));
  }

  void* data_;
  std::int32_t* counts_;
  void (*store_counts_)(const std::int32_t*, std::size_t, void*, std::size_t);
  void (*store_sums_)(const double*, std::size_t, void*, std::size_t);
};

}  // namespace germgrain::detail
