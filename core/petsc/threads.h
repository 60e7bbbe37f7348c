// The threads of one rank. How work is divided and summed never depends on their number, so neither does a
// result. A task must not communicate. What it throws reaches the caller.
#pragma once

#include <cstddef>
#include <functional>

namespace matident {

// For the models that are made from now on, which must not outlive the next call. It is 1 at first.
void SetThreadCount(int count);
int ThreadCount();
// Those that this process may run on, as far as they pay.
int UsefulCores();

// Calls `task` with each number below `count`, in any order. Tasks may call this themselves.
void ForEachInParallel(std::ptrdiff_t count, const std::function<void(std::ptrdiff_t task)>& task);

// So many tasks of ComputeThenAddInOrder may lie between their two steps, for each thread.
inline constexpr int kSlotsPerThread = 4;
// For sums, whose rounding depends on their order. Tasks `compute` their parts side by side, each in a slot
// that no other has meanwhile, and `add` them one after another in the order of their numbers.
void ComputeThenAddInOrder(std::ptrdiff_t count,
                           const std::function<void(std::ptrdiff_t task, int thread, int slot)>& compute,
                           const std::function<void(std::ptrdiff_t task, int slot)>& add);

}  // namespace matident
