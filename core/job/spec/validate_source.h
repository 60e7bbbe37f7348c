#pragma once

#include <string>

#include "matident/v1/job.pb.h"
#include "core/job/spec/resolved_job.h"

namespace matident {

// The entry `name` of an experiment's data. Throws InputError.
void ValidateSource(const ResolvedJob& job, int experiment, const std::string& name);

}  // namespace matident
