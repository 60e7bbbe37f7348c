#pragma once

#include "core/material/law.h"

namespace matident {

// St Venant-Kirchhoff with one preferred axis: the last of the model, so y in 2D and z in 3D. An axial stress
// gives strain_radial = -nu_axial strain_axial, nu_radial acts within the plane of isotropy, and G_axial is
// the shear modulus of the planes that hold the axis.
template <typename T>
class TransverselyIsotropic {
 public:
  static LawInfo Describe(const LawOptions& /*options*/) {
    return {.summary = "St Venant-Kirchhoff with one preferred axis.",
            .parameters = {{"E_radial", kStress, kPositive},
                           {"E_axial", kStress, kPositive},
                           {"nu_radial", kDimensionless, {-1, 1}, 0.3},
                           {"nu_axial", kDimensionless, kAnyValue, 0.3},
                           {"G_axial", kStress, kPositive}},
            .linear = true,
            .finite = true,
            .isotropic = false};
  }

  TransverselyIsotropic(std::span<const T> p, const LawOptions& options, const PointContext& /*context*/)
      : axis_(options.kinematics == Kinematics::k3D       ? kZZ
              : options.kinematics == Kinematics::kColumn ? kXX
                                                          : kYY),
        plane_shear_(p[0] / (1.0 + p[2])),
        axial_shear_(2.0 * p[4]) {
    const T margin = 1.0 - p[2] - 2.0 * p[3] * p[3] * p[0] / p[1];
    stable_ = Holds(margin > 0.0);
    plane_ = 0.5 * (p[0] / margin - plane_shear_);
    coupling_ = p[0] * p[3] / margin;
    axial_ = p[1] * (1.0 - p[2]) / margin;
  }

  bool Stress(const Symmetric<T>& strain, const T* /*start*/, T* /*internal*/, Symmetric<T>& stress) const {
    const T area = Trace(strain) - strain[axis_];
    const T plane = plane_ * area + coupling_ * strain[axis_];
    for (int k = 0; k < 3; ++k)
      stress[k] = k == axis_ ? coupling_ * area + axial_ * strain[k] : plane + plane_shear_ * strain[k];
    const int across = axis_ == kZZ ? kXY : axis_ == kYY ? kXZ : kYZ;
    for (int k = 3; k < 6; ++k) stress[k] = (k == across ? plane_shear_ : axial_shear_) * strain[k];
    return stable_;
  }

 private:
  int axis_;
  T plane_shear_, axial_shear_, plane_, coupling_, axial_;
  bool stable_;
};

}  // namespace matident
