#pragma once

#include "core/job/spec/resolved_job.h"

namespace matident {

// The keys that correct an experiment's columns, weight its measures and loads, and leave rows out. Throws
// InputError.
void ValidateCorrections(const ResolvedJob& job, const ResolvedExperiment& resolved);

// Refuses the fitted correction or clock offset at `key`, unless this job can fit one.
void RequireFittedCorrections(const ResolvedJob& job, const v1::Experiment& experiment,
                              const std::string& key);

}  // namespace matident
