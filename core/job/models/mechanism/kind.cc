// Masses, springs, dampers and friction.
#include <algorithm>

#include "core/base/error.h"
#include "core/job/models/mechanism/reader.h"
#include "core/job/models/setup.h"
#include "core/job/models/specimen_checks.h"

namespace matident {
namespace {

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
  CheckWithoutSpecimen(experiment, "{force: data.force, at: cart}");
}

// Whether it may start from anywhere but rest.
bool IsReleased(const MechanismSetup::Mass& mass) {
  return std::max(mass.displacement.parameter, mass.velocity.parameter) >= 0 ||
         mass.displacement.constant != 0 || mass.velocity.constant != 0;
}

// A further link may join a mass to the ground, or to one that it is linked with already.
std::vector<TermPlace> TermPlacesOf(const MechanismSetup& mechanism) {
  std::set<std::pair<int, int>> ends;
  for (int mass = 0; mass < std::ssize(mechanism.masses); ++mass)
    ends.insert({mass, MechanismSetup::kGround});
  for (const MechanismSetup::Link& link : mechanism.links) {
    if (link.second != MechanismSetup::kGround)
      ends.insert({{link.first, link.second}, {link.second, link.first}});
  }
  std::vector<TermPlace> places;
  for (const auto& [first, second] : ends) {
    const std::string& own = mechanism.masses[first].name;
    const bool grounded = second == MechanismSetup::kGround;
    const std::string other = grounded ? "ground" : mechanism.masses[second].name;
    const auto variable = [&](const char* symbol, const char* state) {
      return TermPlace::Variable{symbol, own + state, grounded ? "" : other + state};
    };
    places.push_back({own,
                      fmt::format("a force between {} and {}", own, other),
                      {variable("x", "_displacement"), variable("v", "_velocity")}});
  }
  return places;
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
  setup.term_places = TermPlacesOf(mechanism);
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
