#include "core/petsc/teams.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace matident {

std::vector<int> DealTasks(std::span<const TeamTask> tasks, int teams) {
  // The interfaces of a split mesh, and the waits at them, add this much to its work.
  constexpr double kCostOfSplitting = 1.25;
  std::vector<int> order(tasks.size()), best, owners(tasks.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, std::greater(), [&](int task) { return tasks[task].work; });
  double earliest = HUGE_VAL;
  // So many of the longest are split. Each other goes to the team with the least work so far.
  for (size_t split = 0; split <= tasks.size(); ++split) {
    std::vector<double> burdens(teams);
    double together = 0;
    for (size_t k = 0; const int task : order) {
      if (k++ < split && tasks[task].splits) {
        owners[task] = kAllTeams;
        together += kCostOfSplitting * tasks[task].work / teams;
      } else {
        owners[task] = static_cast<int>(std::ranges::min_element(burdens) - burdens.begin());
        burdens[owners[task]] += tasks[task].work;
      }
    }
    if (const double end = together + std::ranges::max(burdens); end < earliest) {
      earliest = end;
      best = owners;
    }
  }
  return best;
}

}  // namespace matident
