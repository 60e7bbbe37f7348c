#include "client/cards/umat/traced_law.h"

#include <fmt/core.h>

#include "client/cards/umat/traced.h"
#include "core/material/adapters/prony_stage.h"
#include "core/material/math/principal_strain.h"
#include "core/material/rubber/network_impl.h"
#include "core/material/rubber/overstress_impl.h"
#include "core/material/rubber/rubber_stress_impl.h"
#include "core/material/visit_law.h"

namespace matident {
namespace {

template <typename Law>
constexpr bool kHasOneUnknown = !requires {
  requires !Law::kQuadratic;
};

// One stage of a law, in the order in which MakeMaterial puts its parts together.
class LawTrace {
 public:
  explicit LawTrace(const MaterialDescription& material)
      : material_(material),
        table_(material.info.parameters),
        own_(table_.size() - size_t{2} * material.options.prony) {
    // A law takes its step as a plain number, so the step is the unit of time here.
    const Traced step = Traced::Input(body_, "DT");
    for (const ParameterInfo& row : table_) {
      const Traced given = Traced::Input(body_, fmt::format("PROPS({})", parameters_.size() + 1));
      parameters_.push_back(given * WholePower(step, -row.dimension.time));
    }
    for (int k = 0; k < 9; ++k)
      gradient_[k] = Traced::Input(body_, fmt::format("H({},{})", k / 3 + 1, k % 3 + 1));
    for (int k = 1; k <= CountOf(material.info.internals); ++k)
      start_.push_back(Traced::Input(body_, fmt::format("OLD({})", k)));
    internal_ = start_;
  }

  template <typename Law>
  std::string Of() {
    const Law law(std::span<const Traced>(parameters_).first(own_), material_.options, {.step = 1});
    const auto stress_at = [&](const Symmetric<Traced>& strain) {
      Symmetric<Traced> stress;
      law.Stress(strain, start_.data(), internal_.data(), stress);
      return stress;
    };
    const Symmetric<Traced> stress =
        material_.info.finite ? AtFiniteStrain(stress_at) : AtSmallStrain(stress_at);
    for (int k = 1; const int entry : {kXX, kYY, kZZ, kXY, kXZ, kYZ})
      Set(fmt::format("TAU({})", k++), stress[entry]);
    for (int k = 1; const Traced& variable : internal_) Set(fmt::format("STATE({})", k++), variable);
    return body_.Text();
  }

 private:
  using StressFunction = std::function<Symmetric<Traced>(const Symmetric<Traced>&)>;

  void Set(const std::string& target, const Traced& value) {
    body_.Add({target + " = " + value.term().text, value.term().reads});
  }

  // The law works in axes that turn with the material, which are the columns of R.
  Symmetric<Traced> AtSmallStrain(const StressFunction& stress_at) {
    Basis<Traced> axes;
    for (int k = 0; k < 9; ++k)
      axes[k / 3][k % 3] = Traced::Input(body_, fmt::format("R({},{})", k % 3 + 1, k / 3 + 1));
    return InBasis(stress_at(InBasis(SmallStrain(gradient_.data()), axes, false)), axes, true);
  }

  // Kirchhoff's stress is P F'.
  Symmetric<Traced> AtFiniteStrain(const StressFunction& stress_at) {
    const Traced* h = gradient_.data();
    Holds(VolumeRatio(h) > 0);
    Symmetric<Traced> second;
    if (material_.options.logarithmic) {
      const PrincipalStrain<Traced> principal(h, false);
      second = principal.SecondPiolaKirchhoff(stress_at(principal.Logarithm()));
    } else {
      second = stress_at(GreenStrain(h, false));
    }
    std::array<Traced, 9> nominal;
    for (int k = 0; k < 9; ++k) nominal[k] = second[kEntryOfComponent[k]];
    AddFiniteStress(h, second, false, nominal.data());
    if (material_.options.prony > 0) {
      const size_t first = start_.size() - size_t{6} * material_.options.prony;
      std::vector<Traced> flows;
      PronyStage<Traced>(parameters_, own_, PronyModuli(table_.first(own_)), 1, flows)
          .Relax(h, false, &start_[first], &internal_[first], nominal.data());
    }
    Symmetric<Traced> kirchhoff;
    for (int i = 0; i < 3; ++i) {
      for (int j = i; j < 3; ++j) {
        Traced& entry = kirchhoff[kEntryOfComponent[3 * i + j]] = nominal[3 * i + j];
        for (int k = 0; k < 3; ++k) entry += nominal[3 * i + k] * h[3 * j + k];
      }
    }
    return kirchhoff;
  }

  const MaterialDescription& material_;
  std::span<const ParameterInfo> table_;
  size_t own_;  // The parameters before those of a Prony series.
  FortranBody body_;
  std::vector<Traced> parameters_, start_, internal_;
  std::array<Traced, 9> gradient_;
};

}  // namespace

std::optional<std::string> TraceLaw(const MaterialDescription& material) {
  std::optional<std::string> text;
  VisitLaw(material.law, [&]<template <typename> class Law>() {
    if constexpr (kHasOneUnknown<Law<Traced>>) text = LawTrace(material).Of<Law<Traced>>();
  });
  return text;
}

}  // namespace matident
