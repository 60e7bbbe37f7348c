// A job's tool, for a closed form and for a mesh alike.
#pragma once

#include <string>

#include "core/fem/surface/tool.h"
#include "core/job/models/experiment_context.h"
#include "matident/v1/job.pb.h"

namespace matident {

// That it has the sizes of its shape, and no others. Throws InputError.
void CheckToolSizes(const v1::Tool& tool, const std::string& key);
ToolProfile ProfileOf(const v1::Tool& tool);
// Its shape and sizes, as a job has them.
std::string ToolText(const v1::Tool& tool);

// The depths at which a tool first touches, and at which it has passed through the specimen.
struct DepthRange {
  double touching, through;
};

// Refuses a whole record that stays short of that range or goes beyond it, unless a correction that is still
// to be fitted may mend that. Throws InputError.
void CheckDepths(const ExperimentContext& context, const v1::Signal& given, const Signal& depth,
                 const DepthRange& range, const std::string& key);

}  // namespace matident
