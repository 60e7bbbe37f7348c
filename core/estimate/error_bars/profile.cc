#include "core/estimate/error_bars/profile.h"

#include "core/base/robust.h"
#include "core/estimate/least_squares/least_squares.h"

namespace matident {
namespace {

// An end of the interval is sought to this fraction of its distance, which is within the two digits of an
// error bar. The fits on the way start nearby, and need be no better than that.
constexpr double kProfileAccuracy = 0.03;
constexpr double kProfileFitTolerance = 0.05;
constexpr int kProfileFitIterations = 30;
// The prior that holds the parameter is this fraction of its error bar, so the data cannot move it.
constexpr double kHoldingPrior = 1e-4;
// A profile is reported if an end differs from the error bar's by this fraction. It is a choice.
constexpr double kLeastProfileDifference = 0.1;

// The cost along one parameter, with the others at their best and the weights as they are.
class ProfileSearch {
 public:
  ProfileSearch(const Linearized& fit, std::span<const Parameter> parameters, const Outcome& outcome, Index k,
                double curvature_variance)
      : fit_(fit),
        parameters_(parameters.begin(), parameters.end()),
        estimate_(outcome.estimates[k]),
        index_(FreeOf(parameters)[k]),
        own_(*estimate_.parameter) {
    const double variance =
        std::max(std::pow(estimate_.textbook, 2) / curvature_variance, kLeastVarianceRatio);
    for (const Weight& weight : fit.weights()) options_.noise.push_back(std::sqrt(variance) * weight.noise);
    options_.max_iterations = kProfileFitIterations;
    options_.tolerance = kProfileFitTolerance;
    options_.continuation = false;
    // The error bar allows for more than the cost's curvature does, and the profile is widened alike.
    unit_ = std::pow(estimate_.std_dev, 2) / (variance * curvature_variance);
    parameters_[index_].prior_std_dev =
        kHoldingPrior * std::min(estimate_.std_dev, own_.SlopeAt(estimate_.value));
  }

  // Where the cost has risen by `factor` standard deviations, on one side. The bound if it never does.
  double End(double side, double factor) {
    // The secant method is safeguarded, by limits that are choices within a wide range. Before the end is
    // bracketed the distance grows by a factor, and after that a trial keeps off the bracket's ends.
    constexpr int kMostFits = 10;
    constexpr double kLeastGrowth = 1.2, kMostGrowth = 3, kLeastFraction = 0.2, kMostFraction = 0.9;
    // Beyond this, in logarithms or typical sizes, the data sets no limit.
    constexpr double kFarthest = 9;
    values_ = fit_.values();
    if (!least_) least_ = Deviance(estimate_.value);
    const double bound = side < 0 ? own_.lower : own_.upper;
    const double size = std::max(std::abs(estimate_.value), own_.info.typical);
    const auto value_at = [&](double distance) {
      return std::clamp(own_.logarithmic() ? estimate_.value * std::exp(side * distance)
                                           : estimate_.value + side * size * std::expm1(distance),
                        own_.lower, own_.upper);
    };
    double inner = 0, inner_rise = 0, outer = HUGE_VAL, outer_rise = HUGE_VAL;
    double distance = std::log1p(std::min(factor * estimate_.std_dev / size, 1.0));
    for (int fits = 0; fits < kMostFits && least_; ++fits) {
      const double rise = std::sqrt(
          std::max(Deviance(value_at(distance)).value_or(HUGE_VAL) - least_.value_or(0), 0.0) / unit_);
      if (std::abs(rise - factor) < kProfileAccuracy * factor) break;
      if (rise < factor && (value_at(distance) == bound || distance >= kFarthest)) return bound;
      if (rise < factor) {
        inner = distance;
        inner_rise = rise;
      } else {
        outer = distance;
        outer_rise = rise;
      }
      if (std::isinf(outer)) {
        distance = std::min(distance * std::clamp(factor / rise, kLeastGrowth, kMostGrowth), kFarthest);
      } else {
        const double fraction = (factor - inner_rise) / (outer_rise - inner_rise);
        distance = inner + (outer - inner) * std::clamp(fraction, kLeastFraction, kMostFraction);
      }
    }
    return value_at(distance);
  }

 private:
  // A tight prior holds the parameter, so that a fit of one parameter has a profile too.
  std::optional<double> Deviance(double value) {
    std::vector<double> start = values_;
    parameters_[index_].value = start[index_] = value;
    if (own_.logarithmic())
      parameters_[index_].prior_std_dev = kHoldingPrior * std::min(estimate_.std_dev, value);
    const std::optional<Outcome> found =
        FitLeastSquares(fit_.experiments(), parameters_, {start, FreeOf(parameters_)}, options_);
    if (!found) return std::nullopt;
    values_ = found->Values(parameters_);
    return found->deviance + std::pow((value - own_.value) / own_.prior_std_dev.value_or(HUGE_VAL), 2);
  }

  const Linearized& fit_;
  std::vector<Parameter> parameters_;
  const Estimate& estimate_;
  int index_;
  Parameter own_;
  FitOptions options_;
  std::vector<double> values_;
  std::optional<double> least_;
  double unit_;
};

}  // namespace

void AddProfileIntervals(Linearized& fit, std::span<const Parameter> parameters, Outcome& outcome) {
  const auto loose = [](const Estimate& estimate) {
    return estimate.IsLoose() && std::isfinite(estimate.std_dev);
  };
  if (std::ranges::none_of(outcome.estimates, loose) || !fit.Visit({}, [](const Linearized::Sample&) {}))
    return;
  const Vector variances = fit.InverseHessian().diagonal();
  for (Index k = 0; k < variances.size(); ++k) {
    Estimate& estimate = outcome.estimates[k];
    if (!loose(estimate) || !(variances[k] > 0)) continue;
    const double factor = IntervalFactor(std::min(estimate.freedom, outcome.degrees_of_freedom)),
                 reach = factor * estimate.std_dev;
    ProfileSearch search(fit, parameters, outcome, k, variances[k]);
    const double low = search.End(-1, factor), high = search.End(1, factor);
    const double plain_low = std::max(estimate.value - reach, estimate.parameter->lower);
    const double plain_high = std::min(estimate.value + reach, estimate.parameter->upper);
    const double difference = std::max(std::abs(low - plain_low), std::abs(high - plain_high));
    if (difference > kLeastProfileDifference * reach) estimate.profile = {low, high};
  }
}

}  // namespace matident
