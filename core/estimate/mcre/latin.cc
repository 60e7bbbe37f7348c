#include "core/estimate/mcre/latin.h"

#include <algorithm>
#include <span>

namespace matident {

bool Latin::HasEnded(const std::vector<double>& costs, double indicator, double tolerance) const {
  const auto is_on = [&](const LatinOptions::Plateau& plateau, double unit) {
    if (indicator > plateau.indicator * unit || costs.size() < plateau.iterations) return false;
    const auto [least, most] = std::ranges::minmax(std::span(costs).last(plateau.iterations));
    return most - least <= plateau.variation * unit * most;
  };
  return indicator <= tolerance || is_on(options_.near_plateau, tolerance) || is_on(options_.long_plateau, 1);
}

// A distance d between the stages stands for a gain of d^2 / 2.
bool Latin::Creeps(const std::vector<double>& costs, double indicator, double tolerance) const {
  const double most = std::max(options_.near_plateau.indicator * tolerance, options_.long_plateau.indicator);
  if (indicator > most || costs.size() <= options_.creeping_iterations) return false;
  return costs[costs.size() - 1 - options_.creeping_iterations] - costs.back() <= tolerance * tolerance / 2;
}

double Latin::SearchAlong(LatinStages& stages, const LatinStages::Global& global, double cost,
                          Vector& inputs) const {
  const double slope = 2 * (global.cost - cost);
  double length = 1;
  for (int trial = 0; trial <= options_.max_shortenings; ++trial) {
    Vector moved = inputs + length * (global.inputs - inputs);
    const double change = stages.LocalStage(moved) ? stages.LocalCost().value_or(HUGE_VAL) - cost : HUGE_VAL;
    if (change <= options_.sufficient_gain * length * slope / 2) {
      inputs = std::move(moved);
      return length;
    }
    // The minimum of the parabola with this slope and this change.
    constexpr double kShortest = 0.2, kLongest = 0.6;
    length *= std::clamp(-slope * length / (2 * (change - slope * length)), kShortest, kLongest);
  }
  return 0;
}

double Latin::NextDamping(double damping, double length) const {
  // Damping also holds back the soft modes that must move, so one shortening of a step is no cause for it.
  constexpr double kShort = 0.15;
  const double factor = options_.damping_factor;
  if (length == 1) return damping < options_.least_damping * factor ? 0 : damping / factor;
  return length > kShort ? damping : std::max(damping * factor, options_.least_damping);
}

bool Latin::Solve(LatinStages& stages, Vector inputs, double tolerance) {
  if (stages.IsSmooth() && SolveByFullSteps(stages, inputs, tolerance)) return true;
  if (!stages.LocalStage(inputs)) return false;
  if (stages.LocalCost()) return SolveBySearching(stages, std::move(inputs), tolerance);
  return SolveByRelaxing(stages, std::move(inputs), tolerance);
}

std::optional<LatinStages::Global> Latin::GlobalStage(LatinStages& stages, double damping, double tolerance,
                                                      std::vector<double>& costs) {
  ++iterations_;
  const std::optional<double> local_cost = stages.LocalCost();
  stages.SetDamping(damping);
  std::optional<LatinStages::Global> global = stages.GlobalStage(tolerance);
  if (!global || !std::isfinite(global->indicator)) return std::nullopt;
  if (indicators_.size() == options_.kept_indicators) indicators_.erase(indicators_.begin());
  indicators_.push_back(global->indicator);
  costs.push_back(local_cost.value_or(global->cost));
  return global;
}

bool Latin::SolveByFullSteps(LatinStages& stages, Vector inputs, double tolerance) {
  std::vector<double> costs;
  for (int iteration = 0; iteration < options_.full_steps && stages.LocalStage(inputs); ++iteration) {
    std::optional<LatinStages::Global> global = GlobalStage(stages, 0, tolerance, costs);
    if (!global) return false;
    if (HasEnded(costs, global->indicator, tolerance)) return true;
    inputs = std::move(global->inputs);
  }
  return false;
}

bool Latin::SolveBySearching(LatinStages& stages, Vector inputs, double tolerance) {
  std::vector<double> costs;
  double damping = 0;
  for (int iteration = 0; iteration < options_.max_iterations; ++iteration) {
    const std::optional<LatinStages::Global> global = GlobalStage(stages, damping, tolerance, costs);
    if (!global) return false;
    if (damping == 0 && HasEnded(costs, global->indicator, tolerance)) return true;
    if (Creeps(costs, global->indicator, tolerance)) return true;
    const double length = SearchAlong(stages, *global, costs.back(), inputs);
    // Where no step gains, the minimum lies on the border of the elastic range.
    if (length == 0) return global->indicator <= options_.long_plateau.indicator && stages.LocalStage(inputs);
    damping = global->indicator <= tolerance ? 0 : NextDamping(damping, length);
  }
  return false;
}

// Aitken's rule, with the gaps g between the stages:
//
//     relaxation *= -g_last . (g - g_last) / |g - g_last|^2
bool Latin::SolveByRelaxing(LatinStages& stages, Vector inputs, double tolerance) {
  std::vector<double> costs;
  Vector last_gaps;
  double relaxation = 1;
  for (int iteration = 0; iteration < options_.max_iterations; ++iteration) {
    const std::optional<LatinStages::Global> global = GlobalStage(stages, 0, tolerance, costs);
    if (!global) return false;
    if (HasEnded(costs, global->indicator, tolerance)) return true;
    if (iteration > 0) {
      const Vector change = global->gaps - last_gaps;
      relaxation = std::clamp(-relaxation * last_gaps.dot(change) / change.squaredNorm(),
                              options_.least_relaxation, 1.0);
    }
    last_gaps = global->gaps;
    inputs += relaxation * (global->inputs - inputs);
    if (!stages.LocalStage(inputs)) return false;
  }
  return false;
}

}  // namespace matident
