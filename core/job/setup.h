#pragma once

#include <string>
#include <vector>

#include "core/job/experiment_context.h"
#include "core/model/continuum_setup.h"

namespace matident {

// An experiment with every name resolved and checked. It points into the JobData.
struct ExperimentSetup {
  std::string name;
  ContinuumSetup model;
  std::vector<MeasureSetup> measures;
  std::vector<std::string> signal_names;  // Of the columns behind the model's signals.
};

// For a valid job. Throws InputError. A client calls this with a frame or two, to find bad input before it
// submits.
ExperimentSetup SetUpExperiment(const v1::JobSpec& spec, int index, const JobData& data);

// Checks what takes whole records: that something loads the body, and that the measures fall within its time.
void CheckRecords(const ExperimentSetup& setup, int index);

// The two halves of SetUpExperiment.
void SetUpBoundary(const ExperimentContext& context, ExperimentSetup& setup);
void SetUpMeasures(const ExperimentContext& context, ExperimentSetup& setup);

}  // namespace matident
