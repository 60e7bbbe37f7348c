#pragma once

#include <numbers>

#include "core/material/law.h"

namespace matident {

// Engineering constants, where a stress along i gives strain_j = -nu_ij strain_i. Axis 1 lies at `angle`
// from x toward y, and axis 3 is z. A 2D model has only the constants that act in it.
template <typename T>
class OrthotropicElastic {
 public:
  static LawInfo Describe(const LawOptions& options) {
    const auto modulus = [](const char* name) { return ParameterInfo{name, kStress, kPositive}; };
    const auto ratio = [](const char* name) { return ParameterInfo{name, kDimensionless, kAnyValue, 0.3}; };
    LawInfo info{.summary = "Hooke's law with three axes, in engineering constants.",
                 .parameters = {modulus("E1"), modulus("E2"), ratio("nu12"), modulus("G12"), modulus("E3"),
                                ratio("nu13"), ratio("nu23"), modulus("G13"), modulus("G23")},
                 .linear = true};
    info.parameters.resize(options.kinematics == Kinematics::k3D            ? 9
                           : options.kinematics == Kinematics::kPlaneStress ? 4
                                                                            : 7);
    info.parameters.push_back({"angle", kAngle, kAnyValue, 30, 0.0});
    info.isotropic = false;
    return info;
  }

  OrthotropicElastic(std::span<const T> p, const LawOptions& options, const PointContext& /*context*/) {
    using std::cos, std::sin;
    const bool thin = options.kinematics == Kinematics::kPlaneStress;
    const bool solid = options.kinematics == Kinematics::k3D;
    // The compliance of the normal components, as a symmetric matrix.
    const Symmetric<T> compliance = {1.0 / p[0],
                                     1.0 / p[1],
                                     1.0 / p[thin ? 1 : 4],
                                     -p[2] / p[0],
                                     thin ? T(0) : -p[6] / p[1],
                                     thin ? T(0) : -p[5] / p[0]};
    normal_ = Cofactors(compliance);
    const T determinant = Determinant(compliance, normal_);
    stable_ = Holds(normal_[kZZ] > 0.0 && determinant > 0.0);
    for (T& entry : normal_) entry /= determinant;
    shear_ = {2.0 * p[3], 2.0 * p[solid ? 8 : 3], 2.0 * p[solid ? 7 : 3]};
    const T angle = p.back() * (std::numbers::pi / 180);
    cos_ = cos(angle);
    sin_ = sin(angle);
  }

  bool Stress(const Symmetric<T>& strain, const T* /*start*/, T* /*internal*/, Symmetric<T>& stress) const {
    const Symmetric<T> e = Rotate(strain, cos_, sin_);
    const Symmetric<T>& c = normal_;
    stress = Rotate<T>({c[kXX] * e[kXX] + c[kXY] * e[kYY] + c[kXZ] * e[kZZ],
                        c[kXY] * e[kXX] + c[kYY] * e[kYY] + c[kYZ] * e[kZZ],
                        c[kXZ] * e[kXX] + c[kYZ] * e[kYY] + c[kZZ] * e[kZZ], shear_[0] * e[kXY],
                        shear_[1] * e[kYZ], shear_[2] * e[kXZ]},
                       cos_, -sin_);
    return stable_;
  }

 private:
  Symmetric<T> normal_;
  std::array<T, 3> shear_;
  T cos_, sin_;
  bool stable_;
};

}  // namespace matident
