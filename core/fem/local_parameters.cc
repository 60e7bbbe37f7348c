#include "core/fem/local_parameters.h"

#include <algorithm>

namespace matident {

LocalParameters::LocalParameters(const ParameterLayout& layout, std::span<const Site> sites)
    : table_(layout.table), overrides_(layout.overrides), sites_(std::ssize(sites)) {
  for (const ParameterLayout::Varying& varying : layout.varying) {
    Field& field = fields_.emplace_back(Field{varying.parameter});
    for (const Site& site : sites) field.weights.push_back(varying.weights(site.cell, site.position));
  }
}

void LocalParameters::Set(std::span<const double> values, const RowMatrix& directions) {
  job_values_ = std::ssize(values);
  values_.assign(values.begin(), values.begin() + static_cast<Index>(std::min(table_, values.size())));
  for (const auto& [parameter, value] : overrides_) values_[parameter] = value;
  directions_ = directions.topRows(size());
  field_of_.assign(values_.size(), -1);
  for (int f = 0; Field & field : fields_) {
    field_of_[field.parameter] = f++;
    field.values.setZero(sites_);
    field.directions.setZero(sites_, directions.cols());
    for (Index site = 0; site < sites_; ++site) {
      for (const auto& [index, weight] : field.weights[site]) {
        field.values[site] += weight * values[index];
        field.directions.row(site) += weight * directions.row(index);
      }
    }
  }
  moving_.clear();
  for (int i = 0; i < size(); ++i) {
    if (!(field_of_[i] < 0 ? directions_.row(i).isZero(0) : fields_[field_of_[i]].directions.isZero(0)))
      moving_.push_back(i);
  }
}

double LocalParameters::Value(Index site, int parameter) const {
  return field_of_[parameter] < 0 ? values_[parameter] : fields_[field_of_[parameter]].values[site];
}

void LocalParameters::BeginGradient(std::span<const int> free) {
  std::vector<bool> is_free(job_values_);
  for (const int i : free) is_free[i] = true;
  const auto has_free = [&](const SparseVector& weights) {
    return std::ranges::any_of(weights, [&](const Entry& entry) { return is_free[entry.index]; });
  };
  wanted_.clear();
  for (int i = 0; i < size(); ++i) {
    if (field_of_[i] < 0 ? is_free[i] : std::ranges::any_of(fields_[field_of_[i]].weights, has_free))
      wanted_.push_back(i);
  }
  slopes_.setZero(uniform() ? 1 : sites_, std::ssize(wanted_));
}

Vector LocalParameters::Gradient() const {
  Vector gradient = Vector::Zero(job_values_);
  for (Index k = 0; const int i : wanted_) {
    if (field_of_[i] < 0) gradient[i] += slopes_.col(k).sum();
    for (Index site = 0; site < sites_ && field_of_[i] >= 0; ++site) {
      for (const auto& [index, weight] : fields_[field_of_[i]].weights[site])
        gradient[index] += weight * slopes_(site, k);
    }
    ++k;
  }
  return gradient;
}

}  // namespace matident
