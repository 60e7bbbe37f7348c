#pragma once

#include "core/material/law.h"
#include "core/material/math/isochoric.h"

namespace matident {

template <typename T>
struct EnergyValue {
  T energy;
  T volume_stress;  // J dW/dJ at a fixed shape.
};

// Returns the energy W, and sets `stress` to 2 dW/dCb.
template <typename T>
struct EnergyFunction {
  EnergyValue<T> (*function)(const EnergyFormula*, std::span<const T>, const Isochoric<T>&, Symmetric<T>&);
  const EnergyFormula* formula = nullptr;  // Of a user's law.

  EnergyValue<T> operator()(std::span<const T> parameters, const Isochoric<T>& c,
                            Symmetric<T>& stress) const {
    return function(formula, parameters, c, stress);
  }
};

// 2 dW/dI, of an energy of the first invariant alone. At rest it is the shear modulus.
template <typename T>
T TwiceSlopeOf(EnergyFunction<T> energy, std::span<const T> parameters, const T& first) {
  Isochoric<T> c{};
  c.tensor[kXX] = first;
  Symmetric<T> stress;
  energy(parameters, c, stress);
  return stress[kXX];
}

inline constexpr size_t kNetworkParameters = 5;

inline void DescribeNetwork(int number, LawInfo& info) {
  const auto add = [&](ParameterInfo parameter) {
    parameter.viscous = true;
    info.parameters.push_back(Numbered(std::move(parameter), number));
  };
  add(OfSeries({"gb", kDimensionless, {0, 1, true}}, kStandInFraction));
  add(OfSeries({"taub", kTime, kPositive}));
  add({"mb", kDimensionless, {.lower = 1, .includes_lower = true}, 1, 1.0});
  add({"cb", kDimensionless, {-1, 1e-3, true}, 0.5, 0.0});
  add({"xib", kDimensionless, kPositive, 0, 0.01});
  info.internals.push_back({"creep_strain" + std::to_string(number), 6});
}

// A network after Bergström and Boyce (1998), for one implicit stage. It has the fraction gb of the law's own
// energy W(I), in the elastic part of the deformation, and creeps along its deviatoric stress at the rate
//
//     (lv - 1 + xib)^cb (q / E)^mb / taub
//
// q is von Mises's equivalent of its Kirchhoff stress, E its Young's modulus at rest, and lv^2 = tr(Cv) / 3.
// Its six internal variables are (Cv - 1) / 2. T is one of the types of dual.h.
template <typename T>
class Network {
 public:
  // Both spans must outlive it.
  Network(EnergyFunction<T> energy, EnergyFunction<PlainOf<T>> plain_energy, std::span<const T> of_energy,
          std::span<const T> own, double step);

  // Adds 2 dW/dCb to `stress`.
  bool Add(const Isochoric<T>& c, const T* start, T* internal, Symmetric<T>& stress) const;

  // All that the flow depends on, but for the state.
  template <typename Number>
  struct Constants {
    EnergyFunction<Number> energy;
    std::vector<Number> of_energy;
    Number at_rest;   // 2 dW/dI
    Number log_flow;  // ln(step / taub)
    Number m, c, xi;
  };

 private:
  T fraction_;
  bool flows_;
  Constants<T> constants_;
  Constants<PlainOf<T>> plain_;
};

}  // namespace matident
