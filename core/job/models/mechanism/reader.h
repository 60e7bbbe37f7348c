#pragma once

#include <string>
#include <vector>

#include "core/base/parameter.h"
#include "core/model/mechanism_setup.h"
#include "matident/v1/job.pb.h"

namespace matident {

// A job's mechanism without its loads, and the table of the parameters that it names.
struct ResolvedMechanism {
  MechanismSetup setup;
  std::vector<ParameterInfo> parameters;

  // Throws InputError, as does the next.
  explicit ResolvedMechanism(const v1::JobSpec& spec);
};

int MassNamed(const MechanismSetup& setup, const std::string& name, const std::string& key);

}  // namespace matident
