// The parts of a law that a job states itself. docs/own-laws.md has them as the user sees them.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "core/base/parameter.h"
#include "core/formula/bound_formula.h"

namespace matident {

// A formula, with the rows that it adds to a law's table.
struct LawFormula {
  BoundFormula function;
  std::vector<ParameterInfo> parameters;
};

// An energy for each undeformed volume. All arguments but J are those of Cb = J^(-2/3) C. With the fibres a
// and b:  I4 = a.Cb a,  I5 = a.Cb^2 a,  I6 = b.Cb b,  I7 = b.Cb^2 b,  I8 = a.Cb b.
struct EnergyFormula : LawFormula {
  enum Argument { kI1, kI2, kI4, kI5, kI6, kI7, kI8, kJ, kL1, kL2, kL3, kArguments };

  explicit EnergyFormula(LawFormula formula) : LawFormula(std::move(formula)) {
    for (int argument = 0; argument < kArguments; ++argument)
      read_ |= function.Reads(argument) ? 1U << argument : 0;
  }

  // Whether it reads any of the arguments from `first` to `last`.
  bool Reads(Argument first, Argument last) const { return (read_ & ((2U << last) - (1U << first))) != 0; }
  bool Reads(Argument argument) const { return Reads(argument, argument); }

  // The positions of the fibres' angles among the parameters. Without its own, b mirrors a.
  int angle = -1, second_angle = -1;

 private:
  unsigned read_ = 0;
};

// The arguments of a hardening curve, of a flow rule, and of a permeability.
enum HardeningArgument { kPlasticStrain, kPlasticRate, kYoungsModulus };
enum FlowArgument { kOverstress };
enum PermeabilityArgument { kVolumeRatio };

// An Abaqus UMAT, as far as a job tells of it.
struct RoutineForm {
  // In the order of job.proto.
  enum class Behaviour { kUnknown, kElastic, kPlastic, kViscoelastic, kViscoplastic };

  std::vector<Coefficient> props;
  std::vector<ParameterInfo> parameters;
  int state_count = 0;
  bool finite = true;
  Behaviour behaviour = Behaviour::kUnknown;

  // Until a worker has tried it, a routine passes for plastic, which rules out the fewest tests.
  bool yields() const { return behaviour != Behaviour::kElastic && behaviour != Behaviour::kViscoelastic; }
  bool viscous() const { return behaviour >= Behaviour::kViscoelastic; }
};

struct OwnLaw {
  std::optional<EnergyFormula> energy;
  std::optional<LawFormula> hardening, flow;
  std::optional<RoutineForm> routine;
};

// In place of a name of LawNames().
inline constexpr const char* kEnergyLaw = "energy";
inline constexpr const char* kRoutineLaw = "umat";

}  // namespace matident
