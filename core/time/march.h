#pragma once

#include <functional>
#include <optional>
#include <span>
#include <vector>

#include "core/time/signal.h"
#include "core/time/stepper.h"

namespace matident {

// The error estimate of a step is that of the embedded method, and about so many times the true error.
inline constexpr double kEstimateOverTrueError = 10;
// The tolerance of runs that only have to bring the parameters near. It is a choice: their true error of
// 0.3 % is small beside that of a start, and they take a fraction of the steps.
inline constexpr double kCoarseTolerance = 0.03;

struct StepControl {
  std::vector<Load> loads;
  double tolerance = 1e-3;  // For the error of one step, over the largest strain.
  // Halve steps to meet the tolerance. Otherwise only one that has no solution is cut, so that the outcome
  // is a smooth function of the parameters.
  bool adapt = true;
  bool stages = true;                          // As in Stepper::Try.
  bool interpolates = false;                   // Outputs are read between the stages.
  double shortest_fraction = 1.0 / (1 << 20);  // Of an interval, below which no step is halved.
  double first_step = HUGE_VAL;                // The longest that is tried first.
};

struct MarchReport {
  std::vector<double> times;    // The ends of the steps that were taken, after the start.
  double worst_error = 0;       // Over the tolerance.
  double needed_steps = 0;      // How many would just meet the tolerance.
  double next_step = HUGE_VAL;  // The length that suits a further one.
};

// Takes a started stepper through `times`, the first of which is its start, and calls `visit` for each step
// before it is accepted. Nothing if a step has no solution however short it is. Collective.
std::optional<MarchReport> March(Stepper& stepper, std::span<const double> times, const StepControl& control,
                                 const std::function<void()>& visit);

}  // namespace matident
