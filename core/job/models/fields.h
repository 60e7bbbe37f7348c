#pragma once

#include <vector>

#include "core/job/models/setup.h"

namespace matident {

// Parameters that vary in space or between experiments. All of these throw InputError.

// Checks the job's fields, and adds to the law's table a parameter for each region.
void AddRegions(const ResolvedJob& job, std::vector<Parameter>& parameters);
// Adds one for each node of each field, on the specimen of the `first` experiment.
void AddFieldNodes(const ResolvedJob& job, const ExperimentSetup& first, std::vector<Parameter>& parameters);
ParameterLayout LayoutOf(const v1::JobSpec& spec, int index, const ExperimentSetup& setup,
                         std::span<const Parameter> parameters);

}  // namespace matident
