// The kinematics of one increment, as Abaqus/Standard hands them to a UMAT.
#pragma once

#include <Eigen/LU>

#include "core/base/matrix.h"
#include "core/umat/exchange.h"

namespace matident {

using Tensor3 = Eigen::Matrix3d;
using AbaqusTensor = std::array<double, 6>;

inline constexpr double kEngineeringShear = 2;

// `shear_factor` is 1 for a stress.
inline Tensor3 FromAbaqus(const AbaqusTensor& t, double shear_factor) {
  const double xy = t[3] / shear_factor, xz = t[4] / shear_factor, yz = t[5] / shear_factor;
  return Tensor3{{t[0], xy, xz}, {xy, t[1], yz}, {xz, yz, t[2]}};
}

// Of the symmetric part.
inline AbaqusTensor ToAbaqus(const Tensor3& t, double shear_factor) {
  const double half = shear_factor / 2;
  return {t(0, 0),
          t(1, 1),
          t(2, 2),
          half * (t(0, 1) + t(1, 0)),
          half * (t(0, 2) + t(2, 0)),
          half * (t(1, 2) + t(2, 1))};
}

// The call holds the stress and the strain at the start. `after` is the displacement gradient at the end.
inline void SetSmallIncrement(const Tensor3& after, RoutineCall& call) {
  call.strain_change = ToAbaqus(after, kEngineeringShear);
  for (int k = 0; k < 6; ++k) call.strain_change[k] -= call.strain[k];
  call.rotation = call.gradient_before = call.gradient_after = {1, 0, 0, 0, 1, 0, 0, 0, 1};
}

// After Hughes and Winget (1980), with the gradient of the increment in its middle, D + W:
//
//     DROT = (1 - W / 2)^-1 (1 + W / 2)      DSTRAN = D + D^3 / 12
//
// The second term makes that the logarithm of a stretch. The stress and the strain at the start are turned by
// DROT.
inline void SetFiniteIncrement(const Tensor3& before, const Tensor3& after, RoutineCall& call) {
  const Tensor3 one = Tensor3::Identity();
  const Tensor3 gradient = (after - before) * (one + (after + before) / 2).inverse();
  const Tensor3 stretching = (gradient + gradient.transpose()) / 2, half_spin = (gradient - stretching) / 2;
  // The same, without an inverse.
  const Tensor3 rotation = one + 2 / (1 + half_spin.squaredNorm() / 2) * (half_spin + half_spin * half_spin);
  const auto turn = [&](AbaqusTensor& tensor, double shear_factor) {
    tensor = ToAbaqus(rotation * FromAbaqus(tensor, shear_factor) * rotation.transpose(), shear_factor);
  };
  turn(call.stress, 1);
  turn(call.strain, kEngineeringShear);
  call.strain_change = ToAbaqus(stretching + stretching * stretching * stretching / 12, kEngineeringShear);
  Tensor3::Map(call.rotation.data()) = rotation;
  Tensor3::Map(call.gradient_before.data()) = one + before;
  Tensor3::Map(call.gradient_after.data()) = one + after;
}

// Abaqus never calls with DTIME = 0, and routines divide by it.
inline constexpr double kInstant = 1e-6;

// A call that starts from rest, but for its PROPS, its STATEV and its kinematics.
inline RoutineCall FirstCall(double step) { return {.step = step, .increment = 1, .step_ratio = 1e30}; }

}  // namespace matident
