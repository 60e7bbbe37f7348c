#include "core/petsc/threads.h"

#include <gmock/gmock.h>

#include <numeric>
#include <set>
#include <thread>

#include "tests/core/waisted_plate.h"

namespace matident {
namespace {

struct WithThreads {
  explicit WithThreads(int count) { SetThreadCount(count); }
  WithThreads(const WithThreads&) = delete;
  WithThreads& operator=(const WithThreads&) = delete;
  ~WithThreads() { SetThreadCount(1); }
};

TEST(Threads, AddInOrderWhatSeveralHaveComputed) {
  if (UsefulCores() < 2) GTEST_SKIP() << "there is only one core";
  const WithThreads two(2);
  constexpr int kTasks = 400;
  std::vector<std::pair<std::ptrdiff_t, int>> slots(size_t{2} * kSlotsPerThread);
  std::vector<std::ptrdiff_t> added, expected(kTasks);
  std::set<int> threads;
  ComputeThenAddInOrder(
      kTasks,
      [&](std::ptrdiff_t task, int thread, int slot) {
        slots.at(slot) = {task, thread};
        std::this_thread::sleep_for(std::chrono::microseconds(task % 7 * 200));
      },
      [&](std::ptrdiff_t /*task*/, int slot) {
        added.push_back(slots[slot].first);
        threads.insert(slots[slot].second);
      });
  std::iota(expected.begin(), expected.end(), 0);
  EXPECT_EQ(added, expected);
  EXPECT_THAT(threads, testing::ElementsAre(0, 1));
}

TEST(Threads, HandWhatATaskThrowsToTheCaller) {
  const WithThreads two(2);
  const auto fail_once = [](std::ptrdiff_t task) {
    if (task == 77) throw std::bad_alloc();
  };
  EXPECT_THROW(ForEachInParallel(100, fail_once), std::bad_alloc);
}

class ThreadedPlate : public WaistedPlate, public testing::WithParamInterface<PlateLaw> {};

TEST_P(ThreadedPlate, GivesTheVeryResultOfOneThread) {
  Make(GetParam(), 1e-4, GetParam().solid ? 3 : 14);
  for (const std::string method : {"least_squares", "adjoint"}) {
    const std::vector<std::string> settings = {"method=" + method, "solver.max_iterations=2"};
    const std::string alone = Job(job_, settings).Fit().SerializeAsString();
    const WithThreads three(3);
    EXPECT_TRUE(Job(job_, settings).Fit().SerializeAsString() == alone) << method;
  }
}

INSTANTIATE_TEST_SUITE_P(
    Each, ThreadedPlate,
    testing::Values(
        PlateLaw{"Metal", "von_mises", {{"E", 70000}, {"sigma_y", 200}}, "nu: 0.3, h: 5000", 1700},
        PlateLaw{"Formula", "{energy: \"c * (I1 - 3)\"}", {{"c", 1}}, "K: 500", 10},
        PlateLaw{"RubberIn3d", "neo_hooke", {{"c10", 1}}, "K: 500", 10, true}),
    [](const auto& test) { return test.param.name; });

}  // namespace
}  // namespace matident
