#include "core/petsc/threads.h"

#include <oneapi/tbb/info.h>
#include <oneapi/tbb/parallel_for.h>
#include <oneapi/tbb/parallel_pipeline.h>
#include <oneapi/tbb/task_arena.h>

#include <algorithm>
#include <memory>

namespace matident {
namespace {

int thread_count = 1;
std::unique_ptr<tbb::task_arena> arena;  // Its threads start with its first task.

}  // namespace

void SetThreadCount(int count) {
  thread_count = count;
  arena = count > 1 ? std::make_unique<tbb::task_arena>(count) : nullptr;
}

int ThreadCount() { return thread_count; }

int UsefulCores() {
  // The sums and the top of a factorisation stay on one thread, and take about an eighth of a run.
  constexpr int kMostThreads = 8;
  return std::min(tbb::info::default_concurrency(), kMostThreads);
}

void ForEachInParallel(std::ptrdiff_t count, const std::function<void(std::ptrdiff_t)>& task) {
  if (arena == nullptr || count < 2) {
    for (std::ptrdiff_t k = 0; k < count; ++k) task(k);
    return;
  }
  arena->execute([&] { tbb::parallel_for(std::ptrdiff_t{0}, count, task); });
}

void ComputeThenAddInOrder(std::ptrdiff_t count, const std::function<void(std::ptrdiff_t, int, int)>& compute,
                           const std::function<void(std::ptrdiff_t, int)>& add) {
  if (arena == nullptr || count < 2) {
    for (std::ptrdiff_t task = 0; task < count; ++task) {
      compute(task, 0, 0);
      add(task, 0);
    }
    return;
  }
  const int slots = kSlotsPerThread * thread_count;
  std::ptrdiff_t next = 0;
  const auto deal = [&](tbb::flow_control& flow) {
    if (next == count) flow.stop();
    return next++;
  };
  const auto compute_in_slot = [&](std::ptrdiff_t task) {
    compute(task, tbb::this_task_arena::current_thread_index(), static_cast<int>(task % slots));
    return task;
  };
  const auto add_from_slot = [&](std::ptrdiff_t task) { add(task, static_cast<int>(task % slots)); };
  arena->execute([&] {
    using tbb::filter_mode, tbb::make_filter;
    tbb::parallel_pipeline(
        slots, make_filter<void, std::ptrdiff_t>(filter_mode::serial_in_order, deal) &
                   make_filter<std::ptrdiff_t, std::ptrdiff_t>(filter_mode::parallel, compute_in_slot) &
                   make_filter<std::ptrdiff_t, void>(filter_mode::serial_in_order, add_from_slot));
  });
}

}  // namespace matident
