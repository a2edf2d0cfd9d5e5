#include <optional>

#include "bindings.hpp"
#include "germgrain/statistics/chords.hpp"
#include "germgrain/statistics/configurations.hpp"
#include "germgrain/statistics/dilation.hpp"
#include "germgrain/statistics/pairs.hpp"
#include "germgrain/statistics/variations.hpp"

namespace germgrain::bindings {

namespace images {

using detail::BitImage;
using Cells = py::array_t<std::uint8_t, 0>;
using Integers = py::array_t<std::int64_t, py::array::c_style>;

/// One value for each of 2 or 3 axes, as three.
template <class To, class From>
std::array<To, 3> three(const From* values, py::ssize_t count, To first) {
  detail::require(count == 2 || count == 3, "an image must have 2 or 3 axes, got ", count);
  return {count == 3 ? values[0] : first, values[count - 2], values[count - 1]};
}

template <class Count>
Integers counted(const Count& count) {
  const auto counts = [&] {
    const py::gil_scoped_release unlocked;
    return count();
  }();
  return Integers(static_cast<py::ssize_t>(counts.size()), counts.data());
}

BitImage pack(const Cells& values, const std::optional<Cells>& missing, int threads) {
  const auto shape = [](const Cells& a) { return three(a.shape(), a.ndim(), std::int64_t{1}); };
  const auto bytes = [](const Cells& a) {
    return detail::Bytes{a.data(), three(a.strides(), a.ndim(), std::int64_t{0})};
  };
  detail::require(!missing || shape(*missing) == shape(values), "the shapes must be the same");
  const py::gil_scoped_release unlocked;
  return BitImage(static_cast<int>(values.ndim()), shape(values), bytes(values),
                  missing ? bytes(*missing) : detail::Bytes{}, threads, hear_signals);
}

Integers configurations(const BitImage& image, int border, int threads) {
  detail::require(border >= 0 && border < 3, "border must be 0, 1 or 2, got ", border);
  return counted([&] {
    return count_configurations(image, static_cast<detail::Border>(border), threads, hear_signals);
  });
}

Integers chords(const BitImage& image, int axis, Integers head, Integers tail, std::int64_t offset,
                int threads) {
  detail::require(axis >= 0 && axis < image.dim, "axis must be below ", image.dim, ", got ", axis);
  axis += 3 - image.dim;
  const auto lines = image.rows() * image.shape[2] / image.shape[static_cast<std::size_t>(axis)];
  detail::require(head.size() == lines && tail.size() == lines, "there must be ", lines, " lines");
  const detail::Lines state{head.mutable_data(), tail.mutable_data(), offset};
  return counted([&] { return count_chords(image, axis, state, threads, hear_signals); });
}

Integers pairs(const BitImage& image, const Integers& lags, bool periodic, int threads) {
  detail::require(lags.ndim() == 2 && lags.shape(1) == image.dim, "lags must have ", image.dim,
                  " columns");
  std::vector<detail::Triple> steps;
  for (py::ssize_t i = 0; i < lags.shape(0); ++i)
    steps.push_back(three(lags.data(i, 0), image.dim, std::int64_t{0}));
  return counted([&] { return count_pairs(image, steps, periodic, threads, hear_signals); });
}

BitImage dilate(const BitImage& image, double radius, const std::vector<double>& spacing,
                bool periodic, int threads) {
  const auto steps = three(spacing.data(), static_cast<py::ssize_t>(spacing.size()), 1.0);
  const py::gil_scoped_release unlocked;
  return dilated(image, radius, steps, periodic, threads, hear_signals);
}

}  // namespace images

void bind_statistics(py::module_& module) {
  py::class_<detail::BitImage>(module, "BitImage")
      .def(py::init(&images::pack))
      .def("totals", &detail::BitImage::totals)
      .def("inverted", &detail::BitImage::inverted)
      .def("configurations", &images::configurations)
      .def("chords", &images::chords)
      .def("pairs", &images::pairs)
      .def("dilated", &images::dilate);

  using Indices = std::vector<detail::Variations::Index>;
  module.def("variation_sums", [](const Doubles& data, const Indices& steps, const Indices& edges,
                                  int order, double scale, double power, int threads) {
    const detail::Variations variations(data.data(), {data.shape(), data.shape() + data.ndim()},
                                        order, scale, power);
    std::vector<double> sums;
    {
      const py::gil_scoped_release unlocked;
      sums = variations.sums(steps, edges, threads, hear_signals);
    }
    return to_array(std::move(sums));
  });
}

}  // namespace germgrain::bindings
