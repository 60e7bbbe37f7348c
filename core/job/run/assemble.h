#pragma once

#include "core/estimate/mcre/inner_problem.h"
#include "core/estimate/runs/experiment.h"
#include "core/job/models/setup.h"
#include "core/petsc/communicator.h"

namespace matident {

double TimeTolerance(const v1::JobSpec& spec, const ExperimentSetup& setup,
                     std::span<const Parameter> parameters);

// Builds the model and the measures of one experiment. Collective. Throws InputError.
Experiment AssembleExperiment(const v1::JobSpec& spec, int index, const ExperimentSetup& setup,
                              std::span<const Parameter> parameters, const Communicator& communicator);
// The same, fully relaxed, and with only the samples at the ends of its holds. Nothing if there are none.
std::optional<Experiment> AssembleHolds(const v1::JobSpec& spec, int index, const ExperimentSetup& setup,
                                        std::span<const Parameter> parameters,
                                        const Communicator& communicator);

std::unique_ptr<InnerProblem> AssembleInnerProblem(const v1::JobSpec& spec, int index,
                                                   const ExperimentSetup& setup,
                                                   std::span<const Parameter> parameters);

// All of the job's parameters, with the nodes of its fields.
std::vector<Parameter> AssembleParameters(const v1::JobSpec& spec, const ExperimentSetup& first);

[[noreturn]] void RefuseStartValues();

}  // namespace matident
