#pragma once

#include <vector>

#include "core/model/equations_setup.h"
#include "matident/v1/job.pb.h"

namespace matident {

// A job's equations without their inputs' signals, and the table of the parameters that they name.
struct ResolvedEquations {
  EquationsSetup setup;
  std::vector<ParameterInfo> parameters;

  // Throws InputError.
  explicit ResolvedEquations(const v1::JobSpec& spec);
};

}  // namespace matident
