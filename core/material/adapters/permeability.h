#pragma once

#include <vector>

#include "core/material/own_law.h"

namespace matident {

// Darcy's flux through the reference area is -K Grad p, where, with the porosity n0 at rest,
//   constant:    K = K0
//   Huyghe:      K = K0 ((J - 1) / n0 + 1)^2
//   Holmes-Mow:  K = J C^-1 K0 ((J - 1) / n0 + 1)^alpha exp(M (J^2 - 1) / 2), which is isotropic in space
//   spatial:     K = J C^-1 K0, which is constant in the deformed body
//   formula:     K = J C^-1 k(J), with the job's own k
enum class Permeability { kConstant, kHuyghe, kHolmesMow, kConstantSpatial, kFormula };

inline constexpr Dimension kPermeability{.length = 4, .force = -1, .time = -1};

struct PermeabilityLaw {
  Permeability kind;
  std::optional<LawFormula> formula;
};

inline std::vector<ParameterInfo> PermeabilityParameters(const PermeabilityLaw& stated) {
  if (stated.formula) return stated.formula->parameters;
  const Permeability law = stated.kind;
  std::vector<ParameterInfo> table = {{"K0", kPermeability, kPositive},
                                      // A fit may pass 1 where the data hardly feels n0.
                                      {"n0", kDimensionless, kPositive},
                                      {"M", kDimensionless, kNotNegative, 1},
                                      {"alpha", kDimensionless, kNotNegative, 1, 2.0}};
  // There the porosity only says when the pores are closed.
  if (law == Permeability::kConstantSpatial) table[1].fallback = 1;
  if (law != Permeability::kHolmesMow) table.resize(law == Permeability::kConstant ? 1 : 2);
  return table;
}

}  // namespace matident
