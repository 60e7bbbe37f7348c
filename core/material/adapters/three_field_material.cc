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
    traits.components = kThreeFieldComponents;
    return traits;
  }

  template <typename T>
  [[gnu::flatten]] bool Apply(const PointBatch<T>& batch) const {
    Scratch<T>& scratch = scratch_.Of<T>();
    scratch.gradient.resize(std::ptrdiff_t{batch.count} * batch.components);
    scratch.cofactors.resize(batch.count);
    for (std::ptrdiff_t point = 0; point < batch.count; ++point) {
      const T* h = batch.gradient + point * batch.components;
      T* seen = scratch.gradient.data() + point * batch.components;
      const Volume<T> volume(h, flat_);
      if (!(volume.change > -1.0 && h[kVolumeComponent] > -1.0)) return false;
      // The scale s has s^3 - 1 = (theta - J) / J, which gives s - 1 with all its digits.
      const T scale = InverseCubeRoot((1.0 + volume.change) / (1.0 + h[kVolumeComponent]));
      const T excess =
          (h[kVolumeComponent] - volume.change) / ((1.0 + volume.change) * (1.0 + scale * (1.0 + scale)));
      for (int component = 0; component < kSolidComponents; ++component)
        seen[component] = scale * h[component];
      for (int component = 0; component < kSolidComponents; component += 4) seen[component] += excess;
      seen[kPressureComponent] = scale;
      seen[kVolumeComponent] = volume.change;
      scratch.cofactors[point] = volume.cofactors;
    }
    PointBatch<T> inner = batch;
    inner.gradient = scratch.gradient.data();
    if (!law_->Update(inner)) return false;
    for (std::ptrdiff_t point = 0; point < batch.count; ++point) {
      const T* h = batch.gradient + point * batch.components;
      const T* seen = scratch.gradient.data() + point * batch.components;
      T* flux = batch.flux + point * batch.components;
      T mean = flux[0] + flux[4] + flux[8];
      for (int component = 0; component < kSolidComponents; ++component)
        mean += flux[component] * seen[component];
      mean = mean * (1.0 / 3);
      const T pressure = h[kPressureComponent] - mean / (1.0 + seen[kVolumeComponent]);
      for (int component = 0; component < kSolidComponents; ++component)
        flux[component] =
            seen[kPressureComponent] * flux[component] + pressure * scratch.cofactors[point][component];
      flux[kPressureComponent] = seen[kVolumeComponent] - h[kVolumeComponent];
      flux[kVolumeComponent] = mean / (1.0 + h[kVolumeComponent]) - h[kPressureComponent];
    }
    return true;
  }

 private:
  template <typename T>
  struct Scratch {
    std::vector<T> gradient;  // What the law sees. The two further components hold the scale and J - 1.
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
