// The boundaries whose loads move with the surface: tools, and fluids under pressure. The functions throw
// InputError.
#pragma once

#include "core/job/models/setup.h"

namespace matident {

// Whether it needs a surface term. At small strain a pressure does only if its volume is measured.
bool MovesWithSurface(const ResolvedExperiment& experiment, const v1::Boundary& boundary);
// Whether a tool's contact decides where this group drains.
bool DrainsBesideTool(const v1::Experiment& experiment, const std::string& group);

void CheckSurfaces(const ResolvedJob& job, const ResolvedExperiment& experiment);
// Once the model has its other boundaries.
void AddSurfaces(const ExperimentContext& context, ExperimentSetup& setup);
std::vector<MeasureRule> SurfaceMeasures();

}  // namespace matident
