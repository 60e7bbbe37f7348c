// The members of RubberStress, for the few files that instantiate it.
#pragma once

#include "core/material/rubber/rubber_stress.h"

namespace matident {

template <typename T>
RubberStress<T>::RubberStress(const Form& form, std::span<const T> parameters, double step) : form_(form) {
  const auto take_last = [&](size_t count) {
    const std::span<const T> taken = parameters.last(count);
    parameters = parameters.first(parameters.size() - count);
    return taken;
  };
  const std::span<const T> networks = take_last(kNetworkParameters * form.networks);
  const std::span<const T> branches = take_last(kOverstressParameters * form.branches);
  softening_ = take_last(form.softens ? Mullins::kParameters : 0);
  if (form.volumetric != Volumetric::kInEnergy) bulk_ = take_last(1)[0];
  own_ = parameters;
  for (size_t i = 0; i < branches.size(); i += kOverstressParameters)
    branches_.emplace_back(branches[i], branches[i + 1], branches[i + 2], step);
  for (size_t i = 0; i < networks.size(); i += kNetworkParameters) {
    networks_.emplace_back(form.energy, form.plain_energy, own_, networks.subspan(i, kNetworkParameters),
                           step);
    lasting_fraction_ -= networks[i];
  }
}

template <typename T>
[[gnu::flatten]] bool RubberStress<T>::Stress(const Symmetric<T>& strain, const T* start, T* internal,
                                              Symmetric<T>& stress) const {
  const Symmetric<T> minors = Cofactors(strain);
  const T growth = 2.0 * Trace(strain) + 4.0 * Trace(minors) + 8.0 * Determinant(strain, minors);  // J^2 - 1
  if (!Holds(growth > -1.0) || Surely(lasting_fraction_ < 0.0)) return false;
  const T scale = InverseCubeRoot(1.0 + growth);
  Isochoric<T> c;
  for (int k = 0; k < 6; ++k) c.tensor[k] = scale * (2.0 * strain[k] + (k < 3 ? 1.0 : 0.0));
  c.inverse = Cofactors(c.tensor);
  c.volume_growth = growth;

  auto [energy, volume_stress] = form_.energy(own_, c, stress);
  if (form_.softens || !networks_.empty()) {
    T factor = lasting_fraction_;
    if (form_.softens) factor *= Mullins::Factor(softening_, energy, *start++, *internal++);
    for (T& entry : stress) entry *= factor;
    volume_stress *= factor;
  }
  const auto add_all = [&](const auto& branches) {
    for (const auto& branch : branches) {
      if (!branch.Add(c, start, internal, stress)) return false;
      start += 6;
      internal += 6;
    }
    return true;
  };
  if (!add_all(branches_) || !add_all(networks_)) return false;

  // A third of stress : Cb, summed so that no rounding error is left at rest.
  const T first = stress[kXX] * c.tensor[kXX];
  T rest = (stress[kYY] * c.tensor[kYY] - first) + (stress[kZZ] * c.tensor[kZZ] - first);
  for (int k = 3; k < 6; ++k) rest += 2.0 * stress[k] * c.tensor[k];
  const T pressure = volume_stress + bulk_ * VolumeStress(growth) - (first + rest * (1.0 / 3));
  for (int k = 0; k < 6; ++k) stress[k] = scale * (stress[k] + pressure * c.inverse[k]);
  return IsFinite(ValueOf(pressure) + ValueOf(energy));
}

// J dU/dJ over K, from g = J^2 - 1 so that it keeps its digits.
template <typename T>
T RubberStress<T>::VolumeStress(const T& growth) const {
  using std::sqrt;
  const T& g = growth;
  if (form_.volumetric == Volumetric::kLogarithmic) return 0.5 * g;
  const T j = sqrt(1.0 + g);
  if (form_.volumetric == Volumetric::kQuadratic) return j * g / (1.0 + j);
  return g * (0.5 + g * (1.0 + g * (1.0 + g * (0.5 + 0.1 * g)))) / (j * (1.0 + g) * (1.0 + g));
}

}  // namespace matident
