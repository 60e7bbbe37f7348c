#include "core/time/stepper.h"

#include "core/material/dual.h"
#include "core/time/sdirk.h"

namespace matident {
namespace {

constexpr int kMaxNewtonIterations = 20;
constexpr double kNewtonTolerance = 1e-10;
// Above this, a residual that has stopped falling is a failure and not rounding error.
constexpr double kRoundingTolerance = 1e-7;

}  // namespace

bool Stepper::Start(double time, std::span<const double> parameters, std::span<const int> free) {
  system_.SetParameters(parameters, free);
  free_count_ = static_cast<int>(free.size());
  factorized_step_.reset();
  peak_ = tried_peak_ = {};
  for (State& state : states_) {
    state.value.setZero(traits_.state_size);
    state.sensitivity.setZero(traits_.state_size, PadToLanes(free_count_));
  }
  end_time_ = time;
  if (!SolveStage({time, 0, states_[0]}, states_[2])) return false;
  Accept();
  return true;
}

std::optional<double> Stepper::Try(double time, bool stages) {
  auto& [begin, middle, end] = states_;
  end_time_ = time;
  tried_peak_ = {};
  if (!traits_.history && !stages) {
    end.value = begin.value;
    return SolveStage({time, 0, begin}, end) ? std::optional(0.0) : std::nullopt;
  }

  const double step = kStageShare * (time - time_);
  middle.value = begin.value;
  if (!SolveStage({time_ + step, step, begin}, middle)) return std::nullopt;
  // The second stage starts from the first one's rate, kept up over the rest of the step.
  constexpr double kRest = (1 - kStageShare) / kStageShare;
  second_start_.value = begin.value + kRest * (middle.value - begin.value);
  second_start_.sensitivity = begin.sensitivity + kRest * (middle.sensitivity - begin.sensitivity);
  end.value = second_start_.value + (middle.value - begin.value);
  if (!SolveStage({time, step, second_start_}, end)) return std::nullopt;
  // The difference from the embedded method of first order.
  return traits_.history ? system_.HistoryNorm(end.value - second_start_.value - middle.value + begin.value)
                         : 0;
}

void Stepper::Accept() {
  std::swap(states_[0], states_[2]);
  time_ = end_time_;
  peak_ = {0, std::max(peak_.force, tried_peak_.force), strain()};
}

bool Stepper::SolveStage(const Stage& stage, State& state) {
  return SolveValues(stage, state.value) && (free_count_ == 0 || SolveSensitivities(stage, state));
}

bool Stepper::Factorize(const Stage& stage, const Vector& state) {
  const double step = traits_.history ? stage.step : 0;
  if (factorized_step_ && std::abs(step - *factorized_step_) <= 1e-11 * step) return true;
  factorized_step_.reset();
  if (!system_.Factorize(stage, state)) return false;
  if (traits_.linear) factorized_step_ = step;
  return true;
}

bool Stepper::SolveValues(const Stage& stage, Vector& state) {
  double previous = HUGE_VAL;
  for (int iteration = 0; iteration <= kMaxNewtonIterations; ++iteration) {
    const std::optional<Balance> balance = system_.Residual(stage, state, residual_);
    if (!balance || !std::isfinite(balance->residual)) return false;
    const double force = std::max(peak_.force, balance->force);
    const bool stagnant = balance->residual > previous / 2;
    if (traits_.linear ? iteration > 0
                       : balance->residual <= (stagnant ? kRoundingTolerance : kNewtonTolerance) * force) {
      tried_peak_ = {0, std::max(tried_peak_.force, balance->force),
                     std::max(tried_peak_.strain, balance->strain)};
      return true;
    }
    previous = balance->residual;
    if (!Factorize(stage, state)) return false;
    system_.Solve(residual_.data(), 1, 1);
    state.head(traits_.unknowns) -= residual_.head(traits_.unknowns);
  }
  return false;
}

// The converged equations, differentiated: tangent * d unknowns = -(d residual at fixed unknowns).
bool Stepper::SolveSensitivities(const Stage& stage, State& state) {
  state.sensitivity.topRows(traits_.unknowns).setZero();
  if (!system_.Differentiate(stage, state, &residual_derivative_) || !Factorize(stage, state.value))
    return false;
  system_.Solve(residual_derivative_.data(), static_cast<int>(residual_derivative_.cols()), free_count_);
  state.sensitivity.topRows(traits_.unknowns) = -residual_derivative_.topRows(traits_.unknowns);
  return system_.Differentiate(stage, state, nullptr);
}

}  // namespace matident
