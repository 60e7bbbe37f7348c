// What a material law is made of. A law is a class template on its number type T, with
//
//   static LawInfo Describe(const LawOptions&);
//   Law(std::span<const T> parameters, const LawOptions&, double step);
//   bool Stress(const Symmetric<T>& strain, const T* start, T* internal, Symmetric<T>& stress) const;
//
// `parameters` follow the table of Describe. Stress does one implicit stage: it finds the internal variables
// for which internal = start + step * rate(strain, internal), where `step` may be zero. Internal variables
// are strains, and zero at rest. It returns false where the law has no answer. Derivatives come from running
// the same code on dual numbers.
#pragma once

#include <span>
#include <string>
#include <vector>

#include "core/base/parameter.h"
#include "core/material/symmetric.h"

namespace matident {

// A column has one dimension, and cannot strain across it.
enum class Kinematics { kColumn, kPlaneStress, kPlaneStrain, kAxisymmetric, k3D };

struct LawOptions {
  Kinematics kinematics = Kinematics::k3D;
  int branches = 1;  // The highest number that ends a parameter's name in the job.
};

struct LawInfo {
  std::vector<ParameterInfo> parameters;
  int internal_count = 0;
  bool linear = false;  // The stress is linear in the strain and the internal variables.
  // The law maps Green's strain to the second Piola-Kirchhoff stress, and holds at finite strain.
  bool finite = false;
};

inline const ParameterInfo kPoissonRatio{"nu", kDimensionless, {-1, 0.5}, 0.3};

}  // namespace matident
