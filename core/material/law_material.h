#pragma once

#include "core/material/material.h"
#include "core/material/plane_stress.h"

namespace matident {

// Makes a Material of a law.
template <template <typename> class Law>
class LawMaterial final : public Material {
 public:
  explicit LawMaterial(const LawOptions& options)
      : options_(options), info_(Law<double>::Describe(options)) {}

  const LawInfo& info() const override { return info_; }
  bool Update(const PointBatch<double>& batch) const override { return Dispatch(batch); }
  bool Update(const PointBatch<Dual>& batch) const override { return Dispatch(batch); }

 private:
  template <typename T>
  bool Dispatch(const PointBatch<T>& batch) const {
    if (options_.kinematics == Kinematics::kPlaneStress) {
      return UpdatePoints(PlaneStress<Law, T>(batch.parameters, options_, batch.step, info_), batch);
    }
    return UpdatePoints(Law<T>(batch.parameters, options_, batch.step), batch);
  }

  // Without flattening, the compiler leaves most operations on dual numbers as calls.
  template <typename Point, typename T>
  [[gnu::flatten]] bool UpdatePoints(Point law, const PointBatch<T>& batch) const {
    constexpr std::array<int, kGradientSlots> kEntry = {kXX, kXY, kXZ, kXY, kYY, kYZ, kXZ, kYZ, kZZ};
    for (std::ptrdiff_t point = 0; point < batch.count; ++point) {
      const T* h = batch.gradient + point * kGradientSlots;
      const Symmetric<T> strain = {
          h[0], h[4], h[8], 0.5 * (h[1] + h[3]), 0.5 * (h[5] + h[7]), 0.5 * (h[2] + h[6])};
      const std::ptrdiff_t offset = point * info_.internal_count;
      Symmetric<T> stress;
      if (!law.Stress(strain, batch.start + offset, batch.internal + offset, stress)) return false;
      for (int slot = 0; slot < kGradientSlots; ++slot)
        batch.flux[point * kGradientSlots + slot] = stress[kEntry[slot]];
    }
    return true;
  }

  LawOptions options_;
  LawInfo info_;
};

}  // namespace matident
