#include "core/job/models/continuum/body.h"

#include "core/base/error.h"
#include "core/job/models/tool_profile.h"
#include "core/mesh/primitives.h"
#include "core/mesh/quadratic.h"
#include "core/mesh/refine.h"

namespace matident {
namespace {

void CheckMeshSuits(const Body& body, const std::string& model_key) {
  const Mesh& mesh = *body.mesh;
  if ((mesh.dimension == 3) != (body.kinematics == Kinematics::k3D))
    RefuseKey(model_key + ".kinematics", "{} is a {}D mesh. Set kinematics to {}.", mesh.source,
              mesh.dimension, mesh.dimension == 3 ? "3d" : "plane_stress, plane_strain or axisymmetric");
  if (body.porous && mesh.cells[0].shape->order() == 1)
    RefuseKey(
        model_key + ".mesh",
        "{} has linear elements, on which the pore pressure is unstable. Mesh with Mesh.ElementOrder = 2.",
        mesh.source);
  if (const Box box = mesh.Bounds();
      body.kinematics == Kinematics::kAxisymmetric && box.low[0] < -1e-9 * box.Diagonal())
    RefuseKey(model_key + ".kinematics",
              "{} reaches x = {:g}, but x is the radius. Mesh only the half with x >= 0.", mesh.source,
              box.low[0]);
}

// What a volume or a force is multiplied by, for the dimensions that the mesh lacks.
double DepthOf(const v1::Specimen& specimen) {
  if (specimen.has_column()) return specimen.column().area();
  return specimen.has_thickness() ? specimen.thickness() : 1;
}

template <size_t kCount, typename Shape>
std::array<int, kCount> CountsOf(const Shape& shape, std::array<int, kCount> usual) {
  std::ranges::copy(shape.elements(), usual.begin());
  return usual;
}

// About what machining leaves. ISO 6892-1 and ASTM E8 allow a few times more.
template <typename Shape>
double TaperOf(const Shape& bar) {
  return bar.has_taper() ? bar.taper() : 2e-3;
}

// Of the tool's record, or of a measure. 0 before there is any.
double LargestDepth(const ExperimentContext& context) {
  double deepest = 0;
  const auto offer = [&](const v1::Signal& given) {
    const Signal depth = context.LoadOf(given, kLength, context.key());
    for (const double value : depth.values()) deepest = std::max(deepest, value);
  };
  for (const v1::Boundary& boundary : context.experiment().boundary()) {
    if (boundary.has_depth()) offer(boundary.depth());
  }
  for (const v1::Measure& measure : context.experiment().measure()) {
    if (measure.has_depth()) offer(measure.depth());
  }
  return deepest;
}

// The contact ends near where the tool cuts the undeformed surface: at 0.7 of that radius under a ball on a
// half-space, and at 1 on a thin, incompressible layer.
std::shared_ptr<const Mesh> MeshOfLayer(const ExperimentContext& context) {
  constexpr double kUsualElements = 12;
  // A bonded layer feels a load for a few thicknesses beside it.
  constexpr double kReach = 5;
  const v1::Layer& layer = context.specimen().layer();
  const ToolProfile tool =
      ProfileOf(std::ranges::find_if(context.experiment().boundary(), &v1::Boundary::has_tool)->tool());
  double contact = layer.contact_radius();
  if (!layer.has_contact_radius()) {
    const double depth = LargestDepth(context);
    contact = tool.RadiusAt(depth > 0 ? std::min(depth, layer.thickness()) : tool.rounding);
  }
  const double elements = layer.has_elements() ? layer.elements() : kUsualElements;
  const double radius = layer.has_radius() ? layer.radius() : contact + kReach * layer.thickness();
  // A punch's pressure peaks at its edge, however little of that has come into contact.
  constexpr double kFinestOfPunch = 0.2;
  const double width = std::max(std::min(contact, radius) - tool.flat, kFinestOfPunch * tool.flat);
  return std::make_shared<const Mesh>(
      LayerMesh(radius, layer.thickness(), {tool.flat, std::max(contact, tool.flat)}, width / elements));
}

}  // namespace

// The default counts resolve a drained layer of about 1 % of the specimen, or a neck.
std::shared_ptr<const Mesh> BuiltInMesh(const v1::Specimen& specimen) {
  if (specimen.has_column()) {
    const v1::ConfinedColumn& column = specimen.column();
    return std::make_shared<const Mesh>(
        ColumnMesh(column.height(), column.has_elements() ? static_cast<int>(column.elements()) : 48));
  }
  if (specimen.has_disc()) {
    const v1::Disc& disc = specimen.disc();
    return std::make_shared<const Mesh>(
        DiscMesh(disc.radius(), disc.thickness(), CountsOf<2>(disc, {24, 2})));
  }
  if (specimen.has_tube()) {
    const v1::Tube& tube = specimen.tube();
    return std::make_shared<const Mesh>(
        TubeMesh(tube.inner_radius(), tube.thickness(), tube.length(), CountsOf<2>(tube, {3, 16})));
  }
  if (specimen.has_round_bar()) {
    const v1::RoundBar& bar = specimen.round_bar();
    return std::make_shared<const Mesh>(
        RoundBarMesh(bar.diameter(), bar.length(), TaperOf(bar), CountsOf<2>(bar, {4, 14})));
  }
  if (specimen.has_flat_bar()) {
    const v1::FlatBar& bar = specimen.flat_bar();
    return std::make_shared<const Mesh>(FlatBarMesh({bar.length(), bar.width(), bar.thickness()},
                                                    TaperOf(bar), CountsOf<3>(bar, {10, 3, 1})));
  }
  const v1::Cylinder& cylinder = specimen.cylinder();
  const auto [radial, axial] = CountsOf<2>(cylinder, {16, 12});
  return std::make_shared<const Mesh>(CylinderMesh(cylinder.radius(), cylinder.height(), radial, axial));
}

Body BodyOf(const ExperimentContext& context, const JobData& data, MeshLevel level) {
  const ResolvedExperiment& experiment = context.resolved();
  const v1::Specimen& specimen = experiment.specimen;
  Body body{nullptr, experiment.material.options.kinematics, DepthOf(specimen), experiment.kind.porous};
  if (specimen.has_mesh()) {
    body.mesh = data.mesh(MeshStream(context.spec(), experiment.index));
  } else {
    body.mesh = specimen.has_layer() ? MeshOfLayer(context) : BuiltInMesh(specimen);
  }
  if (level == MeshLevel::kFiner) body.mesh = std::make_shared<const Mesh>(Refined(*body.mesh));
  if (level == MeshLevel::kCorners) body.mesh = std::make_shared<const Mesh>(OnItsCorners(*body.mesh));
  // A column and a sheet cannot lock, since nothing keeps their volume from following.
  const bool may_lock = body.kinematics != Kinematics::kColumn && body.kinematics != Kinematics::kPlaneStress;
  body.three_field = experiment.material.info.finite && !body.porous && may_lock;
  if (body.three_field) body.mesh = WithQuadraticSimplices(body.mesh);
  CheckMeshSuits(body, KindOf(context.spec()).JobKey());
  return body;
}

}  // namespace matident
