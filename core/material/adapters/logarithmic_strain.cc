#include "core/material/adapters/logarithmic_strain.h"

#include <algorithm>
#include <vector>

#include "core/material/math/principal_strain.h"

namespace matident {
namespace {

class LogarithmicMaterial final : public GenericMaterial<LogarithmicMaterial> {
 public:
  LogarithmicMaterial(std::unique_ptr<Material> law, Kinematics kinematics)
      : law_(std::move(law)), flat_(kinematics != Kinematics::k3D) {}

  MaterialTraits traits() const override {
    MaterialTraits traits = law_->traits();
    traits.finite = true;
    traits.linear = false;
    return traits;
  }

  template <typename T>
  bool Apply(const PointBatch<T>& batch) const {
    auto& [strains, principals] = scratch_.Of<T>();
    strains.resize(std::ptrdiff_t{batch.count} * batch.components);
    principals.clear();
    for (std::ptrdiff_t point = 0; point < batch.count; ++point) {
      const T* h = batch.gradient + point * batch.components;
      if (!(VolumeRatio(h) > 0)) return false;
      Spread(principals.emplace_back(h, flat_).Logarithm(), &strains[point * batch.components]);
    }
    PointBatch<T> inner = batch;
    inner.gradient = strains.data();
    if (!law_->Update(inner)) return false;
    for (std::ptrdiff_t point = 0; point < batch.count; ++point) {
      T* flux = batch.flux + point * batch.components;
      const Symmetric<T> stress =
          principals[point].SecondPiolaKirchhoff({flux[0], flux[4], flux[8], flux[1], flux[5], flux[2]});
      Spread(stress, flux);
      AddFiniteStress(batch.gradient + point * batch.components, stress, flat_, flux);
    }
    return true;
  }

 private:
  template <typename T>
  struct Scratch {
    std::vector<T> strains;
    std::vector<PrincipalStrain<T>> principals;
  };

  template <typename T>
  static void Spread(const Symmetric<T>& tensor, T* components) {
    for (int component = 0; component < kSolidComponents; ++component)
      components[component] = tensor[kEntryOfComponent[component]];
  }

  std::unique_ptr<Material> law_;
  bool flat_;
  mutable PerNumber<Scratch> scratch_;
};

}  // namespace

std::unique_ptr<Material> InLogarithmicStrain(std::unique_ptr<Material> material, Kinematics kinematics) {
  return std::make_unique<LogarithmicMaterial>(std::move(material), kinematics);
}

}  // namespace matident
