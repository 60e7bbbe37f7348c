#include "core/time/step_plan.h"

#include <algorithm>
#include <optional>

#include "core/time/sdirk.h"

namespace matident {
namespace {

// Noise alone rarely takes a sample this many standard deviations from a parabola through three others.
constexpr double kNoiseAllowance = 8;

// The mean of a block of samples shows a corner that the noise hides in each one.
bool DepartsOnAverage(const Load& load, size_t first, size_t last, double allowed) {
  // The blocks are short beside the step, so that a corner stands out of the parabola. Their sizes are
  // choices.
  constexpr size_t kBlocksPerStep = 12, kLeastBlock = 3;
  // Noise alone hardly ever moves the mean of a block by so many of its standard deviations.
  constexpr double kBlockAllowance = 5;
  const size_t block = (last - first) / kBlocksPerStep;
  if (block < kLeastBlock || load.noise <= allowed / kNoiseAllowance) return false;
  Signal& signal = *load.signal;
  signal.SmoothOver(signal.times()[first], signal.times()[last - 1], 0);
  double worst = 0;
  double sum = 0;
  const auto gap = [&](size_t i) { return signal.values()[i] - signal(signal.times()[i]); };
  for (size_t i = first; i < last; ++i) {
    sum += gap(i) - (i >= first + block ? gap(i - block) : 0);
    worst = std::max(worst, std::abs(sum) / static_cast<double>(block));
  }
  signal.StopSmoothing();
  return worst > std::max(allowed, kBlockAllowance * load.noise / std::sqrt(block));
}

// Where to split a step that does not follow the load: at the sample farthest from the chord, which is a
// corner if there is one.
std::optional<double> FindSplit(const Load& load, double begin, double end, double allowed) {
  const Signal& signal = *load.signal;
  const std::span<const double> times = signal.times();
  const std::array<double, 3> seen = {signal(begin), signal(begin + kStageFraction * (end - begin)),
                                      signal(end)};
  double worst = 0;
  double farthest = -1;
  double split = begin;
  const size_t first = std::upper_bound(times.begin(), times.end(), begin) - times.begin();
  size_t i = first;
  for (; i < times.size() && times[i] < end; ++i) {
    const double fraction = (times[i] - begin) / (end - begin);
    const std::array<double, 3> weights = StepInterpolation(fraction);
    const double value = signal.values()[i];
    worst =
        std::max(worst, std::abs(value - weights[0] * seen[0] - weights[1] * seen[1] - weights[2] * seen[2]));
    const double distance = std::abs(value - seen[0] - fraction * (seen[2] - seen[0]));
    if (distance > farthest) {
      farthest = distance;
      split = times[i];
    }
  }
  if (worst <= std::max(allowed, kNoiseAllowance * load.noise) && !DepartsOnAverage(load, first, i, allowed))
    return std::nullopt;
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
      if (!split && end > begin) split = FindSplit(load, begin, end, tolerance * load.peak);
    }
    if (split) {
      ends.push_back(*split);
      continue;
    }
    ends.pop_back();
    constexpr double kPartRounding = 1e-9;  // Rounding must not add a part to a whole number of them.
    const auto parts = static_cast<long>(std::ceil((end - begin) / max_step - kPartRounding));
    for (long part = 1; part < parts; ++part)
      times.push_back(begin + (end - begin) * static_cast<double>(part) / static_cast<double>(parts));
    if (end > begin) times.push_back(end);
  }
  return times;
}

}  // namespace matident
