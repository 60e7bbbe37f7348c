// The part of Fit that turns its accepted point into an outcome.
#include <algorithm>
#include <cmath>

#include "core/estimate/cost/fit.h"
#include "core/estimate/residuals/model_error.h"

namespace matident {

namespace {

// The search counts the standard deviations of noise alone, which a model's error widens.
bool IsWithinModelError(double deviations, std::span<const ChannelOutcome> channels) {
  double ratio = HUGE_VAL;
  for (const ChannelOutcome& channel : channels)
    ratio = std::min(ratio, ModelErrorOf(channel).variance_ratio);
  return deviations < kRoundingDeviations * std::sqrt(1 + ratio);
}

}  // namespace

Outcome Fit::Finish(const SearchSummary& summary) {
  std::vector<ResidualReview> reviews;
  for (const ChannelRef& ref : channels_) reviews.emplace_back(*ref.measure);
  Compare(
      summary.x, [&](size_t c, double time, const Residuals& residuals) { reviews[c].Add(time, residuals); },
      [&](Archive& archive) { archive(reviews); });

  const Uncertainty uncertainty = AcceptedUncertainty();
  const Index scalars = penalties_.scalars();
  const Vector slopes =
      basis_.columns.size() > 0 ? Vector(basis_.columns.diagonal().head(scalars)) : Vector::Ones(scalars);
  Outcome outcome{.stop = summary.stop,
                  .iterations = summary.iterations,
                  .estimates = Estimates(accepted_x_, uncertainty, accepted_x_.size()),
                  .covariance = slopes.asDiagonal() * uncertainty.covariance.topLeftCorner(scalars, scalars) *
                                slopes.asDiagonal(),
                  .correlation = uncertainty.Correlation().topLeftCorner(scalars, scalars),
                  .degrees_of_freedom = 0,
                  .deviance = levels_.Deviance(accepted_) +
                              PriorRows(accepted_x_, basis_.columns).rightCols(1).squaredNorm()};
  if (penalties_.terms().empty()) {
    outcome.hessian = uncertainty.Hessian();
    outcome.hessian.determinant /= std::pow(slopes.prod(), 2);
  }
  for (size_t c = 0; c < channels_.size(); ++c) {
    const ChannelSums& sums = accepted_[c];
    const double root_weight = std::sqrt(channels_[c].channel->weight),
                 scatter = sums.Scatter() / root_weight;
    outcome.channels.push_back({channels_[c].experiment->name(), channels_[c].measure, channels_[c].channel,
                                root_weight * sums.noise(), std::lround(sums.outliers()), scatter,
                                reviews[c].Summary()});
    outcome.reduced_chi_square += sums.count() * scatter * scatter;
    outcome.degrees_of_freedom += uncertainty.degrees_of_freedom[c];
  }
  outcome.reduced_chi_square /= std::max(outcome.degrees_of_freedom, 1.0);
  if (summary.stop == Stop::kStalled && IsWithinModelError(summary.deviations, outcome.channels))
    outcome.stop = Stop::kRoundingLevel;
  if (!penalties_.terms().empty()) AddFields(uncertainty, outcome);
  outcome.model_runs = rough_runs_ + runs_.count();
  if (basis_.columns.size() == 0 && !options_.finite_differences) outcome.runs = runs_.Release();
  return outcome;
}

// A penalty fills in what no measure sees, and claims to know it. So a node's error bar is never less than
// that of a patch around it by the data alone.
void Fit::AddFields(const Uncertainty& uncertainty, Outcome& outcome) {
  const Vector information = NodeInformation() / Variance(accepted_);
  for (const Penalties::Term& term : penalties_.terms()) {
    outcome.fields.push_back({term.field, static_cast<size_t>(term.first), term.weight,
                              uncertainty.degrees_of_freedom[channels_.size() + outcome.fields.size()]});
    for (Index node = 0; node < term.count; ++node) {
      Estimate& estimate = outcome.estimates[term.first + node];
      const double nodes = std::max(
          std::pow(options_.patch_width, term.field->mesh.dimension) / term.roughness.masses()[node], 1.0);
      estimate = {*estimate.parameter, estimate.value,
                  std::max(estimate.std_dev, 1 / (nodes * std::sqrt(information[term.first + node])))};
    }
  }
}

}  // namespace matident
