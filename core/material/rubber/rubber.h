#pragma once

#include "core/material/law.h"
#include "core/material/math/number.h"
#include "core/material/rubber/overstress.h"

namespace matident {

// The energy of a change of volume, each with the bulk modulus K at rest.
enum class Volumetric {
  kQuadratic,     // K/2 (J - 1)^2
  kLogarithmic,   // K/2 ((J^2 - 1) / 2 - ln J)
  kHartmannNeff,  // K/50 (J^5 + J^-5 - 2)
};

// Makes a law of an energy W(Cb), by adding a volumetric energy and any number of overstress branches. An
// energy is a struct with
//
//   static constexpr Volumetric kVolumetric;
//   static LawInfo Describe(const LawOptions&);
//   Symmetric<T> Stress(std::span<const T> parameters, const Isochoric<T>&);   a static template: 2 dW/dCb
//
// The parameters are the energy's, then K, then those of each branch.
template <typename Energy, typename T>
class Rubber {
 public:
  static LawInfo Describe(const LawOptions& options) {
    LawInfo info = Energy::Describe(options);
    info.parameters.push_back({.name = "K", .dimension = kStress, .range = kPositive, .incompressible = 0.0});
    for (int i = 0; i < options.branches; ++i) {
      const auto add = [&](const char* stem, Dimension dimension, const Range& range) -> ParameterInfo& {
        return info.parameters.emplace_back(
            Numbered({.name = stem, .dimension = dimension, .range = range, .viscous = true}, i));
      };
      add("mu", kStress, kNotNegative);
      add("eta", {.length = -2, .force = 1, .time = 1}, kPositive);
      ParameterInfo& thinning = add("s", {.length = 2, .force = -1}, kNotNegative);
      thinning.typical = 1;
      thinning.relative = true;
      thinning.fallback = 0;
      info.internals.push_back({"viscous_strain" + std::to_string(i), 6});
    }
    info.finite = true;
    return info;
  }

  Rubber(std::span<const T> p, const LawOptions& options, const PointContext& context)
      : own_(p.begin(), p.end() - 1 - 3 * std::ptrdiff_t{options.branches}), bulk_(p[own_.size()]) {
    for (size_t i = own_.size() + 1; i < p.size(); i += 3)
      branches_.emplace_back(p[i], p[i + 1], p[i + 2], context.step);
  }

  bool Stress(const Symmetric<T>& strain, const T* start, T* internal, Symmetric<T>& stress) const {
    const Symmetric<T> minors = Cofactors(strain);
    const T growth =
        2.0 * Trace(strain) + 4.0 * Trace(minors) + 8.0 * Determinant(strain, minors);  // J^2 - 1
    if (!(growth > -1.0)) return false;
    const T scale = InverseCubeRoot(1.0 + growth);
    Isochoric<T> c;
    for (int k = 0; k < 6; ++k) c.tensor[k] = scale * (2.0 * strain[k] + (k < 3 ? 1.0 : 0.0));
    c.inverse = Cofactors(c.tensor);

    stress = Energy::Stress(std::span<const T>(own_), c);
    for (const Overstress<T>& branch : branches_) {
      if (!branch.Add(c, start, internal, stress)) return false;
      start += 6;
      internal += 6;
    }

    // A third of stress : Cb, summed so that no rounding error is left at rest.
    const T first = stress[kXX] * c.tensor[kXX];
    T rest = (stress[kYY] * c.tensor[kYY] - first) + (stress[kZZ] * c.tensor[kZZ] - first);
    for (int k = 3; k < 6; ++k) rest += 2.0 * stress[k] * c.tensor[k];
    const T pressure = bulk_ * VolumeStress(growth) - (first + rest * (1.0 / 3));
    for (int k = 0; k < 6; ++k) stress[k] = scale * (stress[k] + pressure * c.inverse[k]);
    return std::isfinite(ValueOf(pressure));
  }

 private:
  // J dU/dJ over K, from g = J^2 - 1 so that it keeps its digits.
  static T VolumeStress(const T& g) {
    using std::sqrt;
    if (Energy::kVolumetric == Volumetric::kLogarithmic) return 0.5 * g;
    const T j = sqrt(1.0 + g);
    if (Energy::kVolumetric == Volumetric::kQuadratic) return j * g / (1.0 + j);
    return g * (0.5 + g * (1.0 + g * (1.0 + g * (0.5 + 0.1 * g)))) / (j * (1.0 + g) * (1.0 + g));
  }

  std::vector<T> own_;
  T bulk_;
  std::vector<Overstress<T>> branches_;
};

}  // namespace matident
