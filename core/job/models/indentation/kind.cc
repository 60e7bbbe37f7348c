// Indentation by closed forms, which need no mesh.
#include <algorithm>

#include "core/base/error.h"
#include "core/job/models/setup.h"
#include "core/job/models/tool_profile.h"
#include "core/job/spec/material_choice.h"
#include "core/job/spec/names.h"
#include "core/job/spec/validate.h"

namespace matident {
namespace {

constexpr const char* kUseMesh = "Use a solid with a 'layer', and give its top the 'tool'.";

v1::Specimen IndentedSpecimen(const v1::Model& model) { return model.indentation(); }

MaterialDescription IndentedMaterial(const v1::JobSpec& spec, const v1::Specimen& /*specimen*/) {
  return ResolveMaterial(spec, Kinematics::k3D);
}

void CheckToolOfClosedForm(const v1::Specimen& specimen, const std::string& key) {
  const v1::Tool& tool = specimen.tool();
  CheckToolSizes(tool, key + ".tool");
  if (tool.shape() == v1::TOOL_SHAPE_CYLINDER || tool.shape() == v1::TOOL_SHAPE_PLANE)
    RefuseKey(key + ".tool",
              "the closed forms are for a ball, a cone or a flat punch. Use a solid with a mesh.");
  if (tool.friction() != 0 || tool.porous() || !tool.tip().empty() || tool.axis() != v1::AXIS_UNSPECIFIED)
    RefuseKey(key + ".tool", "a closed form takes only the tool's shape and sizes. {}", kUseMesh);
  RequirePositive(specimen.has_thickness(), specimen.thickness(), key + ".thickness");
  if (specimen.has_thickness() && ProfileOf(tool).flat >= IndentedBody::kWidestContact * specimen.thickness())
    RefuseKey(key + ".thickness", "the layer is too thin for the closed form under this punch. {}", kUseMesh);
}

void CheckLawOfClosedForm(const ResolvedJob& job, const ResolvedExperiment& experiment) {
  const LawInfo& law = experiment.material.info;
  if (law.yields || !law.isotropic || law.opaque || experiment.material.options.networks > 0)
    RefuseKey("model.material",
              "the closed forms are for an isotropic solid that is linear at small strain. {}", kUseMesh);
  if (law.viscous() && !law.linear && !job.incompressible())
    RefuseKey("model.material",
              "the closed forms need a constant Poisson ratio. Set 'incompressible: true', or choose "
              "linear_viscoelastic.");
  if (!experiment.given.temperature().empty())
    RefuseKey(experiment.key + ".temperature", "the closed forms take none. {}", kUseMesh);
}

void CheckIndentation(const ResolvedJob& job, const ResolvedExperiment& experiment) {
  const std::string key =
      experiment.given.has_specimen() ? experiment.key + ".specimen" : job.kind().JobKey();
  for (const std::string& given : GivenKeys(experiment.specimen)) {
    if (given != "tool" && given != "thickness" && given != "profile" && given != "incompressible")
      RefuseKey(key + "." + given, "has no meaning for a closed form. Remove it.");
  }
  CheckToolOfClosedForm(experiment.specimen, key);
  CheckLawOfClosedForm(job, experiment);
  const auto& loads = experiment.given.load();
  if (!experiment.given.boundary().empty() || loads.size() != 1 ||
      GivenKeys(loads[0]).size() > (loads[0].has_noise() ? 2 : 1))
    RefuseKey(experiment.key,
              "an indentation takes one load and no boundary, as in load: {{depth: machine.depth}}. Give the "
              "measured depth also if the machine controlled the force.");
}

void SetUpIndentation(const ExperimentContext& context, ExperimentSetup& setup) {
  const v1::Specimen& specimen = context.specimen();
  const v1::Load& load = context.experiment().load(0);
  const std::string key = context.key() + ".load[0].depth";
  IndentationSetup model{.body = {.tool = ProfileOf(specimen.tool()),
                                  .parabolic = specimen.profile() == v1::PROFILE_HERTZ,
                                  .thickness = specimen.has_thickness() ? specimen.thickness() : HUGE_VAL},
                         .incompressible = specimen.incompressible(),
                         .signals = {context.LoadOf(load.depth(), kLength, key)}};
  CheckDepths(context, load.depth(), model.signals[0], {.touching = 0, .through = model.body.thickness}, key);
  model.signals[0].SetIdleBelow(0);
  setup.load_labels.push_back({load.depth().column(), kLength, NoiseOf(load)});
  setup.model = std::move(model);
}

MeasureSetup SetUpForceOfTool(const MeasureRequest& request) {
  SensorSetup sensor = SetUpSensor(request);
  sensor.probe = {{0, 1}};
  return sensor;
}

}  // namespace

const ModelKind& IndentationKind() {
  static const ModelKind kind{
      .id = v1::Model::kIndentation,
      .key = "indentation",
      .noun = "an indentation by a closed form",
      .support = &ModelSupport::indentation,
      .load_list = "load",
      .loads = std::vector<std::string>{"depth"},
      .load_advice = "depth",
      .measures =
          std::vector<MeasureRule>{
              {"force", MeasureRule::Source::kColumn, "a tool's force", {}, {}, SetUpForceOfTool}},
      .solver_keys = std::vector<std::string>(),
      .has_material = true,
      .meshed = false,
      .own_grid = false,
      .homogeneous = false,
      .separate_rows = false,
      .porous = false,
      .uniaxial = false,
      .inertia = false,
      .explicit_steps = false,
      .numerical_error = kErrorOfTimeSteps,
      .specimen = IndentedSpecimen,
      .material = IndentedMaterial,
      .own_parameters = NoOwnParameters,
      .needs_whole_records = NeedsNoWholeRecords,
      .check = CheckIndentation,
      .set_up = SetUpIndentation};
  return kind;
}

}  // namespace matident
