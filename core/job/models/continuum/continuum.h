// What the files of solids and mixtures share.
#pragma once

#include "core/job/models/setup.h"
#include "core/material/adapters/permeability.h"

namespace matident {

std::vector<MeasureRule> SolidMeasures();
std::vector<MeasureRule> MixtureMeasures();
// The body, and what holds and loads it.
void SetUpContinuum(const ExperimentContext& context, ExperimentSetup& setup);
PermeabilityLaw PermeabilityOf(const v1::JobSpec& spec);

}  // namespace matident
