#pragma once

#include "core/material/laws/isotropic_elastic.h"

namespace matident {

// Hooke's law between Green's strain and the second Piola-Kirchhoff stress. A column feels only the confined
// modulus C = E (1 - nu) / ((1 + nu) (1 - 2 nu)), so that is its one parameter.
template <typename T>
class StVenantKirchhoff : public IsotropicElastic<T> {
 public:
  static LawInfo Describe(const LawOptions& options) {
    LawInfo info = IsotropicElastic<T>::Describe(options);
    if (options.kinematics == Kinematics::kColumn) info.parameters = {{"C", kStress, kPositive}};
    info.summary = "Hooke's law for large rotations and moderate strains.";
    info.finite = true;
    return info;
  }

  StVenantKirchhoff(std::span<const T> p, const LawOptions& options, const PointContext& context)
      : IsotropicElastic<T>(std::array{p[0], options.kinematics == Kinematics::kColumn ? T(0) : p[1]},
                            options, context) {}
};

}  // namespace matident
