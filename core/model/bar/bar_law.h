#pragma once

#include <memory>

#include "core/fem/local_parameters.h"
#include "core/material/material.h"

namespace matident {

// A material at the points of a bar, as a map from the strain and the start to the stress and the internal
// variables.
class BarLaw {
 public:
  explicit BarLaw(std::unique_ptr<Material> material);

  const MaterialTraits& traits() const { return traits_; }
  Index history() const { return traits_.internal_count; }
  // The stress is the modulus times the strain.
  bool elastic() const { return traits_.linear && history() == 0; }

  // The last two of `parameters` are the bar's own. It must outlive the calls that follow.
  void SetParameters(const LocalParameters& parameters);
  // That of the stage in the calls that follow.
  void SetTime(double time) { time_ = time; }
  // NaN where the law has no answer.
  double Stress(Index point, double step, double strain, const double* start, double* internal);
  // A row for the stress and each internal variable. A column for the strain, each start, and each of
  // `parameters`.
  void Linearize(Index point, double step, double strain, const double* start,
                 std::span<const int> parameters, Eigen::Map<Matrix> jacobian);

 private:
  std::unique_ptr<Material> material_;
  MaterialTraits traits_;
  double time_ = 0;
  const LocalParameters* parameters_ = nullptr;
  std::vector<double> values_;
  std::vector<Dual> duals_, start_, internal_;
};

}  // namespace matident
