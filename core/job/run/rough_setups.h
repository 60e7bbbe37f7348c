#pragma once

#include "core/job/models/setup.h"

namespace matident {

// The job's experiments on linear elements, on which a search comes near the minimum for a quarter of the
// cost. `own` are their usual set-ups. Empty unless each is a nonlinear solid with a history that gains by
// this and does not lock.
std::vector<ExperimentSetup> RoughSetups(const ResolvedJob& job, std::span<const ExperimentSetup> own,
                                         const JobData& data);

}  // namespace matident
