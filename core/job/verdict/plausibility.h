#pragma once

#include <span>

#include "core/estimate/outcome.h"
#include "core/job/models/setup.h"
#include "core/model/stability.h"
#include "matident/v1/result.pb.h"

namespace matident {

// A Poisson ratio of an isotropic law that is clearly below 0.
bool IsAuxetic(const Estimate& estimate);

// Warns of what no residual shows: values that no usual material has, a law for small strain at large strain,
// and guesses that were never checked. `setups` are those of all experiments.
void WarnOfImplausibles(const ResolvedJob& job, std::span<const ExperimentSetup> setups,
                        const Outcome& outcome, v1::Result& result);

// Of a law for finite strain, at these values of all parameters.
StandardTests StandardTestsOf(const ResolvedJob& job, std::span<const double> values);

}  // namespace matident
