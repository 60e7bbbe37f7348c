#pragma once

#include <string>

#include "core/job/spec/resolved_job.h"
#include "matident/v1/job.pb.h"

namespace matident {

// The entry `name` of an experiment's data. Throws InputError.
void ValidateSource(const ResolvedJob& job, int experiment, const std::string& name);

}  // namespace matident
