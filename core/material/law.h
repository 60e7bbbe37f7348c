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

#include <algorithm>
#include <span>
#include <string>
#include <vector>

#include "core/base/parameter.h"
#include "core/material/math/symmetric.h"

namespace matident {

// A column and a bar have one dimension. The column cannot strain across it, and the bar has no stress there.
enum class Kinematics { kColumn, kBar, kPlaneStress, kPlaneStrain, kAxisymmetric, k3D };

struct LawOptions {
  Kinematics kinematics = Kinematics::k3D;
  // As many as the job's parameters name.
  int branches = 0;
  int terms = 1;
  unsigned parts = 0;  // A bit for each of the law's optional parts.
};

struct LawInfo {
  const char* summary = "";
  std::vector<ParameterInfo> parameters;
  int internal_count = 0;
  bool linear = false;  // The stress is linear in the strain and the internal variables.
  // The law maps Green's strain to the second Piola-Kirchhoff stress, and holds at finite strain.
  bool finite = false;
  int parts = 0;         // How many it offers.
  bool yields = false;   // It has an elastic range, at whose border the tangent jumps.
  bool reduces = false;  // It meets plane stress by itself.
  bool serves_bars = false;

  // It has a history in which time plays no part.
  bool rate_independent() const {
    return yields && std::ranges::none_of(parameters, &ParameterInfo::viscous);
  }
};

inline const ParameterInfo kPoissonRatio{
    .name = "nu", .dimension = kDimensionless, .range = {-1, 0.5}, .typical = 0.3, .incompressible = 0.5};

// A modulus that may be zero or negative, and is about this share of the largest one.
inline ParameterInfo PartialModulus(std::string name, const Range& range, double share) {
  return {.name = std::move(name), .dimension = kStress, .range = range, .typical = share, .relative = true};
}

}  // namespace matident
