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
  // The way through the logarithm and back must not round a value off its bound.
  constexpr double kOnBound = 1e-12;
  Vector values(size());
  for (Index k = 0; k < size(); ++k) {
    const Parameter& p = parameter(k);
    const double inside = p.logarithmic() ? p.value * std::exp(z[k]) : p.value + p.info.typical * z[k];
    if (z[k] <= lower_[k] + kOnBound) {
      values[k] = p.lower;
    } else if (z[k] >= upper_[k] - kOnBound) {
      values[k] = p.upper;
    } else {
      values[k] = inside;
    }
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

void SearchSpace::Extrapolate(const Vector& from, const Vector& to,
                              Eigen::Ref<Vector, 0, Eigen::InnerStride<>> values,
                              Eigen::Ref<RowMatrix> derivatives) const {
  const Vector slopes = Slopes(from);
  const Vector step = slopes.cwiseProduct(to - from), scales = slopes.cwiseQuotient(Slopes(to));
  values += derivatives * step;
  derivatives.array().rowwise() *= scales.transpose().array();
}

}  // namespace matident
