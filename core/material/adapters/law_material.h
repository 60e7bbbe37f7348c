#pragma once

#include "core/material/material.h"
#include "core/material/math/finite_strain.h"

namespace matident {

// Compiles a law once for each number type. Without flattening, most operations on dual numbers stay calls.
template <typename Law, typename T>
[[gnu::noinline, gnu::flatten]] bool StressOf(const Law& law, const Symmetric<T>& strain, const T* start,
                                              T* internal, Symmetric<T>& stress) {
  return law.Stress(strain, start, internal, stress);
}

// Makes a Material of a law.
template <template <typename> class Law>
class LawMaterial final : public GenericMaterial<LawMaterial<Law>> {
 public:
  explicit LawMaterial(const LawOptions& options)
      : options_(options), info_(Law<double>::Describe(options)) {}

  MaterialTraits traits() const override {
    return {.internals = info_.internals,
            .internal_count = CountOf(info_.internals),
            .linear = info_.linear && !info_.finite,
            .linear_in_green_strain = info_.linear && info_.finite,
            .finite = info_.finite,
            .definite = info_.symmetric && !info_.softens,
            .yields = info_.yields,
            .rate_independent = info_.rate_independent(),
            .meets_plane_stress = info_.meets_plane_stress};
  }

  template <typename T>
  bool Apply(const PointBatch<T>& batch) const {
    return UpdatePoints(Law<T>(batch.parameters, options_, batch.context), batch);
  }

 private:
  template <typename T>
  [[gnu::flatten]] bool UpdatePoints(const Law<T>& law, const PointBatch<T>& batch) const {
    for (std::ptrdiff_t point = 0; point < batch.count; ++point) {
      const T* h = batch.gradient + point * batch.components;
      const std::ptrdiff_t offset = point * batch.internal_stride;
      const bool flat = options_.kinematics != Kinematics::k3D;
      Symmetric<T> stress;
      if (!StressOf(law, info_.finite ? GreenStrain(h, flat) : SmallStrain(h), batch.start + offset,
                    batch.internal + offset, stress))
        return false;
      T* flux = batch.flux + point * batch.components;
      for (int component = 0; component < kSolidComponents; ++component)
        flux[component] = stress[kEntryOfComponent[component]];
      if (!info_.finite) continue;
      if (!(VolumeRatio(h) > 0)) return false;
      AddFiniteStress(h, stress, flat, flux);
    }
    return true;
  }

  LawOptions options_;
  LawInfo info_;
};

}  // namespace matident
