#include "core/time/stepper.h"

#include "core/material/dual.h"
#include "core/time/sdirk.h"

namespace matident {
namespace {

constexpr int kMaxNewtonIterations = 25;

// Above this, a residual that has stopped falling is a failure and not rounding error.
constexpr double kRoundingTolerance = 1e-6;
// A factorisation costs as much as ten iterations. It is kept while each shrinks the residual to this share.
constexpr double kSlowestContraction = 0.1;

}  // namespace

void Stepper::SetParameters(std::span<const double> values, std::span<const int> free) {
  system_.SetParameters(values, free);
  free_count_ = static_cast<int>(free.size());
  if (traits_.linear) factorized_step_.reset();
}

bool Stepper::Start(double time) {
  factorized_step_.reset();
  for (State* state : {&position_.state, &middle_, &end_}) {
    state->value.setZero(traits_.state_size);
    state->sensitivity.setZero(traits_.state_size, PadToLanes(free_count_));
  }
  tried_rate_ = {};
  tried_peak_ = {};
  position_.time = end_time_ = time;
  if (!SolveStage({time, 0, position_.state}, end_)) return false;
  Accept();
  return true;
}

std::optional<double> Stepper::Try(double time, bool stages) {
  const State& begin = position_.state;
  end_time_ = time;
  tried_peak_ = position_.peak;
  if (!traits_.history && !stages) {
    end_.value = begin.value;
    return SolveStage({time, 0, begin}, end_) ? std::optional(0.0) : std::nullopt;
  }

  const double step = kStageShare * (time - position_.time);
  const Index unknowns = traits_.unknowns;
  // A linear system needs no guess, and the rate of a much shorter step, such as a jump, gives a poor one.
  middle_.value.head(unknowns) = begin.value.head(unknowns);
  if (!traits_.linear) middle_.sensitivity.topRows(unknowns) = begin.sensitivity.topRows(unknowns);
  if (position_.rate.value.size() > 0 && step < 5 * position_.stage_length) {
    middle_.value.head(unknowns) += step * position_.rate.value;
    middle_.sensitivity.topRows(unknowns) += step * position_.rate.sensitivity;
  }
  if (!SolveStage({position_.time + step, step, begin}, middle_)) return std::nullopt;
  // The second stage starts from the first one's rate, kept up over the rest of the step.
  constexpr double kRest = (1 - kStageShare) / kStageShare;
  second_start_.value = begin.value + kRest * (middle_.value - begin.value);
  second_start_.sensitivity = begin.sensitivity + kRest * (middle_.sensitivity - begin.sensitivity);
  end_.value.head(unknowns) = (second_start_.value + middle_.value - begin.value).head(unknowns);
  if (!traits_.linear)
    end_.sensitivity.topRows(unknowns) =
        (second_start_.sensitivity + middle_.sensitivity - begin.sensitivity).topRows(unknowns);
  if (!SolveStage({time, step, second_start_}, end_)) return std::nullopt;
  if (!traits_.linear)
    tried_rate_ = {(end_.value - second_start_.value).head(unknowns) / step,
                   (end_.sensitivity - second_start_.sensitivity).topRows(unknowns) / step};
  // The difference from the embedded method of first order.
  return traits_.history ? system_.HistoryNorm(end_.value - second_start_.value - middle_.value + begin.value)
                         : 0;
}

void Stepper::Accept() {
  std::swap(position_.state, end_);
  position_.stage_length = kStageShare * (end_time_ - position_.time);
  position_.time = end_time_;
  position_.rate = tried_rate_;
  position_.peak = tried_peak_;
}

bool Stepper::SolveStage(const Stage& stage, State& state) {
  // Without time to flow, a mixture is incompressible and its tangent has zeros on the diagonal.
  careful_ = stage.step == 0;
  if (!SolveValues(stage, state.value, careful_)) {
    if (traits_.linear || careful_) return false;
    // After a corner of the load, the extrapolated guess can be the worst one.
    state.value = position_.state.value;
    factorized_step_.reset();
    careful_ = true;
    if (!SolveValues(stage, state.value, careful_)) return false;
  }
  return free_count_ == 0 || SolveSensitivities(stage, state);
}

bool Stepper::HasFactorFor(const Stage& stage, double tolerance) const {
  return factorized_step_ &&
         (!traits_.history || std::abs(stage.step - *factorized_step_) <= tolerance * stage.step);
}

bool Stepper::Factorize(const Stage& stage, const Vector& state, bool careful) {
  if (traits_.linear && HasFactorFor(stage, 1e-11)) return true;
  factorized_step_.reset();
  if (!system_.Factorize(stage, state, careful)) return false;
  factorized_step_ = stage.step;
  return true;
}

bool Stepper::SolveValues(const Stage& stage, Vector& state, bool careful) {
  double previous = HUGE_VAL;
  bool fresh = false;
  contraction_ = kSlowestContraction;
  for (int iteration = 0; iteration <= kMaxNewtonIterations; ++iteration) {
    const std::optional<Balance> balance = system_.Residual(stage, state, residual_);
    if (!balance || !std::isfinite(balance->force_error + balance->strain_error)) return false;
    const Balance peak{.force = std::max(tried_peak_.force, balance->force),
                       .strain = std::max(tried_peak_.strain, balance->strain)};
    const auto share = [](double part, double whole) { return part == 0 ? 0 : part / whole; };
    // An undrained column does not strain at all.
    const double error =
        std::max(share(balance->force_error, peak.force), share(balance->strain_error, peak.strain + 1e-12));
    if (iteration > 0) contraction_ = error / previous;
    if (traits_.linear ? iteration > 0 || error == 0
                       : error <= std::max(fresh && error > previous / 2 ? kRoundingTolerance : 0,
                                           tolerances_.residual)) {
      tried_peak_ = peak;
      return true;
    }
    fresh = traits_.linear || careful || !HasFactorFor(stage, 0.05) || error > kSlowestContraction * previous;
    if (fresh && !Factorize(stage, state, careful)) return false;
    previous = error;
    system_.Solve(residual_.data(), 1, 1);
    state.head(traits_.unknowns) -= residual_.head(traits_.unknowns);
  }
  return false;
}

// The converged equations, differentiated, are linear in the sensitivities and have the same tangent.
bool Stepper::SolveSensitivities(const Stage& stage, State& state) {
  // A body that has never been loaded depends on no parameter.
  if (tried_peak_.force == 0 && tried_peak_.strain == 0) {
    state.sensitivity.setZero();
    return true;
  }
  constexpr int kMostCorrections = 3;
  auto unknowns = state.sensitivity.topRows(traits_.unknowns);
  if (traits_.linear) unknowns.setZero();
  for (int correction = 0;; ++correction) {
    const bool exact =
        traits_.linear || careful_ || !HasFactorFor(stage, 0.05) || correction == kMostCorrections;
    if (!system_.Differentiate(stage, state, &residual_derivative_) ||
        (exact && !Factorize(stage, state.value, careful_)))
      return false;
    system_.Solve(residual_derivative_.data(), static_cast<int>(residual_derivative_.cols()), free_count_);
    unknowns -= residual_derivative_.topRows(traits_.unknowns);
    if (exact) break;
    Matrix squares(2, unknowns.cols());
    squares << residual_derivative_.topRows(traits_.unknowns).colwise().squaredNorm(),
        unknowns.colwise().squaredNorm();
    system_.Sum({squares.data(), static_cast<size_t>(squares.size())});
    const double share = tolerances_.sensitivity / std::max(contraction_, 1e-3);
    if ((squares.row(0).array() <= share * share * squares.row(1).array()).all()) break;
  }
  return system_.Differentiate(stage, state, nullptr);
}

}  // namespace matident
