#pragma once

#include <span>
#include <vector>

#include "core/base/matrix.h"
#include "core/base/parameter.h"

namespace matident {

// The free parameters as relative changes z from their start: the logarithm of the ratio for a magnitude,
// and the difference over its typical size for any other.
class SearchSpace {
 public:
  explicit SearchSpace(std::span<const Parameter> parameters);

  Index size() const { return std::ssize(free_); }
  const std::vector<int>& free() const { return free_; }
  const Parameter& parameter(Index k) const { return parameters_[free_[k]]; }
  const Vector& lower() const { return lower_; }
  const Vector& upper() const { return upper_; }

  Vector FreeValues(const Vector& z) const;
  std::vector<double> AllValues(const Vector& z) const;
  // d value / d z
  Vector Slopes(const Vector& z) const;

  // Takes `values` that were computed at `from` to what they would be at `to`, to first order in z. Their
  // `derivatives` are those in the free parameters, and are scaled so that those in z stay the same.
  void Extrapolate(const Vector& from, const Vector& to, Eigen::Ref<Vector, 0, Eigen::InnerStride<>> values,
                   Eigen::Ref<RowMatrix> derivatives) const;

 private:
  std::span<const Parameter> parameters_;
  std::vector<int> free_;
  Vector lower_, upper_;
};

}  // namespace matident
