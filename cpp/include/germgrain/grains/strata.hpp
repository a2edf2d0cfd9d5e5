// Cuts the joint law of a grain's size and lengths into strata, each of grains that are alike.
#pragma once

#include <vector>

#include "germgrain/grains/model.hpp"

namespace germgrain::detail::convex {

/// A part of the law of one number. `band.reach` bounds its values.
struct Part {
  Band band;
  double log2_mass = 0;

  double at(double u) const {
    band.shape(&u, 1);
    return u;
  }
};

inline Part table_part(const Distribution& law, double low, double high) {
  Part part;
  part.band.table = &law;
  part.band.low = low;
  part.band.high = high;
  part.band.reach = law(low) * (1 + 1e-6);
  part.log2_mass = portable_log2(high - low);
  return part;
}

inline std::vector<Part> parts_of(double value) {
  Part part;
  part.band.reach = value;
  return {part};
}

/// Halvings of the tail probability, joined until the values have doubled. The smallest is first.
inline std::vector<Part> parts_of(const Distribution& law) {
  const auto halved = [&](double q) {
    return q / 2 > greater(law.deepest(), 1e-300) ? q / 2 : law.deepest();
  };
  std::vector<Part> parts;
  for (double high = 1, low; high > law.deepest(); high = low) {
    low = halved(high);
    const double limit = 1.75 * law(low);
    while (low > law.deepest() && law(halved(low)) <= limit) low = halved(low);
    parts.push_back(table_part(law, low, high));
  }
  return parts;
}

/// Octaves down from r_max, so that a lower r_min only adds to them.
inline std::vector<Part> parts_of(const PowerLaw& law) {
  std::vector<Part> parts;
  for (double high = law.r_max; high > law.r_min; high /= 2) {
    Part& part = parts.emplace_back();
    part.band.set_power_law(law.beta, greater(high / 2, law.r_min), high);
    part.band.reach = high;
    part.log2_mass = log2_power_integral(-law.beta, part.band.low, high);
  }
  return parts;
}

/// The grains whose size and lengths each lie in one part of their law.
struct Stratum {
  Part size;
  std::vector<Part> lengths;

  double log2_mass() const {
    double sum = size.log2_mass;
    for (const Part& part : lengths) sum += part.log2_mass;
    return sum;
  }

  template <class Value>
  Lengths each(const Value& value) const {
    Lengths all{value(size)};
    for (std::size_t k = 0; k < lengths.size(); ++k) all[k] = value(size) * value(lengths[k]);
    return all;
  }

  Lengths largest() const {
    return each([](const Part& part) { return part.band.reach; });
  }
  Lengths typical() const {
    return each([](const Part& part) { return part.at(0.5); });
  }
};

/// Every choice of parts would be too many. So the lengths are cut by the highest part that any of
/// them is in, and by which is the first to be there.
inline std::vector<std::vector<Part>> length_strata(const std::vector<grains::Length>& lengths) {
  std::vector<std::vector<Part>> parts, strata(1);
  std::size_t levels = 1;
  for (const grains::Length& length : lengths) {
    parts.push_back(std::visit([](const auto& law) { return parts_of(law); }, length));
    strata[0].push_back(parts.back()[0]);
    levels = std::max<std::size_t>(levels, parts.back().size());
  }
  std::vector<Part> so_far = strata[0];
  for (std::size_t level = 1; level < levels; ++level) {
    for (std::size_t k = 0; k < parts.size(); ++k) {
      if (level >= parts[k].size()) continue;
      const Band& band = parts[k][level].band;
      strata.push_back(so_far);
      strata.back()[k] = parts[k][level];
      so_far[k] = table_part(*band.table, band.low, 1);
    }
  }
  return strata;
}

/// It borrows the model's tables.
inline std::vector<Stratum> strata_of(const GrainModel& model) {
  std::vector<Stratum> strata;
  const std::vector<std::vector<Part>> by_length = length_strata(model.grain.lengths);
  for (const Part& size : std::visit([](const auto& law) { return parts_of(law); }, model.sizes))
    for (const std::vector<Part>& lengths : by_length) strata.push_back({size, lengths});
  return strata;
}

}  // namespace germgrain::detail::convex
