#pragma once

#include <algorithm>

#include "core/material/law.h"

namespace matident {

// A Prony series with a constant Poisson ratio: E(t) = E_inf + sum of E_i exp(-t / tau_i).
// Branch i has a viscous strain q with dq/dt = (strain - q) / tau_i, and carries E_i (strain - q).
template <typename T>
class LinearViscoelastic {
 public:
  static LawInfo Describe(const LawOptions& options) {
    const int branches = std::max(options.branches, 1);
    LawInfo info{.summary = "A Prony series with a constant Poisson ratio.",
                 .parameters = {OfSeries({"E_inf", kStress, kNotNegative})},
                 .linear = true,
                 .serves_bars = true,
                 .separable = true};
    for (int i = 1; i <= branches; ++i) {
      info.parameters.push_back(
          Numbered(OfSeries({.name = "E", .dimension = kStress, .range = kNotNegative, .viscous = true}), i));
      info.parameters.push_back(
          Numbered(OfSeries({.name = "tau", .dimension = kTime, .range = kPositive, .viscous = true}), i));
      info.internals.push_back({"viscous_strain" + std::to_string(i), 6});
    }
    info.parameters.push_back(kPoissonRatio);
    return info;
  }

  LinearViscoelastic(std::span<const T> parameters, const LawOptions& /*options*/,
                     const PointContext& context)
      : long_term_(parameters.front()), hooke_(parameters.back()) {
    for (size_t i = 1; i + 1 < parameters.size(); i += 2) {
      const T& tau = parameters[i + 1];
      branches_.push_back({parameters[i] * tau / (tau + context.step), context.step / (tau + context.step)});
    }
  }

  bool Stress(const Symmetric<T>& strain, const T* start, T* internal, Symmetric<T>& stress) const {
    Symmetric<T> sum;
    for (int k = 0; k < 6; ++k) sum[k] = long_term_ * strain[k];
    for (const Branch& branch : branches_) {
      for (int k = 0; k < 6; ++k, ++start, ++internal) {
        const T lag = strain[k] - *start;
        *internal = *start + branch.flow * lag;
        sum[k] += branch.stiffness * lag;
      }
    }
    stress = hooke_(sum);
    return true;
  }

 private:
  struct Branch {
    T stiffness;  // What is left of E_i after the stage.
    T flow;       // The fraction of its lag that q makes up.
  };

  T long_term_;
  UnitHooke<T> hooke_;
  std::vector<Branch> branches_;
};

}  // namespace matident
