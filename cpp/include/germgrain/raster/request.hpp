// What a caller asks of the engine, and what it will cost.
#pragma once

#include <cstdint>

#include "germgrain/random/threefry.hpp"
#include "germgrain/raster/output.hpp"
#include "germgrain/support/parallel.hpp"

namespace germgrain {

/// 128 bits that name one realisation on the whole space. Python's int seed n is Seed{n}.
struct Seed {
  std::uint64_t low = 0, high = 0;
  Seed(std::uint64_t low_word = 0, std::uint64_t high_word = 0) : low(low_word), high(high_word) {}
};

/// An estimate, and also a limit.
struct Cost {
  /// Balls drawn, counting one more for each cell visited.
  double balls = 0;
  /// The result and the working memory.
  double bytes = 0;
};

struct Options {
  /// Independent replicates, laid out one after another.
  std::int64_t replicates = 1;
  /// 0 asks for OpenMP's default.
  int threads = 0;
  /// A request whose estimated cost is past this throws BudgetError before anything is drawn.
  Cost budget = {1e10, 0x1p34};
  Monitor monitor = nullptr;
};

namespace detail {

inline void require_within(const Cost& cost, const Cost& budget) {
  require(budget.balls >= 0 && budget.bytes >= 0, "the budget must not be negative, got ",
          budget.balls, " balls and ", budget.bytes, " bytes");
  const auto check = [](double needed, double allowed, const char* unit) {
    allowed = lesser(allowed, 1e18);
    if (needed <= allowed) return;
    std::ostringstream message;
    message.precision(3);
    message << "this request needs about " << (needed > 0 ? needed : infinity) << " " << unit
            << ", past the budget of " << allowed;
    throw BudgetError(message.str());
  };
  check(cost.bytes, budget.bytes, "bytes of memory");
  check(cost.balls, budget.balls, "balls");
}

inline Block replicate_key(const Seed& seed, std::uint64_t replicate) {
  return threefry({seed.low, seed.high}, replicate, 0);
}

/// One pass of a sampler over its sites.
struct Pass {
  Seed seed;
  std::int64_t replicates;
  int threads;
  const Monitor& monitor;
  /// If set, each replicate's count at the origin, which is taken off every site.
  const double* pins = nullptr;

  Block key(std::int64_t replicate) const {
    return replicate_key(seed, static_cast<std::uint64_t>(replicate));
  }

  double pin(std::int64_t replicate) const { return pins ? pins[replicate] : 0; }
};

/// Counts one process at one kind of sites.
class Counter {
 public:
  virtual ~Counter() = default;
  /// The balls that one replicate draws.
  virtual double work() const = 0;
  /// Memory beside the result.
  virtual double bytes(int threads) const = 0;
  virtual void run(const Pass& pass, const Output& out) const = 0;
};

/// Tasks that each take one part of the sites through a run of replicates.
struct Schedule {
  std::int64_t parts, replicates, run;

  /// `effort` is that of one part and one replicate, in balls or sites.
  Schedule(std::int64_t part_count, std::int64_t replicate_count, double effort)
      : parts(part_count),
        replicates(replicate_count),
        run((std::min)(replicate_count,
                       static_cast<std::int64_t>(clamped(1e5 / effort, 1, 4096)))) {}

  std::int64_t tasks() const { return parts * ((replicates + run - 1) / run); }
  std::int64_t part(std::int64_t task) const { return task % parts; }
  std::int64_t first(std::int64_t task) const { return task / parts * run; }
  std::int64_t stop(std::int64_t task) const { return (std::min)(first(task) + run, replicates); }
};

}  // namespace detail
}  // namespace germgrain
