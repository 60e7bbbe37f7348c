#pragma once

#include "core/material/plasticity/plasticity.h"

namespace matident {

struct VonMisesCriterion : UsualCriterion {
  static constexpr bool kIsotropic = true;

  static const char* Describe(const LawOptions& /*options*/, std::vector<ParameterInfo>& /*table*/) {
    return "Isotropic metal, with those kinds of hardening and overstress whose parameters the job names.";
  }

  template <typename T, typename Next>
  static YieldForm<T> Form(const LawOptions& /*options*/, Next& /*next*/) {
    return {T(1), T(1), T(-0.5), {T(1.5), T(1.5), T(1.5)}};
  }
};

template <typename T>
using VonMises = Plasticity<VonMisesCriterion, T>;

}  // namespace matident
