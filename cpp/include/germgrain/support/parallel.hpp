// Spreads tasks over threads, and lets the calling thread watch and stop them.
#pragma once

#include <algorithm>
#include <atomic>
#include <chrono>
#include <cstdint>
#include <exception>
#include <functional>
#include <vector>

#include "germgrain/support/require.hpp"

#ifdef _OPENMP
#include <omp.h>

#include <thread>
#if defined(__GNUC__) && !defined(__clang__) && !defined(_WIN32)
#include <pthread.h>
#define GERMGRAIN_LIBGOMP 1
#endif
#endif

namespace germgrain {

/// Called on the calling thread about 20 times a second with the fraction done. An exception
/// from it stops all threads and leaves the call.
using Monitor = std::function<void(double)>;

namespace detail {

/// The number of threads to use; 0 asks for OpenMP's default.
inline int team_size(int threads) {
  require(threads >= 0 && threads <= 1024, "threads must be between 0 (all) and 1024, got ",
          threads);
#ifdef _OPENMP
#ifdef GERMGRAIN_LIBGOMP
  // A forked child would wait for pool threads that it does not have, so the pool ends first.
  [[maybe_unused]] static const int registered =
      pthread_atfork([] { omp_pause_resource_all(omp_pause_soft); }, nullptr, nullptr);
#endif
  return threads > 0 ? threads : omp_get_max_threads();
#else
  return 1;
#endif
}

/// What the threads of one parallel run share.
struct Team {
  struct alignas(64) Queue {
    std::atomic<std::int64_t> next{0};
    std::int64_t end = 0;
  };

  std::vector<Queue> queues;
  std::int64_t tasks;
  std::atomic<std::int64_t> done{0};
  std::atomic<bool> failed{false};
  std::exception_ptr error;

  // Neighbouring tasks write neighbouring memory. One run of them for each thread keeps two
  // threads from faulting in, and clearing, the same huge page.
  Team(std::int64_t task_count, int size)
      : queues(static_cast<std::size_t>(size)), tasks(task_count) {
    std::int64_t start = 0, left = size;
    for (Queue& queue : queues) {
      queue.next = start;
      queue.end = start += (tasks - start) / left--;
    }
  }

  template <class Action>
  void guard(const Action& action) noexcept {
    try {
      action();
    } catch (...) {
      if (!failed.exchange(true)) error = std::current_exception();
    }
  }
};

/// One thread's view of a parallel run.
class Worker {
 public:
  Worker(Team& team, std::size_t rank, const Monitor& monitor)
      : team_(team), home_(rank), monitor_(rank == 0 && monitor ? &monitor : nullptr) {}

  /// Takes the next task, from this thread's queue and then from the others'.
  bool next(std::int64_t& task) {
    if (busy_) ++team_.done;
    look_up();
    for (std::size_t i = 0; i < team_.queues.size(); ++i) {
      Team::Queue& queue = team_.queues[(home_ + i) % team_.queues.size()];
      if (queue.next < queue.end && (task = queue.next++) < queue.end) return busy_ = true;
    }
    return busy_ = false;
  }

  /// Long tasks report their work here, in steps of a few nanoseconds each.
  void spend(std::size_t steps) {
    if ((steps_ += steps) > 100000) look_up();
  }

  void look_up() {
    steps_ = 0;
    if (team_.failed.load(std::memory_order_relaxed)) throw Stopped{};
    if (!monitor_ || Clock::now() < last_report_ + std::chrono::milliseconds(50)) return;
    (*monitor_)(static_cast<double>(team_.done) / static_cast<double>(team_.tasks));
    last_report_ = Clock::now();
  }

 private:
  struct Stopped {};
  using Clock = std::chrono::steady_clock;

  Team& team_;
  std::size_t home_;
  const Monitor* monitor_;
  Clock::time_point last_report_ = Clock::now();
  std::size_t steps_ = 0;
  bool busy_ = false;
};

/// Runs `body(worker)` on each thread; a body takes tasks until `worker.next` refuses.
template <class Body>
void in_parallel(std::int64_t tasks, int threads, const Monitor& monitor, const Body& body) {
  const int size = static_cast<int>((std::min<std::int64_t>)(team_size(threads), tasks));
  if (size == 0) return;
  Team team(tasks, size);
  if (size == 1) {
    Worker worker(team, 0, monitor);
    return body(worker);
  }
#ifdef _OPENMP
#pragma omp parallel num_threads(size)
  team.guard([&] {
    const int rank = omp_get_thread_num();
    Worker worker(team, static_cast<std::size_t>(rank), monitor);
    body(worker);
    // Only the calling thread can hear an interrupt, so it must not sleep at the barrier.
    while (rank == 0 && monitor && team.done < tasks) {
      worker.look_up();
      std::this_thread::sleep_for(std::chrono::microseconds(50));
    }
  });
#endif
  if (team.error) std::rethrow_exception(team.error);
}

}  // namespace detail
}  // namespace germgrain
