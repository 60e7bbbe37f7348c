#include "core/time/step_plan.h"

#include <algorithm>
#include <optional>

#include "core/time/sdirk.h"

namespace matident {
namespace {

// Noise alone rarely takes a sample this many standard deviations from a parabola through three others.
constexpr double kNoiseAllowance = 8;

// Where to split a step that does not follow the load: at the sample farthest from the chord, which is a
// corner if there is one.
std::optional<double> FindSplit(const Signal& load, double begin, double end, double allowed) {
  const std::span<const double> times = load.times();
  const std::array<double, 3> seen = {load(begin), load(begin + kStageShare * (end - begin)), load(end)};
  double worst = 0;
  double farthest = -1;
  double split = begin;
  for (size_t i = std::upper_bound(times.begin(), times.end(), begin) - times.begin();
       i < times.size() && times[i] < end; ++i) {
    const double share = (times[i] - begin) / (end - begin);
    const std::array<double, 3> weights = StepInterpolation(share);
    const double value = load.values()[i];
    worst =
        std::max(worst, std::abs(value - weights[0] * seen[0] - weights[1] * seen[1] - weights[2] * seen[2]));
    const double distance = std::abs(value - seen[0] - share * (seen[2] - seen[0]));
    if (distance > farthest) {
      farthest = distance;
      split = times[i];
    }
  }
  if (worst <= allowed) return std::nullopt;
  return split;
}

}  // namespace

std::vector<double> PlanSteps(std::span<const Load> loads, std::span<const double> landings, double tolerance,
                              double max_step) {
  std::vector<double> times = {landings.front()};
  for (std::vector<double> ends(landings.rbegin(), landings.rend()); !ends.empty();) {
    const double begin = times.back();
    const double end = ends.back();
    std::optional<double> split;
    for (const Load& load : loads) {
      if (!split && end > begin)
        split = FindSplit(*load.signal, begin, end,
                          std::max(tolerance * load.peak, kNoiseAllowance * load.noise));
    }
    if (split) {
      ends.push_back(*split);
      continue;
    }
    ends.pop_back();
    const auto parts = static_cast<long>(std::ceil((end - begin) / max_step - 1e-9));
    for (long part = 1; part < parts; ++part)
      times.push_back(begin + (end - begin) * static_cast<double>(part) / static_cast<double>(parts));
    if (end > begin) times.push_back(end);
  }
  return times;
}

}  // namespace matident
