#pragma once

#include "core/material/rubber/mullins.h"
#include "core/material/rubber/network.h"
#include "core/material/rubber/overstress.h"

namespace matident {

// The energy of a change of volume, each with the bulk modulus K at rest.
enum class Volumetric {
  kQuadratic,     // K/2 (J - 1)^2
  kLogarithmic,   // K/2 ((J^2 - 1) / 2 - ln J)
  kHartmannNeff,  // K/50 (J^5 + J^-5 - 2)
  kInEnergy,      // A formula in J has its own, and there is no K.
};

// Adds K, the softening, the branches and any networks to the table of an energy.
inline void DescribeRubberParts(const LawOptions& options, Volumetric volumetric, int networks,
                                LawInfo& info) {
  if (volumetric != Volumetric::kInEnergy)
    info.parameters.push_back({.name = "K", .dimension = kStress, .range = kPositive, .incompressible = 0.0});
  Mullins::Describe(options, info);
  for (int i = 0; i < options.branches; ++i) DescribeOverstress(i, info);
  for (int i = 1; i <= networks; ++i) DescribeNetwork(i, info);
  info.finite = true;
}

// What all rubbers share, compiled once for each type of dual.h. The parameters must outlive it.
template <typename T>
class RubberStress {
 public:
  struct Form {
    EnergyFunction<T> energy;
    EnergyFunction<PlainOf<T>> plain_energy;
    Volumetric volumetric;
    bool softens;
    int branches, networks;
  };

  RubberStress(const Form& form, std::span<const T> parameters, double step);

  bool Stress(const Symmetric<T>& strain, const T* start, T* internal, Symmetric<T>& stress) const;

 private:
  T VolumeStress(const T& growth) const;

  Form form_;
  std::span<const T> own_, softening_;
  T bulk_{};
  T lasting_fraction_{1};  // Of the energy, which the networks leave.
  std::vector<Overstress<T>> branches_;
  std::vector<Network<T>> networks_;
};

}  // namespace matident
