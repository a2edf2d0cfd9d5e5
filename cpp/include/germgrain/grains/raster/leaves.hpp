// Dead leaves on a grid. Slabs of leaves are painted from the top until the tile is covered.
// Within a slab the leaves come in any order, and their depths decide.
#pragma once

#include "germgrain/grains/raster/grid_counter.hpp"

namespace germgrain::detail::convex {

/// About how many slabs it takes to cover this many sites.
inline double expected_slabs(const Population& population, double sites) {
  return (std::log(greater(sites, 1)) + 1) / population.cover + 1;
}

/// A shape whose spans are all empty would keep the leaves falling for ever.
inline void require_slab(std::int64_t slab) {
  require(slab < 100000, "grain must have some volume, but 100000 layers of it leave a site bare");
}

class LeavesOnGrid final : public Counter {
 public:
  LeavesOnGrid(const Population& population, const Grid& grid)
      : population_(population),
        grid_(grid),
        sites_(clamped(grid.size() / 8, 4096, 32768)),
        tiles_(grid, population.periods, static_cast<std::int64_t>(sites_)) {}

  double work() const override {
    return work_of(population_, tiles_) * expected_slabs(population_, lesser(sites_, grid_.size()));
  }

  double bytes(int threads) const override {
    return 17.0 * threads * static_cast<double>(tiles_.canvas_size());
  }

  void run(const Pass& pass, const Output& out) const override {
    const Schedule schedule(tiles_.count(), pass.replicates,
                            (work() + grid_.size()) / static_cast<double>(tiles_.count()));
    in_parallel(schedule.tasks(), pass.threads, pass.monitor, [&](Worker& worker) {
      const auto heap = std::make_unique<Heap>(population_, tiles_.canvas_size(), worker);
      Tile tile(grid_.dim());
      for (std::int64_t task; worker.next(task);) {
        tiles_.select(schedule.part(task), tile);
        const auto count = static_cast<std::size_t>(tile.axes.back().count);
        for (std::int64_t r = schedule.first(task); r < schedule.stop(task); ++r) {
          heap->cover(tile, grid_, pass.key(r));
          for_each_row(tile, tile.position.data(), grid_, r, [&](std::size_t from, std::size_t at) {
            out.store(&heap->colours[from], count, at);
          });
        }
      }
    });
  }

  /// The slabs that it takes to cover the grid.
  std::int64_t slabs(const Block& replicate, Worker& worker) const {
    const auto heap = std::make_unique<Heap>(population_, tiles_.canvas_size(), worker);
    Tile tile(grid_.dim());
    std::int64_t most = 0;
    for (std::int64_t index = 0; index < tiles_.count(); ++index) {
      tiles_.select(index, tile);
      most = std::max<std::int64_t>(most, heap->cover(tile, grid_, replicate));
    }
    return most;
  }

 private:
  /// One thread's tile.
  class Heap final : private RowPainter {
   public:
    Heap(const Population& population, std::size_t size, Worker& worker)
        : RowPainter(population.shape, worker),
          colours(size + word),
          drawer_(population, worker),
          depths_(size + word),
          bare_(size / word + 1),
          reached_(bare_.size()) {}

    /// Returns the number of slabs that it took.
    std::int64_t cover(const Tile& tile, const Grid& grid, const Block& replicate) {
      aim(tile);
      std::fill(depths_.begin(), depths_.end(), 2.0);
      const auto count = static_cast<std::size_t>(tile.axes.back().count);
      for_each_row(tile, tile.position.data(), grid, 0, [&](std::size_t from, std::size_t) {
        for_each_word(from, from + count, [&](std::size_t i, Bits bits) { bare_[i] |= bits; });
      });
      for (std::int64_t slab = 0;;) {
        require_slab(slab);
        drawer_.draw(tile.box(), slab_key(replicate, slab++), *this);
        flush();
        Bits left = 0;
        for (std::size_t i = 0; i < bare_.size(); ++i)
          left |= bare_[i] &= ~std::exchange(reached_[i], 0);
        if (!left) return slab;
      }
    }

    std::vector<double> colours;

   private:
    using Bits = std::uint64_t;
    static constexpr std::size_t word = 64;

    /// Visits the words of a bitmap that the sites [from, to) lie in, with the bits that they are.
    template <class Visit>
    GERMGRAIN_INLINE static void for_each_word(std::size_t from, std::size_t to,
                                               const Visit& visit) {
      const std::size_t last = to / word;
      Bits bits = ~Bits{0} << from % word;
      for (std::size_t i = from / word; i < last; ++i, bits = ~Bits{0}) visit(i, bits);
      visit(last, bits & ~(~Bits{0} << to % word));
    }

    void paint(const Run* runs, std::size_t run_count, const std::int32_t* start,
               const std::int32_t* stop, std::size_t count) override {
      for (const Run* run = runs; run < runs + run_count; ++run) {
        const double depth = run->depth, colour = run->weight;
        for (std::size_t j = run->begin; j < run->end; ++j) {
          for_each_word(static_cast<std::size_t>(start[j]), static_cast<std::size_t>(stop[j]),
                        [&](std::size_t i, Bits bits) {
                          if (bits &= bare_[i]) lay(i, bits, depth, colour);
                        });
        }
      }
      worker_.spend(4 * count);
    }

    GERMGRAIN_INLINE void lay(std::size_t i, Bits bits, double depth, double colour) {
      double *depths = &depths_[i * word], *shown = &colours[i * word];
      for (reached_[i] |= bits; bits; bits &= bits - 1) {
        const std::size_t site = lowest_bit(bits);
        // A choice of address, since a branch here could not be predicted.
        *(depth < depths[site] ? shown + site : &hidden_) = colour;
        depths[site] = lesser(depth, depths[site]);
      }
    }

    GERMGRAIN_INLINE static std::size_t lowest_bit(Bits bits) {
#if defined(__GNUC__)
      return static_cast<std::size_t>(__builtin_ctzll(bits));
#else
      return static_cast<std::size_t>(bits_of(static_cast<double>(bits & (0 - bits))) >> 52) - 1023;
#endif
    }

    Drawer drawer_;
    double hidden_ = 0;
    std::vector<double> depths_;
    /// The sites that no earlier slab covers, and those of them that this one does.
    std::vector<Bits> bare_, reached_;
  };

  const Population& population_;
  Grid grid_;
  double sites_;
  Tiling tiles_;
};

}  // namespace germgrain::detail::convex
