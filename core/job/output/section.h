#pragma once

#include "core/estimate/runs/experiment.h"
#include "core/job/models/setup.h"
#include "matident/v1/plots.pb.h"

namespace matident {

// Runs a 2D body up to the largest load of its first tool or pressure. Any other model adds nothing.
// Collective.
void AddSection(Experiment& experiment, const ExperimentSetup& setup, std::span<const double> values,
                v1::Plots& plots);

}  // namespace matident
