#pragma once

#include "core/material/laws/von_mises.h"

namespace matident {

// Johnson and Cook (1983), under von Mises's condition:
//
//     flow stress = (A + B p^n) (1 + C ln(rate / rate0)) (1 - ((T - T_ref) / (T_melt - T_ref))^m)
struct JohnsonCookCriterion : VonMisesCriterion {
  static constexpr std::array kParts = {"rate", "temperature", "adiabatic"};

  static unsigned PartsFor(unsigned named) {
    constexpr std::array<unsigned, kParts.size()> kMeant = {kLogarithmicRate, kThermalSoftening,
                                                            kThermalSoftening | kAdiabaticHeating};
    unsigned parts = kLudwik;
    for (size_t part = 0; part < kMeant.size(); ++part)
      parts |= ((named >> part) & 1U) != 0 ? kMeant[part] : 0;
    return parts;
  }

  static const char* Describe(const LawOptions& /*options*/, std::vector<ParameterInfo>& table) {
    std::ranges::find(table, "sigma_y", &ParameterInfo::name)->name = "A";
    std::ranges::find(table, "nl", &ParameterInfo::name)->name = "n";
    return "Metal after Johnson and Cook, at high rates and temperatures.";
  }
};

template <typename T>
using JohnsonCook = Plasticity<JohnsonCookCriterion, T>;

}  // namespace matident
