#include "core/material/material.h"

#include "core/material/adapters/law_material.h"
#include "core/material/adapters/logarithmic_strain.h"
#include "core/material/adapters/plane_stress.h"
#include "core/material/adapters/prony_material.h"
#include "core/material/adapters/start_gradient.h"
#include "core/material/adapters/thermal_material.h"
#include "core/material/visit_law.h"
#include "core/umat/routine_material.h"

namespace matident {

std::unique_ptr<Material> Adapt(std::unique_ptr<Material> material, Kinematics kinematics) {
  if (material->traits().needs_start_gradient) material = WithStartGradient(std::move(material));
  if (kinematics == Kinematics::kPlaneStress && !material->traits().meets_plane_stress)
    material = InPlaneStress(std::move(material));
  return material;
}

std::unique_ptr<Material> MakeMaterial(const std::string& law, const LawOptions& options) {
  std::unique_ptr<Material> material;
  if (law == kRoutineLaw) {
    material = MakeRoutineMaterial(*options.Own(&OwnLaw::routine));
  } else {
    VisitLaw(law, [&]<template <typename> class Law>() {
      material = std::make_unique<LawMaterial<Law>>(options);
    });
  }
  if (options.logarithmic) material = InLogarithmicStrain(std::move(material), options.kinematics);
  const LawInfo described = DescribeLaw(law, options);
  std::span<const ParameterInfo> table = described.parameters;
  table = table.first(table.size() - options.temperature.count());
  if (described.hyperelastic() && options.prony > 0)
    material = WithPronySeries(std::move(material), table.first(table.size() - size_t{2} * options.prony),
                               options.prony, options.kinematics);
  if (options.temperature.acts())
    material = UnderTemperature(std::move(material), table, options.temperature);
  return Adapt(std::move(material), options.kinematics);
}

}  // namespace matident
