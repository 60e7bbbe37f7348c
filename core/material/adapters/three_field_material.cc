#include "core/material/adapters/three_field_material.h"

#include <vector>

#include "core/material/math/finite_strain.h"

namespace matident {
namespace {

class ThreeFieldMaterial final : public GenericMaterial<ThreeFieldMaterial> {
 public:
  ThreeFieldMaterial(std::unique_ptr<Material> law, Kinematics kinematics)
      : law_(std::move(law)), flat_(kinematics != Kinematics::k3D) {}

  MaterialTraits traits() const override {
    MaterialTraits traits = law_->traits();
    traits.slots = kThreeFieldSlots;
    return traits;
  }

  template <typename T>
  [[gnu::flatten]] bool Apply(const PointBatch<T>& batch) const {
    Scratch<T>& scratch = scratch_.Of<T>();
    scratch.gradient.resize(std::ptrdiff_t{batch.count} * batch.slots);
    scratch.cofactors.resize(batch.count);
    for (std::ptrdiff_t point = 0; point < batch.count; ++point) {
      const T* h = batch.gradient + point * batch.slots;
      T* seen = scratch.gradient.data() + point * batch.slots;
      const Volume<T> volume(h, flat_);
      if (!(volume.change > -1.0 && h[kVolumeSlot] > -1.0)) return false;
      // The scale s has s^3 - 1 = (theta - J) / J, which gives s - 1 with all its digits.
      const T scale = InverseCubeRoot((1.0 + volume.change) / (1.0 + h[kVolumeSlot]));
      const T excess =
          (h[kVolumeSlot] - volume.change) / ((1.0 + volume.change) * (1.0 + scale * (1.0 + scale)));
      for (int slot = 0; slot < kSolidSlots; ++slot) seen[slot] = scale * h[slot];
      for (int slot = 0; slot < kSolidSlots; slot += 4) seen[slot] += excess;
      seen[kPressureSlot] = scale;
      seen[kVolumeSlot] = volume.change;
      scratch.cofactors[point] = volume.cofactors;
    }
    PointBatch<T> inner = batch;
    inner.gradient = scratch.gradient.data();
    if (!law_->Update(inner)) return false;
    for (std::ptrdiff_t point = 0; point < batch.count; ++point) {
      const T* h = batch.gradient + point * batch.slots;
      const T* seen = scratch.gradient.data() + point * batch.slots;
      T* flux = batch.flux + point * batch.slots;
      T mean = flux[0] + flux[4] + flux[8];
      for (int slot = 0; slot < kSolidSlots; ++slot) mean += flux[slot] * seen[slot];
      mean = mean * (1.0 / 3);
      const T pressure = h[kPressureSlot] - mean / (1.0 + seen[kVolumeSlot]);
      for (int slot = 0; slot < kSolidSlots; ++slot)
        flux[slot] = seen[kPressureSlot] * flux[slot] + pressure * scratch.cofactors[point][slot];
      flux[kPressureSlot] = seen[kVolumeSlot] - h[kVolumeSlot];
      flux[kVolumeSlot] = mean / (1.0 + h[kVolumeSlot]) - h[kPressureSlot];
    }
    return true;
  }

 private:
  template <typename T>
  struct Scratch {
    std::vector<T> gradient;  // What the law sees. The two further slots hold the scale and J - 1.
    std::vector<std::array<T, 9>> cofactors;
  };

  std::unique_ptr<Material> law_;
  bool flat_;
  mutable PerNumber<Scratch> scratch_;
};

}  // namespace

std::unique_ptr<Material> MakeThreeFieldMaterial(std::unique_ptr<Material> law, Kinematics kinematics) {
  return std::make_unique<ThreeFieldMaterial>(std::move(law), kinematics);
}

}  // namespace matident
