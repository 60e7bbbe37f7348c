#pragma once

#include <span>
#include <vector>

#include "core/base/parameter.h"
#include "core/job/spec/resolved_job.h"
#include "matident/v1/job.pb.h"

namespace matident {

struct StagePlan {
  v1::Part part = v1::PART_ALL;
  std::vector<int> free;
  std::vector<int> experiments;  // Empty for all.
};

// The job's stages, or the one that a job without any has. Throws InputError.
std::vector<StagePlan> PlanStages(const ResolvedJob& job, std::span<const Parameter> parameters);

}  // namespace matident
