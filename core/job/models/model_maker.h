#pragma once

#include <memory>
#include <span>
#include <string>
#include <vector>

#include "core/estimate/outcome.h"
#include "core/job/models/fields.h"
#include "core/job/models/setup.h"
#include "core/petsc/communicator.h"
#include "matident/v1/plots.pb.h"

namespace matident {

// One experiment of a job, from which the worker makes a model.
struct ModelRequest {
  const ResolvedJob& job;
  int index;
  const ExperimentSetup& setup;
  std::span<const Parameter> parameters;

  const ResolvedExperiment& experiment() const { return job.experiment(index); }
  const v1::Solver& solver() const { return job.spec().solver(); }

  // A copy of the set-up's model, with the places of its parameters.
  template <typename Setup>
  Setup WithLayout() const {
    Setup model = std::get<Setup>(setup.model);
    model.layout = LayoutOf(job.spec(), index, setup, parameters);
    return model;
  }
};

// The job with a finer discretisation, for the error of its own.
struct Refinement {
  std::string source;  // As in a result's budget.
  v1::JobSpec spec;
  MeshLevel level;
  // An error of order p in a step that is cut to 1 / k is k^p / (k^p - 1) times the shift that this makes.
  double factor;
};

inline bool NeverOnCorners(const ResolvedExperiment& /*experiment*/, const ExperimentSetup& /*setup*/) {
  return false;
}

// What only the worker knows of a kind of model. The functions throw InputError.
struct ModelMaker {
  // Collective.
  std::unique_ptr<Model> (&make)(const ModelRequest&, const Communicator&);
  // For a job that gives none.
  double (&time_tolerance)(const ModelRequest&);
  // Gives a typical size to parameters that have none of their own, from the data of the first experiment.
  void (&size_parameters)(const ResolvedJob&, const ExperimentSetup&, std::vector<Parameter>&);
  // For the first experiment, and whether the stepper takes backward Euler steps for it.
  std::vector<Refinement> (&refinements)(const ModelRequest&, bool backward_euler);
  // As far as the loads and the measures show it. A local peak may be larger.
  double (&largest_strain)(const ResolvedExperiment&, const ExperimentSetup&, const Outcome&);
  // A sentence for each limit of the model's formula that the test has passed.
  std::vector<std::string> (&passed_limits)(const ResolvedExperiment&, const ExperimentSetup&,
                                            const UnitSystem&);
  // Any plot of a channel beside the one over time.
  void (&add_plots)(const ResolvedExperiment&, const ExperimentSetup&, const ChannelOutcome&,
                    const UnitSystem&, v1::Plots&);
  // Whether a warm start gains by MeshLevel::kCorners.
  bool (&starts_on_corners)(const ResolvedExperiment&, const ExperimentSetup&) = NeverOnCorners;
};

// Each is in its kind's folder.
const ModelMaker& ContinuumMaker();
const ModelMaker& PointMaker();
const ModelMaker& ModuliMaker();
const ModelMaker& BarMaker();
const ModelMaker& MechanismMaker();
const ModelMaker& EquationsMaker();
const ModelMaker& IndentationMaker();

const ModelMaker& MakerOf(const ModelKind& kind);

// The job's own, or else that of the model's kind.
double TimeTolerance(const ModelRequest& request);
Scheme SchemeOf(const ModelRequest& request);

// For the records of kinds that have nothing of their own to say there.
double UsualTimeTolerance(const ModelRequest& request);
void KeepParameterSizes(const ResolvedJob& job, const ExperimentSetup& first,
                        std::vector<Parameter>& parameters);
std::vector<Refinement> FinerStepsAndMesh(const ModelRequest& request, bool backward_euler);
std::vector<Refinement> NoRefinements(const ModelRequest& request, bool backward_euler);
std::vector<std::string> NoLimits(const ResolvedExperiment& experiment, const ExperimentSetup& setup,
                                  const UnitSystem& units);
double NoStrain(const ResolvedExperiment& experiment, const ExperimentSetup& setup, const Outcome& outcome);
void NoOwnPlots(const ResolvedExperiment& experiment, const ExperimentSetup& setup,
                const ChannelOutcome& channel, const UnitSystem& units, v1::Plots& plots);

// The largest of the measured strains, and of the loads' and the measures' displacements over `size`.
double StrainOverSize(const ExperimentSetup& setup, const Outcome& outcome, double size);

}  // namespace matident
