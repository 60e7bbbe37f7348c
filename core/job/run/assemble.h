#pragma once

#include "core/estimate/runs/experiment.h"
#include "core/job/models/model_maker.h"
#include "core/job/procedures/reduction.h"
#include "core/petsc/teams.h"

namespace matident {

// Builds the model and the measures of one experiment. Collective. Throws InputError.
Experiment AssembleExperiment(const ModelRequest& request, const Communicator& communicator);
// The same on the ranks of one team, with the offer to split it among all. What the request refers to must
// outlive it, and so must the teams.
Experiment AssembleForTeam(const ModelRequest& request, const Teams& teams);
// Fully relaxed, and with only the samples at the ends of its holds. Nothing if there are none.
std::optional<Experiment> AssembleHolds(const ModelRequest& request, const Communicator& communicator);

// All of the job's parameters, with the nodes of its fields.
std::vector<Parameter> AssembleParameters(const ResolvedJob& job, const ExperimentSetup& first);

[[noreturn]] void RefuseStartValues();

}  // namespace matident
