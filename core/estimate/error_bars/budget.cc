#include "core/estimate/error_bars/budget.h"

namespace matident {
namespace {

void Total(Outcome& outcome) {
  for (Index k = 0; k < outcome.covariance.rows(); ++k) {
    Estimate& estimate = outcome.estimates[k];
    estimate.SetDeviation(std::sqrt(outcome.covariance(k, k)));
    // Welch and Satterthwaite's rule: 1 / freedom = sum of (std_dev_source / std_dev)^4 / freedom_source.
    double sum = 0;
    for (const ErrorSource& source : estimate.budget)
      sum += std::pow(source.std_dev / estimate.std_dev, 4) / source.freedom;
    if (std::isfinite(sum)) estimate.freedom = 1 / sum;
  }
  const Vector inverse = outcome.covariance.diagonal().cwiseSqrt().cwiseInverse();
  outcome.correlation = inverse.asDiagonal() * outcome.covariance * inverse.asDiagonal();
  outcome.correlation.diagonal().setOnes();
}

}  // namespace

void OpenBudget(Outcome& outcome) {
  for (Estimate& estimate : std::span(outcome.estimates).first(outcome.Scalars().size())) {
    estimate.freedom = outcome.degrees_of_freedom;
    estimate.budget = {{"noise", estimate.std_dev, outcome.degrees_of_freedom}};
  }
}

void ReplaceNoise(Outcome& outcome, const Matrix& covariance) {
  outcome.covariance = outcome.covariance.array().isFinite().select(covariance, outcome.covariance);
  for (Index k = 0; k < covariance.rows(); ++k)
    outcome.estimates[k].budget[0].std_dev = std::sqrt(outcome.covariance(k, k));
  Total(outcome);
}

void AddSource(Outcome& outcome, const std::string& source, const Matrix& covariance, double freedom) {
  const Matrix finite = covariance.array().isFinite().select(covariance, 0);
  outcome.covariance += finite;
  for (Index k = 0; k < finite.rows(); ++k)
    outcome.estimates[k].budget.push_back({source, std::sqrt(std::max(finite(k, k), 0.0)), freedom});
  Total(outcome);
}

}  // namespace matident
