#pragma once

#include <string>
#include <vector>

#include "core/job/experiment_context.h"
#include "core/model/solid_setup.h"

namespace matident {

// An experiment with every name resolved and checked. It points into the JobData.
struct ExperimentSetup {
  std::string name;
  SolidSetup solid;
  std::vector<MeasureSetup> measures;
  std::vector<std::string> load_gaps;  // A sentence for each load column that has empty cells.
};

// For a valid job. Throws InputError. A client calls this with a frame or two, to find bad input before it
// submits.
ExperimentSetup SetUpExperiment(const v1::JobSpec& spec, int index, const JobData& data);

// Its two halves.
void SetUpBoundary(const ExperimentContext& context, ExperimentSetup& setup);
void SetUpMeasures(const ExperimentContext& context, ExperimentSetup& setup);

}  // namespace matident
