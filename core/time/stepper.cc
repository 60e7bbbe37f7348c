#include "core/time/stepper.h"

#include <utility>

#include "core/material/math/dual.h"
#include "core/time/sdirk.h"

namespace matident {
namespace {

constexpr int kMaxNewtonIterations = 25;
// So often the residual may grow under a fresh tangent.
constexpr int kMostSetbacks = 4;

// A contact or a membrane raises it so many times more on its way, and shorter steps would only delay that.
constexpr int kUsualOvershoots = 4;
// After the first of those, a law that yields gets a line search, which halves a step so many times at most.
constexpr int kMostHalvings = 4;

// Above this, a residual that has stopped falling is a failure and not rounding error.
constexpr double kRoundingTolerance = 1e-6;
// A factorisation costs as much as ten iterations. It is kept while each shrinks the residual to this
// fraction.
constexpr double kSlowestContraction = 0.1;
// A sudden load goes on in increments, which grow by this factor after a success. A load that needs smaller
// ones than the least has no solution.
constexpr double kIncrementGrowth = 1.5, kLeastIncrement = 1e-3;
// A predictor extrapolates from the last stage, and is poor beyond these multiples of its length: the linear
// one, and its quadratic correction. They only change the speed.
constexpr double kLongestLinearPrediction = 5, kLongestQuadraticPrediction = 3;
// Below these, a strain is rounding error, and so is a reaction over the largest force.
constexpr double kRoundingStrain = 1e-9, kRoundingReaction = 1e-5;

// A tool's first touch may strain the body by little more than the rounding of its positions.
double RoundingTolerance(const System::Traits& traits, const Balance& peak) {
  constexpr double kRoundingOfStrain = 1e-13, kLoosest = 1e-2;
  if (!traits.overshoots) return kRoundingTolerance;
  return std::clamp(kRoundingOfStrain / (peak.strain + 1e-100), kRoundingTolerance, kLoosest);
}

}  // namespace

void Stepper::SetParameters(std::span<const double> values, std::span<const int> free) {
  SetParameters(values, free, Matrix::Identity(std::ssize(free), std::ssize(free)));
}

void Stepper::SetParameters(std::span<const double> values, std::span<const int> free, const Matrix& mix) {
  free_count_ = static_cast<int>(mix.cols());
  RowMatrix directions = RowMatrix::Zero(std::ssize(values), PadToLanes(free_count_));
  for (Index k = 0; k < mix.rows(); ++k) directions.row(free[k]).head(free_count_) = mix.row(k);
  system_.SetParameters(values, directions);
  if (Iterates()) parameters_.assign(values.begin(), values.end());
  if (traits_.linear) factorized_step_.reset();
}

void Stepper::Reset() {
  traits_ = system_.traits();
  factorized_step_.reset();
  for (State* state : {&position_.state, &middle_, &end_}) {
    state->value.setZero(traits_.state_size);
    state->sensitivity.setZero(traits_.state_size, PadToLanes(free_count_));
  }
  tried_rate_ = {};
  tried_misses_ = {};
  tried_peak_ = {};
  tried_output_peaks_ = {};
}

void Stepper::Keep(Archive& archive) {
  double step = Iterates() ? factorized_step_.value_or(-1) : -1;
  archive(step, origin_.parameters, origin_.start, origin_.state, origin_.careful);
  if (!archive.reads()) return;
  Reset();
  if (step < 0) return;
  const Origin origin = origin_;
  SetParameters(origin.parameters, {});
  Factorize({0, step, origin.start}, origin.state, origin.careful);
}

bool Stepper::Start(double time) {
  Reset();
  ApplyDisturbance(time, time);
  position_.time = end_time_ = time;
  // A load that is there from the start goes on in as few increments as Newton's method allows.
  double increment = 1;
  for (double done = 0; done < 1;) {
    end_ = middle_;
    if (SolveStage({time, start_step_, position_.state, std::min(done + increment, 1.0)}, end_)) {
      done += increment;
      increment *= kIncrementGrowth;
      middle_ = end_;
    } else if (increment /= 2; traits_.linear || increment < kLeastIncrement) {
      return false;
    }
  }
  Accept();
  return true;
}

std::optional<Stepper::Errors> Stepper::Try(double time, bool stages) {
  ApplyDisturbance(position_.time, time);
  end_time_ = time;
  tried_peak_ = position_.peak;
  if (std::exchange(doubts_predictor_, false)) CheckPredictor();
  if (scheme_ == Scheme::kOwn)
    return TryOwn() ? std::optional(Errors{system_.StepError(end_.value)}) : std::nullopt;
  const bool has_no_error = scheme_ == Scheme::kRelaxed || (!traits_.history && !stages);
  if (!(TakesTwoStages(stages) ? TrySdirk() : TryOneStage())) return std::nullopt;
  Errors errors;
  if (has_no_error) return errors;
  if (traits_.rate_independent) {
    // Flow that keeps its direction is exact, however its pace changes.
    const Vector along = end_.value - position_.state.value;
    errors.history = system_.HistoryNorm(change_, &along);
  } else if (traits_.history) {
    errors.history = system_.HistoryNorm(change_, nullptr);
  }
  if (traits_.linear || !stages) return errors;
  const std::array<double, 2> sizes = system_.OutputNorms(end_.value), bends = system_.OutputNorms(change_);
  for (size_t k = 0; k < sizes.size(); ++k) {
    tried_output_peaks_[k] = std::max(position_.output_peaks[k], sizes[k]);
    // An output that is nothing but rounding error, such as the motion of an undrained column, bends at
    // random.
    const double least_peak = k == 0 ? 0 : kRoundingReaction * tried_peak_.force;
    const bool real = tried_output_peaks_[k] > least_peak && tried_peak_.strain > kRoundingStrain;
    if (real) errors.bend = std::max(errors.bend, bends[k] / tried_output_peaks_[k]);
  }
  if (tried_output_peaks_[0] > 0)
    errors.stride = tried_peak_.strain * system_.OutputNorms(end_.value - position_.state.value)[0] /
                    tried_output_peaks_[0];
  return errors;
}

void Stepper::Predict(double step, State& state) const {
  const Index unknowns = traits_.unknowns;
  state.value.head(unknowns) = position_.state.value.head(unknowns);
  // A linear system needs no guess, and the rate of a much shorter step, such as a jump, gives a poor one.
  if (traits_.linear) return;
  state.sensitivity.topRows(unknowns) = position_.state.sensitivity.topRows(unknowns);
  if (position_.rate.value.size() == 0 || step >= kLongestLinearPrediction * position_.stage_length) return;
  state.value.head(unknowns) += step * position_.rate.value.head(unknowns);
  state.sensitivity.topRows(unknowns) += step * position_.rate.sensitivity;
}

bool Stepper::TryOwn() {
  tried_length_ = end_time_ - position_.time;
  Predict(tried_length_, end_);
  return SolveStage({end_time_, tried_length_, position_.state}, end_);
}

bool Stepper::TryOneStage() {
  const State& begin = position_.state;
  const double step = tried_length_ = end_time_ - position_.time;
  Predict(step, end_);
  if (!SolveStage({end_time_, scheme_ == Scheme::kRelaxed ? kForever : step, begin}, end_)) return false;
  tried_rate_ = {(end_.value - begin.value) / step,
                 (end_.sensitivity - begin.sensitivity).topRows(traits_.unknowns) / step};
  middle_.value = begin.value + kStageFraction * (end_.value - begin.value);
  middle_.sensitivity = begin.sensitivity + kStageFraction * (end_.sensitivity - begin.sensitivity);
  // The difference from the trapezoidal rule. The rate of a far shorter step is that of a jump, and does not
  // count.
  constexpr double kOverJump = 1e3;
  change_ = step / 2 * tried_rate_.value;
  if (position_.rate.value.size() == change_.size() && step < kOverJump * position_.stage_length)
    change_ -= step / 2 * position_.rate.value;
  return true;
}

bool Stepper::TrySdirk() {
  const State& begin = position_.state;
  const double step = tried_length_ = kStageFraction * (end_time_ - position_.time);
  const Index unknowns = traits_.unknowns;
  Predict(step, middle_);
  if (!SolveFromGuess({position_.time + step, step, begin}, middle_, 0)) return false;

  // The second stage starts from the first one's rate, kept up over the rest of the step.

  second_start_.value = begin.value + kRestOfStep * (middle_.value - begin.value);
  second_start_.sensitivity = begin.sensitivity + kRestOfStep * (middle_.sensitivity - begin.sensitivity);
  end_.value.head(unknowns) = (second_start_.value + middle_.value - begin.value).head(unknowns);
  if (!traits_.linear)
    end_.sensitivity.topRows(unknowns) =
        (second_start_.sensitivity + middle_.sensitivity - begin.sensitivity).topRows(unknowns);
  if (!SolveFromGuess({end_time_, step, second_start_}, end_, 1)) return false;
  if (!traits_.linear)
    tried_rate_ = {(end_.value - second_start_.value).head(unknowns) / step,
                   (end_.sensitivity - second_start_.sensitivity).topRows(unknowns) / step};
  // The difference from the embedded method of first order.
  change_ = end_.value - second_start_.value - middle_.value + begin.value;
  return true;
}

// A linear predictor misses by about as much as it did in the step before, times the squared ratio of their
// lengths.
bool Stepper::SolveFromGuess(const Stage& stage, State& state, size_t index) {
  if (traits_.linear) return SolveStage(stage, state);
  auto value = state.value.head(traits_.unknowns);
  auto sensitivity = state.sensitivity.topRows(traits_.unknowns);
  State& miss = tried_misses_[index];
  miss.value = value;
  miss.sensitivity = sensitivity;
  if (const State& last = position_.misses[index];
      last.value.size() > 0 && stage.step < kLongestQuadraticPrediction * position_.stage_length) {
    const double growth = std::pow(stage.step / position_.stage_length, 2);
    value += growth * last.value;
    sensitivity += growth * last.sensitivity;
  }
  if (!SolveStage(stage, state)) return false;
  miss.value = state.value.head(traits_.unknowns) - miss.value;
  miss.sensitivity = state.sensitivity.topRows(traits_.unknowns) - miss.sensitivity;
  // A miss of this fraction of the step, in squares, comes from a corner of the load, which does not come
  // again.
  constexpr double kCornerMiss = 0.1;
  if (SquaredNorm(miss.value) >
      kCornerMiss * SquaredNorm(value - position_.state.value.head(traits_.unknowns)))
    miss = {};
  return true;
}

double Stepper::SquaredNorm(const Vector& unknowns) const {
  return system_.SquaredNorms(Eigen::Map<const RowMatrix>(unknowns.data(), traits_.unknowns, 1))[0];
}

void Stepper::Accept() {
  std::swap(position_.state, end_);
  position_.stage_length = tried_length_;
  position_.time = end_time_;
  position_.rate = tried_rate_;
  position_.misses = std::exchange(tried_misses_, {});
  position_.peak = tried_peak_;
  position_.output_peaks = tried_output_peaks_;
}

// Some of the many loads of a measured edge turn in each step, by their noise. So the predictor is kept if it
// leaves far less than the last state does: of the forces' residual, or of the way that the edges have to go.
void Stepper::CheckPredictor() {
  constexpr double kFarSmaller = 0.5;
  const double step = end_time_ - position_.time;
  const Stage stage{end_time_, step, position_.state};
  end_ = position_.state;
  const std::optional<Balance> plain = system_.Residual(stage, end_.value, residual_);
  Predict(step, end_);
  const std::optional<Balance> predicted = system_.Residual(stage, end_.value, residual_);
  if (plain && predicted) {
    if (predicted->force_error < kFarSmaller * plain->force_error) return;
    if (predicted->way < kFarSmaller * plain->way) return;
  }
  position_.rate = {};
  position_.misses = {};
  factorized_step_.reset();
}

bool Stepper::SolveStage(const Stage& stage, State& state) {
  // Without time to flow, a mixture is incompressible and its tangent has zeros on the diagonal.
  careful_ = stage.step == 0 || traits_.small;
  if (!SolveValues(stage, state.value, careful_)) {
    if (traits_.linear || careful_ || end_time_ == position_.time) return false;
    // After a corner of the load, the extrapolated guess can be the worst one.
    state.value = position_.state.value;
    factorized_step_.reset();
    careful_ = true;
    if (!SolveValues(stage, state.value, careful_)) return false;
  }
  return free_count_ == 0 || SolveSensitivities(stage, state);
}

bool Stepper::HasFactorFor(const Stage& stage, double tolerance, bool transposed) const {
  const bool timeless = !traits_.history || (traits_.rate_independent && !traits_.own_scheme);
  return factorized_step_ && (traits_.symmetric || transposed == transposed_) &&
         (timeless || std::abs(stage.step - *factorized_step_) <= tolerance * stage.step);
}

bool Stepper::MayIterateOnFactor(const Stage& stage) const {
  // That of a sudden load lacks a mixture's flow altogether.
  const bool tries_any = tolerances_.any_step && stage.step > 0 && factorized_step_.value_or(0) > 0;
  return HasFactorFor(stage, tries_any ? HUGE_VAL : kSimilarStep);
}

bool Stepper::Factorize(const Stage& stage, const Vector& state, bool careful, bool transposed) {
  // A linear system does not iterate, so its steps may differ only by rounding.
  constexpr double kSameStep = 1e-11;
  if (traits_.linear && HasFactorFor(stage, kSameStep, transposed)) return true;
  factorized_step_.reset();
  transposed_ = transposed;
  const std::optional<double> error = system_.Factorize(stage, state, careful, transposed);
  if (!error) return false;
  tangent_error_ = *error;
  factorized_step_ = stage.step;
  if (Iterates()) origin_ = {parameters_, {stage.start.value}, state, careful};
  return true;
}

double Stepper::ErrorAt(const Stage& stage, Vector& state, bool solved, Balance& peak) {
  const std::optional<Balance> balance =
      solved ? system_.Complete(stage, state, residual_) : system_.Residual(stage, state, residual_);
  if (!balance || !std::isfinite(balance->force_error + balance->strain_error)) return HUGE_VAL;
  peak = {.force = std::max(tried_peak_.force, balance->force),
          .strain = std::max(tried_peak_.strain, balance->strain)};
  // A residual beside no force at all is large, but no failure.
  constexpr double kLargestError = 1e300;
  const auto relative = [&](double error, double size) {
    return error == 0 ? 0 : std::min(error / size, kLargestError);
  };
  // An undrained column does not strain at all, so the strain has a floor.
  constexpr double kStrainFloor = 1e-12;
  return std::max(relative(balance->force_error, peak.force),
                  relative(balance->strain_error, peak.strain + kStrainFloor));
}

bool Stepper::SolveValues(const Stage& stage, Vector& state, bool careful) {
  const bool searches = traits_.yields || traits_.overshoots;
  const int free_setbacks = traits_.overshoots ? kUsualOvershoots : 0;
  double previous = HUGE_VAL;
  bool fresh = false;
  int setbacks = 0;
  contraction_ = kSlowestContraction;
  for (int iteration = 0; iteration <= kMaxNewtonIterations; ++iteration) {
    Balance peak;
    double error = ErrorAt(stage, state, traits_.linear && iteration > 0, peak);
    // The first overshoot only finds out which points yield.
    const auto overshoots = [&] {
      return !std::isfinite(error) || (fresh && setbacks > free_setbacks && error > previous);
    };
    for (int halving = 0; searches && iteration > 0 && halving < kMostHalvings && overshoots(); ++halving) {
      newton_step_ /= 2;
      state.head(traits_.unknowns) += newton_step_;
      error = ErrorAt(stage, state, false, peak);
    }
    if (!std::isfinite(error)) return false;
    if (iteration > 0) contraction_ = error / previous;
    // Under a fresh tangent, an error that does not even halve has met rounding.
    const bool stagnates = fresh && error > previous / 2;
    const double tolerance = std::max(stagnates ? RoundingTolerance(traits_, peak) : 0, tolerances_.residual);
    const bool converged = traits_.linear ? iteration > 0 || error == 0 : error <= tolerance;
    if (converged) {
      tried_peak_ = peak;
      return true;
    }
    if (fresh && error > previous && ++setbacks > kMostSetbacks + free_setbacks) break;
    fresh = traits_.linear || careful || !MayIterateOnFactor(stage) || error > kSlowestContraction * previous;
    if (fresh && !Factorize(stage, state, careful)) return false;
    previous = error;
    system_.Solve(residual_.data(), 1, 1);
    if (traits_.overshoots) residual_ *= system_.SafeFraction(residual_);
    state.head(traits_.unknowns) -= residual_.head(traits_.unknowns);
    if (searches) newton_step_ = residual_.head(traits_.unknowns);
  }
  return false;
}

// The converged equations, differentiated, are linear in the sensitivities and have the same tangent.
bool Stepper::SolveSensitivities(const Stage& stage, State& state) {
  // A body that has never been loaded depends on no parameter.
  if (!may_move_unloaded_ && tried_peak_.force == 0 && tried_peak_.strain == 0) {
    state.sensitivity.setZero();
    return true;
  }
  if (traits_.unknowns == 0) return system_.Differentiate(stage, state, nullptr, true);
  // After so many corrections with an old factorisation, a fresh one is cheaper.
  constexpr int kMostCorrections = 3;
  // A tangent with a smaller error gives the sensitivities in one solve.
  constexpr double kExactTangent = 1e-9;
  // However loose the tolerance, the rest of the state is completed again after a larger correction than
  // this.
  constexpr double kLargestUnseen = 5e-2;
  // The error that a correction leaves is its size times the contraction, which is not trusted below this.
  constexpr double kBestContraction = 1e-3;
  auto unknowns = state.sensitivity.topRows(traits_.unknowns);
  if (traits_.linear) unknowns.setZero();
  bool exact = false;
  for (int correction = 0;; ++correction) {
    const bool fresh = correction == 0 ? traits_.linear || careful_ || !MayIterateOnFactor(stage)
                                       : correction == kMostCorrections && !exact;
    exact = exact || fresh;
    if (!system_.Differentiate(stage, state, &residual_derivative_, !fresh) ||
        (fresh && !Factorize(stage, state.value, careful_)))
      return false;
    system_.Solve(residual_derivative_.data(), static_cast<int>(residual_derivative_.cols()), free_count_);
    unknowns -= residual_derivative_.topRows(traits_.unknowns);
    if (exact && (tangent_error_ < kExactTangent || correction == kMaxNewtonIterations)) break;
    const Eigen::ArrayXd changes = system_.SquaredNorms(residual_derivative_.topRows(traits_.unknowns));
    const Eigen::ArrayXd sizes = system_.SquaredNorms(unknowns);
    const auto within = [&](double tolerance) { return (changes <= tolerance * tolerance * sizes).all(); };
    // The guess was good enough, and so is the rest of the state that was completed from it.
    if (!fresh && within(std::min(tolerances_.sensitivity, kLargestUnseen))) return true;
    const double contraction = exact ? tangent_error_ : std::max(contraction_, kBestContraction);
    if (within(tolerances_.sensitivity / contraction)) break;
  }
  return system_.Differentiate(stage, state, nullptr, true);
}

}  // namespace matident
