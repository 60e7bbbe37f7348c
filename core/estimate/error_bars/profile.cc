#include "core/estimate/error_bars/profile.h"

#include "core/estimate/least_squares/least_squares.h"

namespace matident {
namespace {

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
    const double variance = std::max(std::pow(estimate_.textbook, 2) / curvature_variance, 1e-30);
    for (const Weight& weight : fit.weights()) options_.noise.push_back(std::sqrt(variance) * weight.noise);
    options_.max_iterations = 30;
    options_.tolerance = 0.05;
    options_.continuation = false;
    // The error bar allows for more than the cost's curvature does, and the profile is widened alike.
    unit_ = std::pow(estimate_.std_dev, 2) / (variance * curvature_variance);
    parameters_[index_].prior_std_dev = 1e-4 * std::min(estimate_.std_dev, own_.SlopeAt(estimate_.value));
  }

  // Where the cost has risen by `factor` standard deviations, on one side. The bound if it never does.
  double End(double side, double factor) {
    constexpr int kMostFits = 10;
    // Beyond this, in logarithms or typical sizes, the data sets no limit.
    constexpr double kFarthest = 9;
    values_ = fit_.values();
    if (!least_) least_ = Deviance(estimate_.value);
    const double bound = side < 0 ? own_.lower : own_.upper;
    const double size = std::max(std::abs(estimate_.value), own_.info.typical);
    const auto value_at = [&](double way) {
      return std::clamp(own_.logarithmic() ? estimate_.value * std::exp(side * way)
                                           : estimate_.value + side * size * std::expm1(way),
                        own_.lower, own_.upper);
    };
    double inner = 0, inner_rise = 0, outer = HUGE_VAL, outer_rise = HUGE_VAL;
    double way = std::log1p(std::min(factor * estimate_.std_dev / size, 1.0));
    for (int fits = 0; fits < kMostFits && least_; ++fits) {
      const double rise =
          std::sqrt(std::max(Deviance(value_at(way)).value_or(HUGE_VAL) - least_.value_or(0), 0.0) / unit_);
      if (std::abs(rise - factor) < 0.03 * factor) break;
      if (rise < factor && (value_at(way) == bound || way >= kFarthest)) return bound;
      (rise < factor ? std::tie(inner, inner_rise) : std::tie(outer, outer_rise)) = std::pair(way, rise);
      way = std::isinf(outer)
                ? std::min(way * std::clamp(factor / rise, 1.2, 3.0), kFarthest)
                : inner + (outer - inner) *
                              std::clamp((factor - inner_rise) / (outer_rise - inner_rise), 0.2, 0.9);
    }
    return value_at(way);
  }

 private:
  // A tight prior holds the parameter, so that a fit of one parameter has a profile too.
  std::optional<double> Deviance(double value) {
    std::vector<double> start = values_;
    parameters_[index_].value = start[index_] = value;
    if (own_.logarithmic()) parameters_[index_].prior_std_dev = 1e-4 * std::min(estimate_.std_dev, value);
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
    if (std::max(std::abs(low - std::max(estimate.value - reach, estimate.parameter->lower)),
                 std::abs(high - std::min(estimate.value + reach, estimate.parameter->upper))) > 0.1 * reach)
      estimate.profile = {low, high};
  }
}

}  // namespace matident
