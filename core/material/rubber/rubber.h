#pragma once

#include "core/material/rubber/energy.h"
#include "core/material/rubber/rubber_stress.h"

namespace matident {

// Makes a law of an energy W(Cb), by adding a volumetric energy, softening, and any number of viscous
// branches. An energy is a struct with
//
//   static constexpr Volumetric kVolumetric;
//   static constexpr bool kOfFirstInvariant;   Whether it depends on nothing else.
//   static LawInfo Describe(const LawOptions&);
//   void Add(std::span<const T> parameters, ShapeEnergy<T>&);   a static template, which states its terms
//
// The parameters are the energy's, then K, then those of the softening, of each overstress branch and of each
// network.
template <typename Energy, typename T>
class Rubber : public RubberStress<T> {
 public:
  static LawInfo Describe(const LawOptions& options) {
    LawInfo info = Energy::Describe(options);
    DescribeRubberParts(options, Energy::kVolumetric, NetworksOf(options), info);
    if constexpr (Energy::kOfFirstInvariant) {
      info.shear_modulus = [](std::span<const double> p) {
        return TwiceSlopeOf<double>({Sum<double>}, p, 3.0);
      };
    }
    return info;
  }

  Rubber(std::span<const T> p, const LawOptions& options, const PointContext& context)
      : RubberStress<T>({{Sum<T>},
                         {Sum<PlainOf<T>>},
                         Energy::kVolumetric,
                         Mullins::IsIn(options),
                         options.branches,
                         NetworksOf(options)},
                        p, context.step) {}

 private:
  static int NetworksOf(const LawOptions& options) {
    return Energy::kOfFirstInvariant ? options.networks : 0;
  }

  template <typename Number>
  [[gnu::flatten]] static EnergyValue<Number> Sum(const EnergyFormula* /*none*/, std::span<const Number> p,
                                                  const Isochoric<Number>& c, Symmetric<Number>& stress) {
    ShapeEnergy<Number> energy(c);
    Energy::Add(p, energy);
    stress = energy.stress;
    return {energy.value, Number(0)};
  }
};

}  // namespace matident
