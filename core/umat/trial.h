// A routine says nothing of itself, so it is tried on a few short paths before a fit.
#pragma once

#include <optional>
#include <span>

#include "core/material/own_law.h"
#include "core/umat/routine.h"

namespace matident {

struct RoutineTrial {
  bool reads_gradient;  // Its stress comes from DFGRD1, as a rubber's does.
  RoutineForm::Behaviour behaviour;
  // The largest error of DDSDDE along the path, over the size of the true tangent.
  double tangent_error;
  bool first_order;  // Its own error in time falls only as the step does, as that of backward Euler.
};

// Also sets the routine's habits. It is tried at finite strain if `finite` says so, or else if it reads
// DFGRD1. Throws RoutineFailure, and an InputError if it gives no stress.
RoutineTrial TryRoutine(Routine& routine, std::span<const double> props, std::optional<bool> finite);

}  // namespace matident
