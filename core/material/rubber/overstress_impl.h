// The members of Overstress, for the few files that instantiate it.
#pragma once

#include <optional>

#include "core/material/math/scalar_root.h"
#include "core/material/rubber/overstress.h"
#include "core/material/rubber/viscous_stage.h"

namespace matident {

// z = ln(eta_rest / eta) solves z = 2 mu s |dev Be|, with x = 4 step mu / eta.
template <typename T>
std::optional<T> SolveThinning(const ViscousLag<T>& lag, const T& flow, const T& thinning) {
  if (Surely(lag.j2 < 1e-30)) return T(0);
  const auto equation = []<typename Number>(const Number& z, const std::array<Number, 5>& given) {
    using std::exp, std::sqrt;
    const auto& [mean, j2, j3, x_rest, factor] = given;
    if (Surely(ValueOf(z) > kLargestLogFlow)) return z;
    const ViscousLag<Number> own{mean, j2, j3};
    const Number y = mean + (IsZero(z) ? x_rest : x_rest * exp(z));
    const Number root = own.Root(y);
    return z - factor * root * root * sqrt(own.Square(y));
  };
  const std::array given = {lag.mean, lag.j2, lag.j3, flow, thinning};
  if constexpr (kIsTraced<T>) {
    return RootBetween([&](const T& z) { return equation(z, given); }, T(0), T(kLargestLogFlow), lag.mean);
  } else {
    return ScalarRoot(equation, given);
  }
}

template <typename T>
[[gnu::flatten, gnu::noinline]] bool Overstress<T>::Add(const Isochoric<T>& c, const T* start, T* internal,
                                                        Symmetric<T>& stress) const {
  using std::exp;
  const Symmetric<T> before = ViscousTensor(start);
  T x = flow_;
  if (!Surely(flow_ == 0.0) && !IsZero(thinning_)) {
    const std::optional<T> logarithm = SolveThinning(ViscousLag<T>::Of(c, before), flow_, thinning_);
    if (!logarithm) return false;
    x *= exp(*logarithm);
  }
  Symmetric<T> inverse;
  if (!EndViscousStage(c, before, x, internal, inverse)) return false;
  for (int k = 0; k < 6; ++k) stress[k] += twice_mu_ * inverse[k];
  return true;
}

}  // namespace matident
