#include "client/identify/widening.h"

#include <cmath>

namespace matident {

void WidenBy(const std::string& source, const std::vector<std::vector<double>>& covariance, double factor,
             v1::Result& result) {
  const int size = static_cast<int>(covariance.size());
  if (result.parameters_size() < size || result.covariance_size() < size) return;
  for (int i = 0; i < size; ++i) {
    for (int j = 0; j < size; ++j)
      *result.mutable_covariance(i)->mutable_values()->Mutable(j) += covariance[i][j];
    v1::Estimate& estimate = *result.mutable_parameters(i);
    const double deviation = std::sqrt(covariance[i][i]), value = estimate.value();
    v1::ErrorSource& part = *estimate.add_budget();
    part.set_source(source);
    part.set_std_dev(deviation);
    estimate.set_std_dev(std::hypot(estimate.std_dev(), deviation));
    estimate.set_interval_low(value - std::hypot(value - estimate.interval_low(), factor * deviation));
    estimate.set_interval_high(value + std::hypot(estimate.interval_high() - value, factor * deviation));
    estimate.set_profile_interval(false);
  }
  for (int i = 0; i < result.correlation_size(); ++i) {
    for (int j = 0; j < result.correlation_size(); ++j) {
      const double sizes = std::sqrt(result.covariance(i).values(i) * result.covariance(j).values(j));
      if (std::isfinite(sizes) && sizes > 0)
        result.mutable_correlation(i)->set_values(j, result.covariance(i).values(j) / sizes);
    }
  }
}

}  // namespace matident
