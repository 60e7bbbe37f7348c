// What a material law is made of. A law is a class template on its number type T, with
//
//   static LawInfo Describe(const LawOptions&);
//   Law(std::span<const T> parameters, const LawOptions&, const PointContext&);
//   bool Stress(const Symmetric<T>& strain, const T* start, T* internal, Symmetric<T>& stress) const;
//
// `parameters` follow the table of Describe. Stress does one implicit stage: it finds the internal variables
// for which internal = start + step * rate(strain, internal), where the context's step may be zero. Internal
// variables are zero at rest. It returns false where the law has no answer. Derivatives come from running the
// same code on dual numbers, and its UMAT from running it on traced ones, so it decides as number.h says.
#pragma once

#include <algorithm>
#include <span>
#include <string>
#include <vector>

#include "core/base/parameter.h"
#include "core/material/math/symmetric.h"
#include "core/material/own_law.h"
#include "core/material/temperature_law.h"

namespace matident {

// A column and a bar have one dimension. The column cannot strain across it, and the bar has no stress there.
enum class Kinematics { kColumn, kBar, kPlaneStress, kPlaneStrain, kAxisymmetric, k3D };

// What a law knows of an implicit stage, besides the strain and its own variables.
struct PointContext {
  double step = 0;
  double time = 0;                    // At the end of the stage.
  std::optional<double> temperature;  // In kelvins. Without one, a law is at its reference temperature.
  double warming = 0;                 // Since the test began.
};

// Which form of a law is meant.
struct LawOptions {
  Kinematics kinematics = Kinematics::k3D;
  int branches = 0;    // Maxwell elements or back stresses.
  int terms = 1;       // Of a series, such as Ogden's.
  unsigned parts = 0;  // A bit for each of LawInfo::parts.
  bool logarithmic =
      false;         // A law for small strain gets the logarithmic strain, and so holds at finite strain.
  int prony = 0;     // The terms of a Prony series on a hyperelastic law.
  int networks = 0;  // Of Bergström and Boyce.
  TemperatureLaw temperature;
  std::shared_ptr<const OwnLaw> own;  // Null unless the job states a part itself.

  // Null without it.
  template <typename Part>
  const Part* Own(std::optional<Part> OwnLaw::*part) const {
    const std::optional<Part>* stated = own ? &((*own).*part) : nullptr;
    return stated != nullptr && stated->has_value() ? &**stated : nullptr;
  }

  // With every part, and one of each thing that can be counted.
  static LawOptions Richest(Kinematics kinematics = Kinematics::k3D) {
    return {.kinematics = kinematics, .branches = 1, .parts = ~0U, .prony = 1, .networks = 1};
  }
};

// One row of a law's table of internal variables, which follow each other at each point.
struct InternalVariable {
  std::string name;
  int size = 1;
  // A change of this size counts as much as a strain of 1 in the error of a time step.
  double scale = 1;
  // A second-order scheme starts a stage from an extrapolation of the state. That is wrong for a largest
  // value so far, and for any variable that must stay a physical state.
  bool extrapolable = true;
};

inline InternalVariable PronyVariable(int number) { return {"relaxed_stress" + std::to_string(number), 6}; }

inline int CountOf(std::span<const InternalVariable> internals) {
  int count = 0;
  for (const InternalVariable& variable : internals) count += variable.size;
  return count;
}

// A place on a flow curve.
struct FlowPoint {
  double plastic_strain;
  double rate = 0;
  bool uniaxial = true;  // Else it is the size of the yield surface, without back stresses and anisotropy.
};

struct LawInfo {
  const char* summary = "";
  std::vector<ParameterInfo> parameters;
  std::vector<InternalVariable> internals;
  // The stress is linear in the strain and the internal variables, with factors that depend on the parameters
  // and the step alone. Solvers keep the tangent of such a law, so one that reads the time or the temperature
  // is not linear.
  bool linear = false;
  // It holds at finite strain. A law that says so itself maps Green's strain to the second Piola-Kirchhoff
  // stress.
  bool finite = false;
  std::vector<std::string> parts;  // The optional ones, as a job names them.
  bool yields = false;             // It has an elastic range, at whose border the tangent jumps.
  bool symmetric =
      true;              // Its tangent is, or so nearly that Newton's method converges on the symmetric part.
  bool softens = false;  // Its tangent may be indefinite in states that a test passes through.
  bool meets_plane_stress = false;  // By itself, and needs no adapter for that.
  bool serves_bars = false;
  // Of a law that yields, whose first internal variable is then the equivalent plastic strain. It leaves out
  // any heating.
  double (*flow_stress)(std::span<const double> parameters, const LawOptions&, const FlowPoint&) = nullptr;
  // At rest, of a rubber whose energy depends on the first invariant alone.
  double (*shear_modulus)(std::span<const double> parameters) = nullptr;
  bool isotropic = true;
  // It is a user's routine, of whose parameters and parts nothing is known.
  bool opaque = false;
  // It is Hooke's law with a modulus that has a linear memory, and its last parameter is the Poisson ratio.
  bool separable = false;
  bool reads_rate = false;  // It depends on the rate, though no parameter says so.

  bool viscous() const { return reads_rate || std::ranges::any_of(parameters, &ParameterInfo::viscous); }
  bool hyperelastic() const { return finite && !yields && !opaque; }
  // It has a history in which time plays no part.
  bool rate_independent() const { return yields && !viscous(); }
  bool extrapolable() const { return std::ranges::all_of(internals, &InternalVariable::extrapolable); }
};

inline const ParameterInfo kPoissonRatio{.name = "nu",
                                         .dimension = kDimensionless,
                                         .range = {-1, 0.5},
                                         .typical = 0.3,
                                         .incompressible = 0.5,
                                         .guess = {StartGuess::Of::kOne, 0.3}};

// A modulus that may be zero or negative, and is about this fraction of the largest one.
inline ParameterInfo PartialModulus(std::string name, const Range& range, double fraction) {
  return {
      .name = std::move(name), .dimension = kStress, .range = range, .typical = fraction, .relative = true};
}

}  // namespace matident
