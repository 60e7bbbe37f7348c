#pragma once

#include "core/job/spec/resolved_job.h"

namespace matident {

// An experiment's data, loads and measures, against the record of its kind of model. Throws InputError.
void ValidateExperiment(const ResolvedJob& job, const ResolvedExperiment& experiment);

}  // namespace matident
