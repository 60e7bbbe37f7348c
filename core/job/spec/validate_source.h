#pragma once

#include <string>

#include "matident/v1/job.pb.h"

namespace matident {

// The entry `name` of an experiment's data. Throws InputError.
void ValidateSource(const v1::JobSpec& spec, int experiment, const std::string& name);

}  // namespace matident
