#include "core/optimize/trust_region.h"

#include <algorithm>

#include "core/optimize/bounded_step.h"

namespace matident {
namespace {

// Steps are relative changes, so 1 is a factor of e. Long early steps lose weakly determined parameters.
constexpr double kFirstRadius = 1;
constexpr double kMaxRadius = 2;
constexpr double kLeastRadius = 1e-10;
constexpr double kSafeRadius = 0.2;
// A rough search halves a step if that forgoes no more than this share of its gain.
constexpr double kLeastShareOfGain = 0.02;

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
      if (variable.logarithmic) {
        scale_[i] = x[i];
        lower_[i] = variable.lower > 0 ? std::log(variable.lower / x[i]) : -HUGE_VAL;
        upper_[i] = std::log(variable.upper / x[i]);
      } else {
        // The floor lets a variable cross zero.
        const double least = variable.typical > 0  ? variable.typical
                             : variable.start == 0 ? 1
                                                   : std::abs(variable.start);
        scale_[i] = std::max(std::abs(x[i]), least);
        lower_[i] = (variable.lower - x[i]) / scale_[i];
        upper_[i] = (variable.upper - x[i]) / scale_[i];
      }
    }
    for (Index i = 0; i < x.size(); ++i) {
      scale_[i] *= variables[i].reach;
      lower_[i] /= variables[i].reach;
      upper_[i] /= variables[i].reach;
    }
    jacobian_ = model.factor * scale_.asDiagonal();
  }

  Vector Step(double radius) const { return BoundedStep(jacobian_, projected_, lower_, upper_, radius); }

  double PredictedGain(const Vector& step) const {
    const Vector change = jacobian_ * step;
    return std::max(-change.dot(projected_ + change / 2), 0.0);
  }

  Vector Moved(const Vector& step) const {
    Vector x(x_.size());
    for (Index i = 0; i < x.size(); ++i) {
      const Variable& variable = variables_[i];
      x[i] = variable.logarithmic ? x_[i] * std::exp(variable.reach * step[i]) : x_[i] + scale_[i] * step[i];
      x[i] = step[i] <= lower_[i]   ? variable.lower
             : step[i] >= upper_[i] ? variable.upper
                                    : std::clamp(x[i], variable.lower, variable.upper);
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
  TrustRegion(LeastSquaresProblem& problem, std::span<const Variable> variables,
              const TrustRegionOptions& options, Vector x, Linearization model)
      : problem_(problem),
        variables_(variables),
        options_(options),
        summary_{std::move(x)},
        model_(std::move(model)) {}

  SearchSummary Run() {
    Accept();
    // Each revision of the problem is an iteration of sorts, and needs a limit too.
    for (int revisions = 0; revisions <= options_.max_iterations;) {
      const Neighborhood around(variables_, summary_.x, model_);
      const Vector full_step = around.Step(kFirstRadius);
      const double gain = around.PredictedGain(full_step);
      const double deviations = Deviations(gain);
      if (problem_.Anticipate(deviations)) {
        ++revisions;
        Reevaluate();
        Accept();
        continue;
      }
      if (options_.observe) options_.observe(summary_.iterations, summary_.x, deviations);
      if (Suffices(full_step, deviations)) {
        if (full_step.norm() < kSafeRadius) summary_.x = around.Moved(full_step);
        return Finish(Stop::kWithinTolerance);
      }
      const bool within = deviations <= options_.tolerance && !IsLeavingPlateau(full_step, deviations);
      if (within || gain <= 1e-14 * model_.cost || full_step.norm() <= kLeastRadius) {
        if (settled_) return Finish(within ? Stop::kWithinTolerance : Stop::kRoundingLevel);
        ++revisions;
        Accept();
      } else if (summary_.iterations >= options_.max_iterations) {
        break;
      } else if (!Improve(around, deviations)) {
        // The solves may have been too crude to show the gain.
        if (problem_.Anticipate(0) && Reevaluate()) {
          ++revisions;
          radius_ = kFirstRadius;
          Accept();
          continue;
        }
        // Rounding in the model's solves hides a gain that is small beside the cost or the error bars.
        const bool hidden = deviations < kRoundingDeviations || gain <= 1e-9 * model_.cost;
        summary_.deviations = deviations;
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

  // Where a modulus is orders of magnitude off, a step of the whole radius gains next to nothing, but each
  // gains more than the last. Toward a minimum, and along a valley without one, each gains less.
  bool IsLeavingPlateau(const Vector& full_step, double deviations) const {
    constexpr double kLeastGrowth = 1.2;
    return IsCutShort(full_step) && deviations > kLeastGrowth * last_deviations_ &&
           summary_.iterations < options_.max_iterations;
  }

  static bool IsCutShort(const Vector& full_step) { return full_step.norm() > 0.9 * kFirstRadius; }

  bool Suffices(const Vector& full_step, double deviations) const {
    if (!options_.suffices || !options_.suffices(deviations)) return false;
    // A step that the radius cuts short says nothing of how far the minimum is, unless little is left to
    // gain.
    const bool cut_short = IsCutShort(full_step) && deviations > 3;
    return !cut_short || (options_.little_left && options_.little_left());
  }

  // A rough model's error would drive a weakly determined parameter far astray. So a step is no longer than
  // it takes to gain all that matters.
  Vector WorthwhileStep(const Neighborhood& around) const {
    Vector step = around.Step(radius_);
    const double gain = around.PredictedGain(step);
    while (options_.suffices && step.norm() > kSafeRadius) {
      Vector shorter = around.Step(step.norm() / 2);
      const double forgone = gain - around.PredictedGain(shorter);
      if (forgone > kLeastShareOfGain * gain || !options_.suffices(Deviations(forgone))) break;
      step = std::move(shorter);
    }
    return step;
  }

  double Deviations(double gain) const { return gain > 0 ? std::sqrt(2 * gain / model_.variance) : 0; }

  // Shrinks the radius until a step lowers the cost.
  bool Improve(const Neighborhood& around, double deviations) {
    while (radius_ > kLeastRadius) {
      const Vector step = WorthwhileStep(around);
      const double predicted = around.PredictedGain(step);
      const bool negligible = deviations < kRoundingDeviations && Deviations(predicted) < deviations / 10;
      if (negligible || predicted <= 1e-15 * model_.cost) return false;
      const Vector x = around.Moved(step);
      std::optional<Linearization> trial = EvaluateFinite(problem_, x);
      const double ratio = trial ? (model_.cost - trial->cost) / predicted : -1;
      if (ratio < 0.25) radius_ = step.norm() / (ratio > 0 ? 2 : 3);
      if (ratio > 0.75) radius_ = std::min(std::max(radius_, 2 * step.norm()), kMaxRadius);
      if (!trial || ratio <= 1e-4) continue;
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
  const TrustRegionOptions& options_;
  SearchSummary summary_;
  Linearization model_;
  double radius_ = kFirstRadius;
  double last_deviations_ = 0;  // That the iterate before this one called for.
  bool settled_ = false;
};

}  // namespace

std::optional<SearchSummary> Minimize(LeastSquaresProblem& problem, std::span<const Variable> variables,
                                      const TrustRegionOptions& options) {
  Vector x(variables.size());
  for (Index i = 0; i < x.size(); ++i) x[i] = variables[i].start;
  std::optional<Linearization> model = EvaluateFinite(problem, x);
  if (!model) return std::nullopt;
  return TrustRegion(problem, variables, options, std::move(x), std::move(*model)).Run();
}

}  // namespace matident
