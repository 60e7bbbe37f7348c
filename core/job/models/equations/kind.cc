// The job's own differential equations.
#include <algorithm>

#include "core/base/error.h"
#include "core/base/text.h"
#include "core/job/models/equations/reader.h"
#include "core/job/models/setup.h"
#include "core/job/models/specimen_checks.h"

namespace matident {
namespace {

MaterialDescription EquationsTable(const v1::JobSpec& spec, const v1::Specimen& /*specimen*/) {
  return {.law = "equations", .info = {.parameters = ResolvedEquations(spec).parameters}};
}

// The name may be left out if there is only one.
int VariableNamed(std::span<const EquationsSetup::Variable> variables, const std::string& name,
                  const char* noun, const std::string& key) {
  std::vector<std::string> names;
  for (const EquationsSetup::Variable& variable : variables) names.push_back(variable.name);
  if (name.empty() && names.size() == 1) return 0;
  if (names.empty()) RefuseKey(key, "the equations have no {}. Remove this, or declare one.", noun);
  if (name.empty()) RefuseKey(key, "name the {}: one of {}.", noun, Join(names));
  const auto found = std::ranges::find(names, name);
  if (found == names.end()) RefuseKey(key, "there is no {} {}. {}", noun, Quoted(name), Suggest(name, names));
  return static_cast<int>(found - names.begin());
}

// The input of each load.
std::vector<int> LoadedInputs(const EquationsSetup& equations, const v1::Experiment& given,
                              const std::string& key) {
  std::vector<int> loaded;
  for (const v1::Load& load : given.load())
    loaded.push_back(VariableNamed(equations.inputs, load.at(), "input",
                                   fmt::format("{}.load[{}].at", key, loaded.size())));
  for (int input = 0; input < std::ssize(equations.inputs); ++input) {
    if (std::ranges::count(loaded, input) != 1)
      RefuseKey(key + ".load", "give each input once, as in {{input: data.column, at: {}}}.",
                equations.inputs[input].name);
  }
  return loaded;
}

void CheckEquations(const ResolvedJob& job, const ResolvedExperiment& experiment) {
  CheckWithoutSpecimen(experiment, "{input: data.column, at: u}");
  LoadedInputs(ResolvedEquations(job.spec()).setup, experiment.given, experiment.key);
}

void SetUpEquations(const ExperimentContext& context, ExperimentSetup& setup) {
  EquationsSetup equations = ResolvedEquations(context.spec()).setup;
  equations.loaded = LoadedInputs(equations, context.experiment(), context.key());
  for (const v1::Load& load : context.experiment().load()) {
    const size_t i = equations.signals.size();
    const Dimension dimension = equations.inputs[equations.loaded[i]].dimension;
    equations.signals.push_back(
        context.LoadOf(load.input(), dimension, fmt::format("{}.load[{}].input", context.key(), i)));
    setup.load_labels.push_back({load.input().column(), dimension, NoiseOf(load)});
  }
  std::vector<TermPlace::Variable> variables;
  for (const EquationsSetup::StateVariable& state : equations.states)
    variables.push_back({state.name, state.name});
  for (const EquationsSetup::StateVariable& state : equations.states)
    setup.term_places.push_back({state.name, "the rate of " + state.name, variables});
  setup.moves_unloaded = true;
  setup.model = std::move(equations);
}

MeasureSetup SetUpOutput(const MeasureRequest& request) {
  const auto& equations = std::get<EquationsSetup>(request.setup.model);
  std::vector<EquationsSetup::Variable> all(equations.states.begin(), equations.states.end());
  all.insert(all.end(), equations.outputs.begin(), equations.outputs.end());
  const bool is_the_output = request.measure.at().empty() && equations.outputs.size() == 1;
  const int index = VariableNamed(all, is_the_output ? all.back().name : request.measure.at(),
                                  "state or output", request.key + ".at");
  SensorSetup sensor = SetUpSensor(request, all[index].dimension);
  sensor.probe = {{index, 1}};
  return sensor;
}

}  // namespace

const ModelKind& EquationsKind() {
  static const ModelKind kind{
      .id = v1::Model::kEquations,
      .key = "equations",
      .noun = "a model of equations",
      .support = &ModelSupport::equations,
      .load_list = "load",
      .loads = std::vector<std::string>{"input"},
      .load_advice = "input",
      .measures =
          std::vector<MeasureRule>{
              {"output", MeasureRule::Source::kColumn, "equations", {}, {"at"}, SetUpOutput}},
      .solver_keys = {"integrator", "time_tolerance", "max_time_step"},
      .has_material = false,
      .meshed = false,
      .own_grid = false,
      .homogeneous = false,
      .separate_rows = false,
      .porous = false,
      .uniaxial = false,
      .inertia = true,
      .explicit_steps = true,
      .numerical_error = kErrorOfTimeSteps,
      .specimen = NoSpecimen,
      .material = EquationsTable,
      .own_parameters = NoOwnParameters,
      .needs_whole_records = NeedsNoWholeRecords,
      .check = CheckEquations,
      .set_up = SetUpEquations};
  return kind;
}

}  // namespace matident
