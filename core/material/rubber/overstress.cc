#include "core/material/rubber/overstress.h"

#include <optional>

#include "core/material/math/dual.h"
#include "core/material/math/scalar_root.h"
#include "core/material/rubber/viscous_stage.h"

namespace matident {
namespace {

// z = ln(eta_rest / eta) solves z = 2 mu s |dev Be|, with x = 4 step mu / eta.
template <typename T>
std::optional<T> SolveThinning(const ViscousLag<T>& lag, const T& flow, const T& thinning) {
  if (!(lag.j2 > 1e-30)) return T(0);
  const auto equation = []<typename Number>(const Number& z, const std::array<Number, 5>& given) {
    using std::exp, std::sqrt;
    const auto& [mean, j2, j3, x_rest, factor] = given;
    if (z > kLargestLogFlow) return z;
    const ViscousLag<Number> own{mean, j2, j3};
    const Number y = mean + (IsZero(z) ? x_rest : x_rest * exp(z));
    const Number root = own.Root(y);
    return z - factor * root * root * sqrt(own.Square(y));
  };
  return ScalarRoot(equation, std::array{lag.mean, lag.j2, lag.j3, flow, thinning});
}

}  // namespace

template <typename T>
[[gnu::flatten, gnu::noinline]] bool Overstress<T>::Add(const Isochoric<T>& c, const T* start, T* internal,
                                                        Symmetric<T>& stress) const {
  using std::exp;
  const Symmetric<T> before = ViscousTensor(start);
  T x = flow_;
  if (flow_ > 0.0 && !IsZero(thinning_)) {
    const std::optional<T> logarithm = SolveThinning(ViscousLag<T>::Of(c, before), flow_, thinning_);
    if (!logarithm) return false;
    x *= exp(*logarithm);
  }
  Symmetric<T> inverse;
  if (!EndViscousStage(c, before, x, internal, inverse)) return false;
  for (int k = 0; k < 6; ++k) stress[k] += twice_mu_ * inverse[k];
  return true;
}

template class Overstress<double>;
template class Overstress<Dual>;
template class Overstress<WideDual>;

}  // namespace matident
