#pragma once

#include "core/material/law.h"
#include "core/material/math/isochoric.h"

namespace matident {

inline constexpr size_t kOverstressParameters = 3;

inline void DescribeOverstress(int number, LawInfo& info) {
  const auto add = [&](ParameterInfo parameter) {
    parameter.viscous = true;
    info.parameters.push_back(Numbered(std::move(parameter), number));
  };
  add(OfSeries({"mu", kStress, kNotNegative}));
  add(OfSeries({"eta", kStress * kTime, kPositive}));
  add({.name = "s",
       .dimension = kDimensionless / kStress,
       .range = kNotNegative,
       .typical = 1,
       .fallback = 0,
       .relative = true});
  info.internals.push_back({"viscous_strain" + std::to_string(number), 6});
}

// A Maxwell element at finite strain, after Hartmann and Gilbert (2021), for one implicit stage:
//
//     W = mu (tr(Cb Cv^-1) - 3)       dCv/dt = 4 mu / eta (Cb - tr(Cb Cv^-1) / 3 Cv)
//     eta = eta_rest exp(-s |M|)      M = 2 mu dev(Cb Cv^-1),  |M|^2 = tr(M M)
//
// Its six internal variables are (Cv - 1) / 2. T is one of the types of dual.h.
template <typename T>
class Overstress {
 public:
  Overstress(const T& mu, const T& eta, const T& s, double step)
      : twice_mu_(2.0 * mu), flow_(4.0 * step * mu / eta), thinning_(2.0 * mu * s) {}

  // Adds 2 dW/dCb to `stress`.
  bool Add(const Isochoric<T>& c, const T* start, T* internal, Symmetric<T>& stress) const;

 private:
  T twice_mu_, flow_, thinning_;
};

}  // namespace matident
