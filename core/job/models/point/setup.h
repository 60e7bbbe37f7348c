#pragma once

#include "core/job/models/setup.h"

namespace matident {

std::vector<MeasureRule> PointMeasures();
// The test, and its loads.
void SetUpPoint(const ExperimentContext& context, ExperimentSetup& setup);

}  // namespace matident
