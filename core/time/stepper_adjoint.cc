#include "core/time/stepper.h"

namespace matident {

bool Stepper::TransposeStage(const Stage& stage, const Vector& state, const Vector& adjoint, Vector& start) {
  constexpr int kMostCorrections = 25;
  // An old factorisation serves while each correction shrinks to this fraction. That only changes the speed.
  constexpr double kSlowest = 0.3;
  // A tangent with a smaller error gives the multipliers in one solve.
  constexpr double kExactTranspose = 1e-11;
  if (!system_.Linearize(stage, state)) return false;
  const bool careful = stage.step == 0 || traits_.small;
  bool exact = traits_.linear || careful || !HasFactorFor(stage, kSimilarStep, true);
  if (exact && !Factorize(stage, state, careful, true)) return false;
  // A factorisation of another stage, or of the tangent's symmetric part, is made up for by corrections.
  double previous = 0;
  for (int correction = 0; correction <= kMostCorrections; ++correction) {
    system_.TransposeUnknowns(adjoint, correction == 0 ? nullptr : &multipliers_, residual_);
    system_.Solve(residual_.data(), 1, 1);
    if (correction == 0) multipliers_.setZero(traits_.unknowns);
    multipliers_ += residual_.head(traits_.unknowns);
    if (exact && tangent_error_ < kExactTranspose) break;
    const double change = std::sqrt(SquaredNorm(residual_));
    if (change <= tolerances_.sensitivity * std::sqrt(SquaredNorm(multipliers_))) break;
    if (correction > 0 && change > kSlowest * previous && !exact) {
      if (!Factorize(stage, state, careful, true)) return false;
      exact = true;
    }
    previous = change;
  }
  system_.TransposeInputs(adjoint, multipliers_, start);
  return true;
}

bool Stepper::Reverse(double begin, double end, const std::array<const State*, 3>& states,
                      std::array<Vector, 3>& adjoints) {
  ApplyDisturbance(begin, end);
  auto& [first, middle, last] = adjoints;
  const auto add = [](Vector& sum, const auto& term) {
    if (sum.size() == 0) {
      sum = term;
    } else {
      sum += term;
    }
  };
  if (states[1] == nullptr) {
    if (middle.size() > 0) {
      add(first, (1 - kStageFraction) * middle);
      last += kStageFraction * middle;
    }
    if (!TransposeStage({end, scheme_ == Scheme::kRelaxed ? kForever : end - begin, *states[0]},
                        states[2]->value, last, pulled_))
      return false;
  } else {
    const double step = kStageFraction * (end - begin);
    second_start_.value = states[0]->value + kRestOfStep * (states[1]->value - states[0]->value);
    if (!TransposeStage({end, step, second_start_}, states[2]->value, last, pulled_)) return false;
    add(middle, kRestOfStep * pulled_);
    add(first, (1 - kRestOfStep) * pulled_);
    if (!TransposeStage({begin + step, step, *states[0]}, states[1]->value, middle, pulled_)) return false;
  }
  add(first, pulled_);
  return true;
}

bool Stepper::ReverseStart(double time, const State& state, const Vector& adjoint) {
  ApplyDisturbance(time, time);
  // A body that was never loaded depends on no parameter, and may have no tangent.
  if (!may_move_unloaded_ && SquaredNorm(state.value) == 0 && system_.OutputNorms(state.value)[1] == 0)
    return true;
  const State rest{Vector::Zero(traits_.state_size)};
  return TransposeStage({time, start_step_, rest}, state.value, adjoint, pulled_);
}

}  // namespace matident
