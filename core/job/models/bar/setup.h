#pragma once

#include "core/job/models/setup.h"

namespace matident {

std::vector<MeasureRule> BarMeasures();
// The bar, and what holds and loads its ends.
void SetUpBar(const ExperimentContext& context, ExperimentSetup& setup);

}  // namespace matident
