#include "core/job/models/continuum/surfaces.h"

#include <algorithm>

#include "core/base/error.h"
#include "core/base/text.h"
#include "core/job/models/continuum/tool_placement.h"
#include "core/job/models/quantities.h"
#include "core/job/models/tool_profile.h"
#include "core/job/spec/validate.h"

namespace matident {
namespace {

void CheckToolOnMesh(const ResolvedExperiment& experiment, const v1::Boundary& boundary,
                     const std::string& key) {
  const v1::Tool& tool = boundary.tool();
  CheckToolSizes(tool, key + ".tool");
  if (boundary.has_depth() == boundary.has_tool_force())
    RefuseKey(key, "drive the tool by one of 'depth' and 'tool_force'.");
  const ToolProfile profile = ProfileOf(tool);
  if (profile.rounding == 0 && std::isfinite(profile.flat))
    RefuseKey(key + ".tool", "no mesh resolves a sharp tool. Give its '{}'.",
              tool.has_half_angle() ? "tip_radius" : "edge_radius");
  if (!(tool.friction() >= 0)) RefuseKey(key + ".tool.friction", "must not be below 0.");
  if (tool.porous() && !experiment.kind.porous)
    RefuseKey(key + ".tool.porous", "a solid holds no fluid. Make the model a mixture, or remove the key.");
  const Kinematics kinematics = experiment.material.options.kinematics;
  const bool is_cylinder = tool.shape() == v1::TOOL_SHAPE_CYLINDER;
  const bool is_plane = kinematics == Kinematics::kPlaneStrain || kinematics == Kinematics::kPlaneStress;
  if (is_cylinder && kinematics == Kinematics::kAxisymmetric)
    RefuseKey(key + ".tool", "a cylinder on its side is not axisymmetric. One on its end is a flat_punch.");
  if (is_plane && tool.shape() == v1::TOOL_SHAPE_BALL)
    RefuseKey(key + ".tool",
              "in a plane model a round tool is a 'cylinder'. A ball needs axisymmetry or 3D.");
  if ((tool.axis() != v1::AXIS_UNSPECIFIED) != (is_cylinder && kinematics == Kinematics::k3D))
    RefuseKey(key + ".tool", "a cylinder on a 3D body needs its 'axis', and no other tool takes one.");
}

void CheckSurface(const ResolvedJob& job, const ResolvedExperiment& experiment, const v1::Boundary& boundary,
                  const std::string& key) {
  const Kinematics kinematics = experiment.material.options.kinematics;
  if (kinematics == Kinematics::kColumn)
    RefuseKey(key, "a column has no surface for this. Give a displacement, a force or a pressure.");
  if (!job.method().exact_model && !experiment.given.validation() && !job.spec().has_simulation())
    RefuseKey(key, "{} takes no load that moves with the surface. Methods that work here: {}.",
              job.method().title.c_str(),
              Join(MethodNames([](const Method& method) -> bool { return method.exact_model; })));
  if (SignalsOf(boundary).size() > 1 || boundary.platen() != v1::PLATEN_UNSPECIFIED)
    RefuseKey(key, "takes one load. Give any other in an entry of its own.");
  if (boundary.has_tool()) return CheckToolOnMesh(experiment, boundary, key);
  if (kinematics == Kinematics::kPlaneStress && experiment.material.info.finite)
    RefuseKey(key,
              "in plane stress the thickness of a pressed edge is not known. Give a traction on the "
              "undeformed area.");
}

// The one surface that the measure can mean.
size_t SurfaceOf(const MeasureRequest& request, bool of_tool, bool prescribed, const char* need) {
  const ContinuumSetup& model = request.setup.continuum();
  std::vector<size_t> found;
  for (size_t s = 0; s < model.surfaces.size(); ++s) {
    const Surface& surface = model.surfaces[s];
    const bool is_named = request.measure.at().empty() || request.measure.at() == surface.group;
    if (is_named && (surface.contact() != nullptr) == of_tool &&
        model.prescribed[model.ControlDof(s)] == prescribed)
      found.push_back(s);
  }
  if (found.empty()) RefuseKey(request.key, "this needs a boundary {}.", need);
  if (found.size() > 1) RefuseKey(request.key, "several boundaries would suit. Name one with 'at'.");
  return found[0];
}

MeasureSetup ReadControl(const MeasureRequest& request, size_t surface) {
  SensorSetup sensor = SetUpSensor(request);
  sensor.probe = {{request.setup.continuum().ControlDof(surface), 1}};
  return sensor;
}

MeasureSetup ReadForceOnControl(const MeasureRequest& request, size_t surface, double sign) {
  ContinuumSetup& model = request.setup.continuum();
  model.reactions.push_back({model.ControlDof(surface)});
  SensorSetup sensor = SetUpSensor(request);
  sensor.probe = {{model.ReactionOutput(static_cast<int>(model.reactions.size()) - 1),
                   sign * (request.measure.has_symmetry() ? request.measure.symmetry() : 1)}};
  return sensor;
}

MeasureSetup SetUpToolForce(const MeasureRequest& request) {
  return ReadForceOnControl(
      request,
      SurfaceOf(request, true, true, "with a 'tool' and its 'depth'. The force of any other is a 'reaction'"),
      1);
}

MeasureSetup SetUpToolDepth(const MeasureRequest& request) {
  return ReadControl(request, SurfaceOf(request, true, false, "with a 'tool' and its 'tool_force'"));
}

MeasureSetup SetUpVolume(const MeasureRequest& request) {
  return ReadForceOnControl(request, SurfaceOf(request, false, true, "with a 'pressure'"), -1);
}

MeasureSetup SetUpPressure(const MeasureRequest& request) {
  return ReadControl(request, SurfaceOf(request, false, false, "with a 'volume'"));
}

Contact ContactOf(const ExperimentContext& context, const v1::Boundary& boundary, const Surface& surface,
                  Signal& drive, const std::string& key) {
  const ToolPlacement placement(context.body(), surface, boundary.tool(), key + ".tool");
  const Box bounds = context.body().mesh->Bounds();
  Contact contact{
      .tool = placement.tool(),
      .rounding = 1e-14 * (placement.tool().profile.rounding + Length(bounds.low) + Length(bounds.high)),
      .friction = boundary.tool().friction(),
      .drains = context.body().porous && DrainsBesideTool(context.experiment(), boundary.at()) &&
                boundary.fluid() != v1::FLUID_SEALED};
  if (boundary.has_depth()) {
    CheckDepths(context, boundary.depth(), drive, placement.depths(), key + ".depth");
    drive.SetIdleBelow(placement.depths().touching);
    return contact;
  }
  contact.tool.tip = contact.tool.tip + placement.depths().touching * contact.tool.direction;
  contact.anchor = std::ranges::min(surface.Positions(*context.body().mesh), {},
                                    [&](const Point& position) { return contact.tool.GapAt(position, 0); });
  // Noise around zero is no pull.
  constexpr double kLargestPull = 0.1;
  if (!drive.values().empty() && drive.open_stream() == nullptr &&
      -std::ranges::min(drive.values()) > kLargestPull * drive.PeakUntil(HUGE_VAL))
    RefuseKey(key + ".tool_force",
              "a tool cannot pull. Its force is positive into the body, so it may need 'factor: -1'.");
  return contact;
}

}  // namespace

bool MovesWithSurface(const ResolvedExperiment& experiment, const v1::Boundary& boundary) {
  if (boundary.has_tool() || boundary.has_volume()) return true;
  const auto reads_its_volume = [&](const v1::Measure& measure) {
    return measure.has_volume() && (measure.at().empty() || measure.at() == boundary.at());
  };
  // A column's end keeps its area and its direction.
  const bool turns =
      experiment.material.info.finite && experiment.material.options.kinematics != Kinematics::kColumn;
  return boundary.has_pressure() &&
         (turns || std::ranges::any_of(experiment.given.measure(), reads_its_volume));
}

bool DrainsBesideTool(const v1::Experiment& experiment, const std::string& group) {
  return std::ranges::any_of(experiment.boundary(), [&](const v1::Boundary& boundary) {
    return boundary.at() == group && boundary.has_tool() && !boundary.tool().porous();
  });
}

void CheckSurfaces(const ResolvedJob& job, const ResolvedExperiment& experiment) {
  for (int b = 0; const v1::Boundary& boundary : experiment.given.boundary()) {
    const std::string key = fmt::format("{}.boundary[{}]", experiment.key, b++);
    if (!boundary.has_tool() && (boundary.has_depth() || boundary.has_tool_force()))
      RefuseKey(key, "needs the 'tool', as in tool: {{shape: ball, radius: 2}}.");
    if (MovesWithSurface(experiment, boundary)) CheckSurface(job, experiment, boundary, key);
  }
}

void AddSurfaces(const ExperimentContext& context, ExperimentSetup& setup) {
  ContinuumSetup& model = setup.continuum();
  for (int b = 0; const v1::Boundary& boundary : context.experiment().boundary()) {
    const std::string key = fmt::format("{}.boundary[{}]", context.key(), b++);
    if (!MovesWithSurface(context.resolved(), boundary)) continue;
    const KeyedSignal keyed = SignalsOf(boundary)[0];
    const Dimension dimension = QuantityNamed(keyed.key).dimension;
    const auto signal = static_cast<int>(model.signals.size());
    model.signals.push_back(context.LoadOf(*keyed.signal, dimension, key + "." + keyed.key));
    setup.load_labels.push_back({keyed.signal->column(), dimension, NoiseOf(boundary)});

    const Group& group = model.body.mesh->FindGroup(boundary.at(), key + ".at", model.body.dimension() - 1);
    Surface surface{boundary.at(), FacesOf(model.body, group, key + ".at"),
                    Cavity{.follows = context.law().finite}};
    if (boundary.has_tool())
      surface.action = ContactOf(context, boundary, surface, model.signals.back(), key);
    const bool is_prescribed = boundary.has_depth() || boundary.has_pressure();
    const Entry control{model.dof_count(), boundary.has_volume() ? -1.0 : 1.0};
    (is_prescribed ? model.displacements : model.forces).push_back({{control}, signal});
    model.prescribed.push_back(is_prescribed);
    model.surfaces.push_back(std::move(surface));
  }
}

std::vector<MeasureRule> SurfaceMeasures() {
  using enum MeasureRule::Source;
  return {{"force", kColumn, "a tool's force", {}, {"at", "symmetry"}, SetUpToolForce},
          {"depth", kColumn, "a tool's depth", {}, {"at"}, SetUpToolDepth},
          {"volume", kColumn, "an enclosed volume", {}, {"at", "symmetry"}, SetUpVolume},
          {"pressure", kColumn, "a fluid's pressure", {}, {"at"}, SetUpPressure}};
}

}  // namespace matident
