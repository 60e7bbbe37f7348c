#include "core/optimize/trust_region.h"

#include <algorithm>

#include "core/optimize/bounded_step.h"

namespace matident {
namespace {

// A step that is straight in 1 / x would reach infinity.
constexpr double kMostReciprocalGrowth = 10;

// The problem around one iterate, in relative changes of the variables.
class Neighborhood {
 public:
  Neighborhood(std::span<const Variable> variables, const Vector& x, const Linearization& model)
      : variables_(variables),
        x_(x),
        projected_(model.projected),
        scale_(x.size()),
        lower_(x.size()),
        upper_(x.size()) {
    for (Index i = 0; i < x.size(); ++i) {
      const Variable& variable = variables[i];
      if (variable.reciprocal) {
        scale_[i] = x[i];
        lower_[i] = variable.lower > 0 ? 1 - x[i] / variable.lower : -HUGE_VAL;
        upper_[i] = 1 - x[i] / std::min(variable.upper, kMostReciprocalGrowth * x[i]);
      } else if (variable.logarithmic) {
        scale_[i] = x[i];
        lower_[i] = variable.lower > 0 ? std::log(variable.lower / x[i]) : -HUGE_VAL;
        upper_[i] = std::log(variable.upper / x[i]);
      } else {
        // The floor lets a variable cross zero.
        const double start_size = variable.start == 0 ? 1 : std::abs(variable.start);
        const double least = variable.typical > 0 ? variable.typical : start_size;
        scale_[i] = std::max(std::abs(x[i]), least);
        lower_[i] = (variable.lower - x[i]) / scale_[i];
        upper_[i] = (variable.upper - x[i]) / scale_[i];
      }
    }
    for (Index i = 0; i < x.size(); ++i) {
      scale_[i] *= variables[i].scale;
      lower_[i] /= variables[i].scale;
      upper_[i] /= variables[i].scale;
    }
    jacobian_ = model.factor * scale_.asDiagonal();
  }

  Vector Step(double radius) const { return BoundedStep(jacobian_, projected_, lower_, upper_, radius); }

  // gain = (|r|^2 - |r + J step|^2) / 2
  double PredictedGain(const Vector& step) const {
    const Vector change = jacobian_ * step;
    return std::max(-change.dot(projected_ + change / 2), 0.0);
  }

  Vector Moved(const Vector& step) const {
    Vector x(x_.size());
    for (Index i = 0; i < x.size(); ++i) {
      const Variable& variable = variables_[i];
      x[i] = variable.logarithmic ? x_[i] * std::exp(variable.scale * step[i]) : x_[i] + scale_[i] * step[i];
      double upper = variable.upper;
      if (variable.reciprocal) {
        x[i] = x_[i] / (1 - variable.scale * step[i]);
        upper = std::min(upper, kMostReciprocalGrowth * x_[i]);
      }
      // Rounding must neither miss a bound nor cross it.
      if (step[i] <= lower_[i]) {
        x[i] = variable.lower;
      } else if (step[i] >= upper_[i]) {
        x[i] = upper;
      } else {
        x[i] = std::clamp(x[i], variable.lower, upper);
      }
    }
    return x;
  }

 private:
  std::span<const Variable> variables_;
  Vector x_, projected_, scale_, lower_, upper_;
  Matrix jacobian_;
};

std::optional<Linearization> EvaluateFinite(LeastSquaresProblem& problem, const Vector& x) {
  std::optional<Linearization> model = problem.Evaluate(x);
  if (model && std::isfinite(model->cost) && model->factor.allFinite() && model->projected.allFinite())
    return model;
  return std::nullopt;
}

class TrustRegion {
 public:
  TrustRegion(LeastSquaresProblem& problem, std::span<const Variable> variables, const SearchControl& control,
              const TrustRegionOptions& options, Vector x, Linearization model)
      : problem_(problem),
        variables_(variables),
        control_(control),
        options_(options),
        summary_{std::move(x)},
        model_(std::move(model)) {}

  SearchSummary Run() {
    Accept();
    // Each revision of the problem is an iteration of sorts, and needs a limit too.
    for (int revisions = 0; revisions <= control_.max_iterations;) {
      const Neighborhood around(variables_, summary_.x, model_);
      const Vector full_step = around.Step(options_.first_radius);
      const double gain = around.PredictedGain(full_step);
      const double deviations = Deviations(gain);
      if (problem_.AdaptAccuracy(deviations)) {
        ++revisions;
        // The finer solve may as well be at the end of a step that is certain.
        const bool is_certain = deviations < 1 && NeedsNoTrial(full_step, options_.linear_radius);
        if (!(is_certain && MoveTo(around.Moved(full_step)))) Reevaluate();
        Accept();
        continue;
      }
      if (control_.observe) control_.observe(summary_.iterations, summary_.x, deviations);
      if (EndsWarmStart(full_step, deviations)) {
        if (full_step.norm() < options_.linear_radius) summary_.x = around.Moved(full_step);
        return Finish(Stop::kWithinTolerance);
      }
      const double tolerance = std::max(control_.tolerance, model_.blurred_deviations);
      const bool within = deviations <= tolerance && !IsLeavingPlateau(full_step, deviations);
      const bool lost_in_rounding =
          gain <= options_.least_gain * model_.cost || full_step.norm() <= options_.min_radius;
      if (within || lost_in_rounding) {
        if (settled_) return Finish(within ? Stop::kWithinTolerance : Stop::kRoundingLevel);
        ++revisions;
        Accept();
      } else if (summary_.iterations >= control_.max_iterations) {
        break;
      } else if (WaitsForWeights(full_step, deviations)) {
        SettleWeights(deviations);
      } else if (!Improve(around, deviations)) {
        summary_.deviations = deviations;
        if (deviations < model_.kink_deviations) return Finish(Stop::kRoundingLevel);
        // The solves may have been too inexact to show the gain.
        if (problem_.AdaptAccuracy(0) && Reevaluate()) {
          ++revisions;
          radius_ = options_.first_radius;
          Accept();
          continue;
        }
        // Rounding in the model's solves hides a gain that is small beside the cost or the error bars.
        const bool hidden = deviations < kRoundingDeviations || gain <= kHiddenGain * model_.cost;
        return Finish(hidden ? Stop::kRoundingLevel : Stop::kStalled);
      }
    }
    return Finish(Stop::kIterationLimit);
  }

 private:
  void Accept() {
    settled_ = !problem_.Accept();
    if (!settled_) Reevaluate();
  }

  bool Reevaluate() {
    std::optional<Linearization> revised = EvaluateFinite(problem_, summary_.x);
    if (revised) model_ = std::move(*revised);
    return revised.has_value();
  }

  bool MoveTo(const Vector& x) {
    std::optional<Linearization> there = EvaluateFinite(problem_, x);
    if (!there) return false;
    summary_.x = x;
    model_ = std::move(*there);
    return true;
  }

  bool NeedsNoTrial(const Vector& step, double radius) const {
    // The model is nearly linear in a reciprocal, so a step of that counts for little.
    constexpr double kOfReciprocal = 0.1;
    const Vector bending = Vector::NullaryExpr(
        step.size(), [&](Index i) { return (variables_[i].reciprocal ? kOfReciprocal : 1) * step[i]; });
    return control_.costly && bending.norm() < radius && summary_.iterations < control_.max_iterations;
  }

  // Gauss-Newton converges linearly or faster, so the next step is at most this one times the last ratio.
  bool IsLastStep(const Vector& step, double deviations) const {
    return NeedsNoTrial(step, options_.untried_radius) &&
           deviations * deviations <= control_.tolerance * last_deviations_;
  }

  // Each step changes the estimated weights, and those call for the next step.
  bool WaitsForWeights(const Vector& step, double deviations) const {
    return !settled_ && !has_settled_weights_ && deviations > 1 &&
           NeedsNoTrial(step, options_.untried_radius);
  }

  // Takes those turns on extrapolated evaluations, and then solves at their end.
  void SettleWeights(double deviations) {
    const Vector first = summary_.x;
    double way = 0;
    for (int round = 0; round < options_.weight_rounds && !settled_; ++round) {
      const Neighborhood around(variables_, summary_.x, model_);
      const Vector step = around.Step(options_.first_radius);
      if (way += step.norm(); way > options_.linear_radius) break;
      problem_.AllowExtrapolation();
      if (!MoveTo(around.Moved(step))) break;
      Accept();
    }
    problem_.ForgetExtrapolation();
    if (!Reevaluate()) MoveTo(first);
    Accept();
    ++summary_.iterations;
    last_deviations_ = deviations;
    has_settled_weights_ = true;
  }

  // Where a modulus is orders of magnitude off, a step of the whole radius gains next to nothing, but each
  // gains more than the last. Toward a minimum, and along a valley without one, each gains less.
  bool IsLeavingPlateau(const Vector& full_step, double deviations) const {
    return IsCutShort(full_step) && deviations > options_.plateau_growth * last_deviations_ &&
           summary_.iterations < control_.max_iterations;
  }

  bool IsCutShort(const Vector& full_step) const {
    return full_step.norm() > options_.cut_short_fraction * options_.first_radius;
  }

  bool EndsWarmStart(const Vector& full_step, double deviations) const {
    if (!control_.within_model_error || !control_.within_model_error(deviations)) return false;
    // A step that the radius cuts short says nothing of how far the minimum is, unless little is left to
    // gain.
    if (!IsCutShort(full_step) || deviations <= options_.insignificant_deviations) return true;
    return control_.gain_within_noise && control_.gain_within_noise();
  }

  // In a warm start, the model's error would drive a weakly determined parameter far astray. So a step is
  // halved for as long as the gain that this forgoes is small, and within that error.
  Vector TrialStep(const Neighborhood& around) const {
    Vector step = around.Step(radius_);
    if (!control_.within_model_error) return step;
    const double gain = around.PredictedGain(step);
    while (step.norm() > options_.linear_radius) {
      Vector shorter = around.Step(step.norm() / 2);
      const double forgone = gain - around.PredictedGain(shorter);
      if (forgone > options_.forgone_gain * gain || !control_.within_model_error(Deviations(forgone))) break;
      step = std::move(shorter);
    }
    return step;
  }

  double Deviations(double gain) const { return gain > 0 ? std::sqrt(2 * gain / model_.variance) : 0; }

  void UpdateRadius(double ratio, double step_length) {
    if (ratio < options_.poor_ratio) {
      radius_ = step_length / (ratio > 0 ? options_.shrink_after_gain : options_.shrink_after_loss);
    } else if (ratio > options_.good_ratio) {
      radius_ = std::min(std::max(radius_, options_.growth * step_length), options_.max_radius);
    }
  }

  // A straight step leaves a curved valley, though it may have come far along it. So a trial that has lost is
  // replaced by the end of its own Gauss-Newton step, if that promises most of the `predicted` gain and does
  // gain. This is a second-order correction (Nocedal and Wright, section 15.6).
  void Correct(double radius, double predicted, Vector& x, Linearization& trial) {
    const Neighborhood there(variables_, x, trial);
    const Vector correction = there.Step(radius);
    const double promised = model_.cost - trial.cost + there.PredictedGain(correction);
    if (promised < options_.good_ratio * predicted) return;
    const Vector corrected = there.Moved(correction);
    std::optional<Linearization> second = EvaluateFinite(problem_, corrected);
    if (!second || second->cost >= model_.cost) return;
    x = corrected;
    trial = std::move(*second);
  }

  // Shrinks the radius until a step lowers the cost.
  bool Improve(const Neighborhood& around, double deviations) {
    for (bool is_first = true; radius_ > options_.min_radius; is_first = false) {
      const Vector step = TrialStep(around);
      const double predicted = around.PredictedGain(step);
      const bool negligible = deviations < kRoundingDeviations &&
                              Deviations(predicted) < deviations / options_.negligible_shortening;
      if (negligible || predicted <= options_.least_trial_gain * model_.cost) return false;
      Vector x = around.Moved(step);
      if (is_first && IsLastStep(step, deviations)) problem_.AllowExtrapolation();
      std::optional<Linearization> trial = EvaluateFinite(problem_, x);
      const bool has_lost = trial && trial->cost >= model_.cost;
      if (control_.costly && has_lost && deviations > 1) Correct(step.norm(), predicted, x, *trial);
      const double ratio = trial ? (model_.cost - trial->cost) / predicted : -1;
      UpdateRadius(ratio, step.norm());
      const bool gains = trial && ratio > options_.accepted_ratio;
      if (ratio < options_.poor_ratio && deviations < model_.kink_deviations) return false;
      if (!gains) continue;
      summary_.x = x;
      model_ = std::move(*trial);
      ++summary_.iterations;
      last_deviations_ = deviations;
      Accept();
      return true;
    }
    return false;
  }

  SearchSummary Finish(Stop stop) {
    summary_.stop = stop;
    return summary_;
  }

  LeastSquaresProblem& problem_;
  std::span<const Variable> variables_;
  const SearchControl& control_;
  const TrustRegionOptions& options_;
  SearchSummary summary_;
  Linearization model_;
  double radius_ = options_.first_radius;
  double last_deviations_ = 0;        // The step that the iterate before this one called for.
  bool has_settled_weights_ = false;  // Those steps have no trial, so a search takes them only once.
  bool settled_ = false;              // The problem did not change when it accepted this iterate.
};

}  // namespace

std::optional<SearchSummary> Minimize(LeastSquaresProblem& problem, std::span<const Variable> variables,
                                      const SearchControl& control, const TrustRegionOptions& options) {
  Vector x(variables.size());
  for (Index i = 0; i < x.size(); ++i) x[i] = variables[i].start;
  std::optional<Linearization> model = EvaluateFinite(problem, x);
  if (!model) return std::nullopt;
  return TrustRegion(problem, variables, control, options, std::move(x), std::move(*model)).Run();
}

}  // namespace matident
