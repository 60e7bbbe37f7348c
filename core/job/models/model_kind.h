#pragma once

#include <span>
#include <string>
#include <vector>

#include "core/base/required.h"
#include "core/job/methods/model_support.h"
#include "core/material/catalog.h"
#include "core/measure/measure_setup.h"
#include "matident/v1/job.pb.h"

namespace matident {

class ExperimentContext;
class ResolvedJob;
struct ExperimentSetup;
struct ResolvedExperiment;

// One measure of an experiment, while it is set up.
struct MeasureRequest {
  const ExperimentContext& context;
  const v1::Measure& measure;
  std::string key;         // As in "experiments[0].measure[1]".
  ExperimentSetup& setup;  // It has the model with its loads, to which a measure may add an output.
};

// One thing that can be measured on a kind of model.
struct MeasureRule {
  enum class Source { kColumn, kFrames };

  std::string quantity;  // As in quantities.cc.
  Source source;
  std::string subject;  // What messages call it, as in "a strain sensor".
  // The keys that say where and how it is measured. Each measure also takes those for its weight and its
  // noise.
  std::vector<std::string> required, optional;
  MeasureSetup (&set_up)(const MeasureRequest&);
};

// All that the client, the daemon and the worker know of a kind of model. The worker alone also has its
// ModelMaker. The functions throw InputError.
struct ModelKind {
  Required<v1::Model::KindCase> id;
  Required<std::string> key;                            // Under "model" in a job.
  Required<std::string> noun;                           // As in "a bar".
  Required<Required<Support> ModelSupport::*> support;  // Its column in the table of methods.

  Required<std::string> load_list;  // The experiment's key that holds its loads.
  Required<std::vector<std::string>> loads;
  Required<std::string> load_advice;  // What to add if nothing loads it.
  Required<std::vector<MeasureRule>> measures;
  Required<std::vector<std::string>> solver_keys;  // Of those that only some kinds take.

  Required<bool> has_material;    // Else the job itself states its equations and names its parameters.
  Required<bool> meshed;          // It has a mesh with groups, which ranks can share and cameras can see.
  Required<bool> own_grid;        // It chooses its elements and its time steps from whole records.
  Required<bool> homogeneous;     // It is one material point, whose record may lack a clock.
  Required<bool> separate_rows;   // Each row is a test by itself, so a clock may start again.
  Required<bool> porous;          // It holds a fluid.
  Required<bool> uniaxial;        // Its law knows one stress alone, and so no Poisson ratio.
  Required<bool> inertia;         // It starts from rest, and never settles under a load.
  Required<bool> explicit_steps;  // It may step explicitly, which takes very long once it is stiff.
  // An error of the model below this fraction of a channel's range may be that of its discretisation.
  Required<double> numerical_error;

  // What all experiments have, unless they say otherwise.
  v1::Specimen (&specimen)(const v1::Model&);
  MaterialDescription (&material)(const v1::JobSpec&, const v1::Specimen&);
  // They follow those of the law, which it refuses if that does not suit it.
  std::vector<ParameterInfo> (&own_parameters)(const ResolvedJob&);
  // Whether it cannot be set up before its data has ended.
  bool (&needs_whole_records)(const v1::JobSpec&);
  // What the lists above do not check.
  void (&check)(const ResolvedJob&, const ResolvedExperiment&);
  // Gives the set-up its model and its loads.
  void (&set_up)(const ExperimentContext&, ExperimentSetup&);

  Support SupportBy(const ModelSupport& models) const {
    return models.*static_cast<Required<Support> ModelSupport::*>(support);
  }
  // Null if it has none.
  const MeasureRule* RuleFor(const v1::Measure& measure) const;
  // "model.solid" and the like
  std::string JobKey() const { return "model." + key; }
};

// For ModelKind::numerical_error. A reasonable mesh is within a few tenths of a per cent, and the default
// time steps are within a few hundredths.
inline constexpr double kErrorOfMesh = 2e-3, kErrorOfTimeSteps = 5e-4;

// Each is in its own folder.
const ModelKind& SolidKind();
const ModelKind& MixtureKind();
const ModelKind& BarKind();
const ModelKind& MechanismKind();
const ModelKind& EquationsKind();
const ModelKind& IndentationKind();
const ModelKind& PointKind();
// A job has no key for it: it is a point that is measured by its moduli.
const ModelKind& ModuliKind();

// Throws InputError if the job names none.
const ModelKind& KindOf(const v1::JobSpec& spec);
// A job on a mesh may hold homogeneous tests too.
const ModelKind& KindOf(const v1::JobSpec& spec, int experiment);
bool MeasuresModuli(const v1::Experiment& experiment);
// In the order of job.proto.
const std::vector<const ModelKind*>& ModelKinds();

// The model's specimen with the experiment's own values.
v1::Specimen SpecimenOf(const v1::JobSpec& spec, int experiment);
// Of a model whose message is a Specimen.
v1::Specimen& MutableSpecimen(v1::JobSpec& spec);

// For the records of kinds that have nothing to say there.
v1::Specimen NoSpecimen(const v1::Model& model);
std::vector<ParameterInfo> NoOwnParameters(const ResolvedJob& job);
bool NeedsNoWholeRecords(const v1::JobSpec& spec);

}  // namespace matident
