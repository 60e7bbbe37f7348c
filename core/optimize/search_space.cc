#include "core/optimize/search_space.h"

namespace matident {

SearchSpace::SearchSpace(std::span<const Parameter> parameters)
    : parameters_(parameters), free_(FreeOf(parameters)) {
  lower_.resize(size());
  upper_.resize(size());
  for (Index k = 0; k < size(); ++k) {
    const Parameter& p = parameter(k);
    lower_[k] = p.ChangeTo(p.lower);
    upper_[k] = p.ChangeTo(p.upper);
  }
}

Vector SearchSpace::FreeValues(const Vector& z) const {
  Vector values(size());
  for (Index k = 0; k < size(); ++k) {
    const Parameter& p = parameter(k);
    const double inside = p.logarithmic() ? p.value * std::exp(z[k]) : p.value + p.info.typical * z[k];
    values[k] = z[k] <= lower_[k] + 1e-12 ? p.lower : z[k] >= upper_[k] - 1e-12 ? p.upper : inside;
  }
  return values;
}

std::vector<double> SearchSpace::AllValues(const Vector& z) const {
  std::vector<double> values = ValuesOf(parameters_);
  const Vector free_values = FreeValues(z);
  for (Index k = 0; k < size(); ++k) values[free_[k]] = free_values[k];
  return values;
}

Vector SearchSpace::Slopes(const Vector& z) const {
  Vector slopes = FreeValues(z);
  for (Index k = 0; k < size(); ++k) slopes[k] = parameter(k).SlopeAt(slopes[k]);
  return slopes;
}

}  // namespace matident
