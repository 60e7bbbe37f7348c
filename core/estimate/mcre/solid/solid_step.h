#pragma once

#include "core/estimate/mcre/solid/solid_spaces.h"

namespace matident {

// One time step of a relaxed solid, with its unknowns x:
//
//     displacements = given + motions x
//     imbalance     = tests' (internal forces - loads - forces x)
//     misfits       = roots * (shown x - targets)
struct SolidStep {
  double time = 0;
  int frame = -1;  // Its sample of the measure, if it has one.
  const StepSpace* space = nullptr;
  Vector given, loads;
  // The rows are a frame's values, then the corrections of the loads, then the penalties.
  const SparseMatrix* shown = nullptr;
  Vector targets, roots;
  Index first_unknown = 0, first_misfit = 0;  // Among those of all steps.
};

}  // namespace matident
