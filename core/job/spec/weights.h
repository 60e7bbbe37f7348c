// What a job says of its measures' weights.
#pragma once

#include "core/job/spec/resolved_job.h"

namespace matident {

// Whether its `noise` is a rule that gives a weight, and no noise.
bool IsWeightedByRule(const v1::Measure& measure);
// Whether model error may lower a measure's weight, unless `solver.reweight` forbids it.
bool AllowsReweighting(const ResolvedJob& job);

}  // namespace matident
