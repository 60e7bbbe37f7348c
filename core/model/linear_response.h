// An isotropic viscoelastic law at small strain. Its branches are Maxwell elements there, so its complex
// shear modulus at the Laplace variable s is
//
//     G(s) = G_inf + sum of G_i s tau_i / (1 + s tau_i)
//
// No law states these terms. They are read off its own response to a tiny shear.
#pragma once

#include <optional>
#include <vector>

#include "core/material/material.h"

namespace matident {

template <typename T>
struct ComplexModulus {
  T storage, loss;
};

// T is double or Dual.
template <typename T>
class LinearResponse {
 public:
  struct Term {
    T modulus, time;
  };

  // In shear, or else in tension. Nothing if the material has no stiffness at rest.
  static std::optional<LinearResponse> Of(const Material& material, std::span<const T> parameters, bool shear,
                                          bool incompressible);

  T Relaxation(const T& time) const;
  T Creep(const T& time) const;
  ComplexModulus<T> Dynamic(const T& angular_frequency) const { return At(0, 1, angular_frequency); }

  // The Prony series of a modulus in shear, and the Poisson ratio at once.
  const T& long_term() const { return long_term_; }
  const std::vector<Term>& terms() const { return terms_; }
  const T& poisson_ratio() const { return poisson_ratio_; }

 private:
  // At s = (real + i imaginary) scale.
  ComplexModulus<T> At(double real, double imaginary, const T& scale) const;
  T StepResponse(const T& time, bool compliance) const;

  // The modulus is these in series with a spring of the compliance `spring_`.
  T instantaneous_, long_term_, spring_{};
  T poisson_ratio_{0.5};
  std::vector<Term> terms_;
};

// For LinearResponse: the material without the effects of temperature, whose parameters are the first of its
// own.
std::unique_ptr<Material> MakeIsothermalMaterial(MaterialDescription material);

}  // namespace matident
