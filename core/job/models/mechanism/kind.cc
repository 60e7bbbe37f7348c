// Masses, springs, dampers and friction.
#include <algorithm>

#include "core/base/error.h"
#include "core/job/models/mechanism/reader.h"
#include "core/job/models/setup.h"

namespace matident {
namespace {

v1::Specimen NoSpecimen(const v1::Model& /*model*/) { return {}; }

MaterialDescription MechanismTable(const v1::JobSpec& spec, const v1::Specimen& /*specimen*/) {
  return {.law = "mechanism", .info = {.parameters = ResolvedMechanism(spec).parameters}};
}

// The data gives the size of a parameter that nothing else tells.
bool MechanismNeedsWholeRecords(const v1::JobSpec& spec) {
  return std::ranges::any_of(spec.parameters(), [](const auto& entry) {
    return entry.second.has_start() && entry.second.start() == 0 && !entry.second.has_prior_std_dev();
  });
}

void CheckMechanism(const ResolvedJob& job, const ResolvedExperiment& experiment) {
  if (job.spec().solver().integrator() == v1::INTEGRATOR_BACKWARD_EULER)
    RefuseKey("solver.integrator",
              "backward_euler damps a swing, which a fit would take for the dampers' work. Choose sdirk.");
  if (experiment.given.has_specimen())
    RefuseKey(experiment.key + ".specimen", "a mechanism has no specimen. Remove the key.");
  if (!experiment.given.boundary().empty())
    RefuseKey(experiment.key + ".boundary",
              "a mechanism has no boundary. Give a load, as in load: {{force: data.force, at: cart}}.");
  for (int i = 0; i < experiment.given.load_size(); ++i) {
    if (experiment.given.load(i).component() != v1::AXIS_UNSPECIFIED)
      RefuseKey(fmt::format("{}.load[{}]", experiment.key, i),
                "a mechanism takes a 'force', and the mass that it acts 'at'.");
  }
}

// Whether it may start from anywhere but rest.
bool IsReleased(const MechanismSetup::Mass& mass) {
  return std::max(mass.displacement.parameter, mass.velocity.parameter) >= 0 ||
         mass.displacement.constant != 0 || mass.velocity.constant != 0;
}

void SetUpMechanism(const ExperimentContext& context, ExperimentSetup& setup) {
  MechanismSetup mechanism = ResolvedMechanism(context.spec()).setup;
  for (int i = 0; const v1::Load& load : context.experiment().load()) {
    const std::string key = fmt::format("{}.load[{}]", context.key(), i++);
    const int mass = mechanism.loaded.emplace_back(MassNamed(mechanism, load.at(), key + ".at"));
    const Dimension dimension = mechanism.masses[mass].Force();
    mechanism.signals.push_back(context.LoadOf(load.force(), dimension, key + ".force"));
    setup.load_labels.push_back({load.force().column(), dimension, NoiseOf(load)});
    setup.loaded_equations.push_back(mechanism.masses[mass].name);
  }
  setup.moves_unloaded = std::ranges::any_of(mechanism.masses, IsReleased);
  setup.model = std::move(mechanism);
}

// Of the displacement's derivative of this order.
template <int kOrder>
MeasureSetup SetUpMotion(const MeasureRequest& request) {
  const auto& mechanism = std::get<MechanismSetup>(request.setup.model);
  const int mass = MassNamed(mechanism, request.measure.at(), request.key + ".at");
  SensorSetup sensor = SetUpSensor(request, mechanism.masses[mass].Motion(kOrder));
  sensor.probe = {{mechanism.Output(kOrder, mass), 1}};
  return sensor;
}

std::vector<MeasureRule> MechanismMeasures() {
  using enum MeasureRule::Source;
  return {{"displacement", kColumn, "a mechanism", {}, {"at"}, SetUpMotion<0>},
          {"velocity", kColumn, "a mechanism", {}, {"at"}, SetUpMotion<1>},
          {"acceleration", kColumn, "a mechanism", {}, {"at"}, SetUpMotion<2>}};
}

}  // namespace

const ModelKind& MechanismKind() {
  static const ModelKind kind{.id = v1::Model::kMechanism,
                              .key = "mechanism",
                              .noun = "a mechanism",
                              .support = &ModelSupport::mechanism,
                              .load_list = "load",
                              .loads = std::vector<std::string>{"force"},
                              .load_advice = "force, or an initial displacement or velocity,",
                              .measures = MechanismMeasures(),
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
                              .material = MechanismTable,
                              .own_parameters = NoOwnParameters,
                              .needs_whole_records = MechanismNeedsWholeRecords,
                              .check = CheckMechanism,
                              .set_up = SetUpMechanism};
  return kind;
}

}  // namespace matident
