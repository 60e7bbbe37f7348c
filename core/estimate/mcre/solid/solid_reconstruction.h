#pragma once

#include "core/estimate/mcre/reconstruction.h"
#include "core/estimate/mcre/solid/relaxed_solid.h"

namespace matident {

// What the last local stage of a relaxed solid has found.
struct SolidSolution {
  const ContinuumSetup& solid;
  const CellShare& share;
  const SolidSpaces& spaces;
  std::span<const SolidStep> steps;
  const RelaxedSolid& relaxed;
  LawHistory& law;
  const TangentLaw& tangent;
  ErrorNorm& norm;
};

// Adds the maps of the error and of the balanced stress, and the forces on the unknown edges. Of the frames
// it keeps so many that a map has about `most_values`. Collective.
void AddSolidFields(const SolidSolution& solution, size_t most_values, Reconstruction& found);

}  // namespace matident
