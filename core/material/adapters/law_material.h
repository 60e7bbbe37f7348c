#pragma once

#include "core/material/adapters/plane_stress.h"
#include "core/material/material.h"
#include "core/material/math/finite_strain.h"

namespace matident {

// Makes a Material of a law.
template <template <typename> class Law>
class LawMaterial final : public GenericMaterial<LawMaterial<Law>> {
 public:
  explicit LawMaterial(const LawOptions& options)
      : options_(options), info_(Law<double>::Describe(options)) {}

  MaterialTraits traits() const override {
    return {.internal_count = info_.internal_count,
            .linear = info_.linear && !info_.finite,
            .finite = info_.finite,
            .yields = info_.yields,
            .rate_independent = info_.rate_independent()};
  }

  template <typename T>
  bool Apply(const PointBatch<T>& batch) const {
    if (options_.kinematics == Kinematics::kPlaneStress && !info_.reduces) {
      PlaneStress<Law, T> law(batch.parameters, options_, batch.step, info_);
      return UpdatePoints([&](auto&&... arguments) { return law.Stress(arguments...); }, batch);
    }
    const Law<T> law(batch.parameters, options_, batch.step);
    return UpdatePoints([&](auto&&... arguments) { return StressOf(law, arguments...); }, batch);
  }

 private:
  template <typename Stress, typename T>
  [[gnu::flatten]] bool UpdatePoints(const Stress& stress_of, const PointBatch<T>& batch) const {
    for (std::ptrdiff_t point = 0; point < batch.count; ++point) {
      const T* h = batch.gradient + point * batch.slots;
      const std::ptrdiff_t offset = point * batch.internal_stride;
      const bool flat = options_.kinematics != Kinematics::k3D;
      Symmetric<T> stress;
      if (!stress_of(info_.finite ? GreenStrain(h, flat) : SmallStrain(h), batch.start + offset,
                     batch.internal + offset, stress))
        return false;
      T* flux = batch.flux + point * batch.slots;
      for (int slot = 0; slot < kSolidSlots; ++slot) flux[slot] = stress[kEntryOfSlot[slot]];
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
