// Solids and mixtures: bodies with a mesh, without inertia.
#include <algorithm>
#include <numeric>

#include "core/base/error.h"
#include "core/job/models/continuum/continuum.h"
#include "core/job/models/continuum/surfaces.h"
#include "core/job/models/specimen_checks.h"
#include "core/job/own/stated_law.h"
#include "core/job/spec/material_choice.h"
#include "core/job/spec/validate.h"

namespace matident {
namespace {

v1::Specimen SolidSpecimen(const v1::Model& model) {
  if (model.solid().has_test())
    RefuseKey("model.solid.test", "a homogeneous test has no mesh. Write 'point' in place of 'solid'.");
  return model.solid();
}

v1::Specimen MixtureSpecimen(const v1::Model& model) { return model.mixture(); }

bool IsRound(const v1::Specimen& specimen) {
  return specimen.has_cylinder() || specimen.has_round_bar() || specimen.has_layer() || specimen.has_disc() ||
         specimen.has_tube();
}

Kinematics KinematicsOf(const v1::Specimen& specimen) {
  if (IsRound(specimen) || specimen.kinematics() == v1::KINEMATICS_AXISYMMETRIC)
    return Kinematics::kAxisymmetric;
  if (specimen.kinematics() == v1::KINEMATICS_PLANE_STRESS) return Kinematics::kPlaneStress;
  if (specimen.kinematics() == v1::KINEMATICS_PLANE_STRAIN) return Kinematics::kPlaneStrain;
  return specimen.has_column() ? Kinematics::kColumn : Kinematics::k3D;
}

MaterialDescription ContinuumMaterial(const v1::JobSpec& spec, const v1::Specimen& specimen) {
  return ResolveMaterial(spec, KinematicsOf(specimen));
}

std::vector<ParameterInfo> MixtureParameters(const ResolvedJob& job) {
  RequireLawFor(job.experiment(0).material, &LawInfo::finite, "a mixture needs a law for finite strain");
  return PermeabilityParameters(PermeabilityOf(job.spec()));
}

// `order` says what its counts of elements are for.
template <typename Shape>
void CheckCounts(const Shape& shape, int wanted, const std::string& key, const char* order) {
  const auto& counts = shape.elements();
  const auto sensible = [](uint32_t count) { return count >= 1 && count <= 1000; };
  if (!counts.empty() && (counts.size() != wanted || !std::ranges::all_of(counts, sensible)))
    RefuseKey(key + ".elements", "give {} counts from 1 to 1000: {}.", wanted == 2 ? "two" : "three", order);
  constexpr double kMostElements = 1e6;
  if (std::accumulate(counts.begin(), counts.end(), 1.0, std::multiplies()) > kMostElements)
    RefuseKey(key + ".elements", "make a million elements at most.");
}

template <typename Shape>
void CheckTensileBar(const Shape& bar, const std::string& key) {
  RequirePositive(true, bar.length(), key + ".length");
  if (bar.has_taper() && !(bar.taper() > 0 && bar.taper() <= 0.2))
    RefuseKey(key + ".taper", "give a fraction above 0 and up to 0.2. Without any, no neck would form.");
}

void CheckBuiltInShape(const v1::Specimen& specimen, const std::string& key) {
  const bool own_kinematics = specimen.kinematics() == v1::KINEMATICS_UNSPECIFIED ||
                              (IsRound(specimen) && specimen.kinematics() == v1::KINEMATICS_AXISYMMETRIC);
  if (!own_kinematics) RefuseKey(key + ".kinematics", "a ready-made specimen has its own. Remove the key.");
  if (specimen.has_column()) {
    const v1::ConfinedColumn& column = specimen.column();
    RequirePositive(true, column.height(), key + ".column.height");
    RequirePositive(true, column.area(), key + ".column.area");
    if (column.has_elements() && (column.elements() < 1 || column.elements() > 1000))
      RefuseKey(key + ".column.elements", "give a count from 1 to 1000.");
  } else if (specimen.has_cylinder()) {
    RequirePositive(true, specimen.cylinder().radius(), key + ".cylinder.radius");
    RequirePositive(true, specimen.cylinder().height(), key + ".cylinder.height");
    CheckCounts(specimen.cylinder(), 2, key + ".cylinder", "along the radius, and along the height");
  } else if (specimen.has_layer()) {
    const v1::Layer& layer = specimen.layer();
    RequirePositive(true, layer.thickness(), key + ".layer.thickness");
    RequirePositive(layer.has_radius(), layer.radius(), key + ".layer.radius");
    RequirePositive(layer.has_contact_radius(), layer.contact_radius(), key + ".layer.contact_radius");
    if (layer.has_elements() && (layer.elements() < 1 || layer.elements() > 1000))
      RefuseKey(key + ".layer.elements", "give a count from 1 to 1000.");
  } else if (specimen.has_disc()) {
    RequirePositive(true, specimen.disc().radius(), key + ".disc.radius");
    RequirePositive(true, specimen.disc().thickness(), key + ".disc.thickness");
    CheckCounts(specimen.disc(), 2, key + ".disc", "along the radius, and through the thickness");
  } else if (specimen.has_tube()) {
    RequirePositive(true, specimen.tube().inner_radius(), key + ".tube.inner_radius");
    RequirePositive(true, specimen.tube().thickness(), key + ".tube.thickness");
    RequirePositive(true, specimen.tube().length(), key + ".tube.length");
    CheckCounts(specimen.tube(), 2, key + ".tube", "through the thickness, and along half the length");
  } else if (specimen.has_round_bar()) {
    RequirePositive(true, specimen.round_bar().diameter(), key + ".round_bar.diameter");
    CheckTensileBar(specimen.round_bar(), key + ".round_bar");
    CheckCounts(specimen.round_bar(), 2, key + ".round_bar", "along the radius, and along half the length");
  } else {
    RequirePositive(true, specimen.flat_bar().width(), key + ".flat_bar.width");
    RequirePositive(true, specimen.flat_bar().thickness(), key + ".flat_bar.thickness");
    CheckTensileBar(specimen.flat_bar(), key + ".flat_bar");
    CheckCounts(specimen.flat_bar(), 3, key + ".flat_bar",
                "along half the length, the width and the thickness");
  }
}

void CheckLayerHasTool(const ResolvedJob& job, const ResolvedExperiment& experiment, const std::string& key) {
  const auto& boundaries = experiment.given.boundary();
  const auto top = std::ranges::find_if(boundaries, &v1::Boundary::has_tool);
  if (top == boundaries.end() || top->at() != "top" || top->tool().shape() == v1::TOOL_SHAPE_PLANE)
    RefuseKey(
        key,
        "is meshed for a ball, a cone or a flat punch on its 'top'. For other loads, take a 'cylinder'.");
  for (const auto& [name, source] : experiment.given.data()) {
    if (source.has_align())
      RefuseKey(experiment.key + ".data." + name + ".align",
                "a layer has no outline to align with. Remove the key.");
  }
  const bool measures_depth = !job.spec().has_simulation() &&
                              std::ranges::any_of(experiment.given.measure(), &v1::Measure::has_depth);
  if (!top->has_depth() && !measures_depth && !experiment.specimen.layer().has_contact_radius())
    RefuseKey(key, "no record tells how deep the tool goes. Give about the largest 'contact_radius'.");
}

void CheckContinuum(const ResolvedJob& job, const ResolvedExperiment& experiment) {
  CheckBarIsModel(job, experiment, false);
  CheckSpecimenWithBoundary(job, experiment);
  const v1::Specimen& specimen = experiment.specimen;
  const std::string key = ShapeKey(job, experiment);
  if (specimen.has_column() || IsRound(specimen) || specimen.has_flat_bar()) {
    CheckBuiltInShape(specimen, key);
  } else if (specimen.mesh().empty()) {
    RefuseKey(key,
              "give a mesh file, a column, a cylinder, a round_bar, a flat_bar, a layer, a disc or a tube, "
              "as in {{mesh: mesh.msh}}.");
  }
  if (experiment.kind.porous && specimen.kinematics() == v1::KINEMATICS_PLANE_STRESS)
    RefuseKey(key + ".kinematics",
              "a mixture cannot be in plane stress. Choose plane_strain, axisymmetric or 3d.");
  if (experiment.kind.porous && job.spec().solver().linear() == v1::LINEAR_SOLVER_MULTIGRID)
    RefuseKey("solver.linear",
              "multigrid is for a solid, since a mixture's matrix is indefinite. Remove it.");
  CheckThickness(job, experiment);
  CheckSurfaces(job, experiment);
  if (specimen.has_layer()) CheckLayerHasTool(job, experiment, key + ".layer");
}

// The largest depth decides its mesh.
bool HasLayerFromDepth(const v1::JobSpec& spec) {
  for (int e = 0; e < spec.experiments_size(); ++e) {
    if (const v1::Specimen specimen = SpecimenOf(spec, e);
        specimen.has_layer() && !specimen.layer().has_contact_radius())
      return true;
  }
  return false;
}

}  // namespace

PermeabilityLaw PermeabilityOf(const v1::JobSpec& spec) {
  if (!spec.model().permeability_formula().empty())
    return {Permeability::kFormula, PermeabilityFormulaOf(spec)};
  if (spec.model().permeability() == v1::PERMEABILITY_HUYGHE) return {Permeability::kHuyghe};
  if (spec.model().permeability() == v1::PERMEABILITY_HOLMES_MOW) return {Permeability::kHolmesMow};
  if (spec.model().permeability() == v1::PERMEABILITY_CONSTANT_SPATIAL)
    return {Permeability::kConstantSpatial};
  return {Permeability::kConstant};
}

const ModelKind& SolidKind() {
  static const ModelKind kind{
      .id = v1::Model::kSolid,
      .key = "solid",
      .noun = "a solid with a mesh",
      .support = &ModelSupport::solid,
      .load_list = "boundary",
      .loads = {"displacement", "force", "traction", "pressure", "volume", "depth", "tool_force"},
      .load_advice = "force, traction, pressure or displacement",
      .measures = SolidMeasures(),
      .solver_keys = {"integrator", "time_tolerance", "max_time_step", "linear"},
      .has_material = true,
      .meshed = true,
      .own_grid = false,
      .homogeneous = false,
      .separate_rows = false,
      .porous = false,
      .uniaxial = false,
      .inertia = false,
      .explicit_steps = false,
      .numerical_error = kErrorOfMesh,
      .specimen = SolidSpecimen,
      .material = ContinuumMaterial,
      .own_parameters = NoOwnParameters,
      .needs_whole_records = HasLayerFromDepth,
      .check = CheckContinuum,
      .set_up = SetUpContinuum};
  return kind;
}

const ModelKind& MixtureKind() {
  static const ModelKind kind{
      .id = v1::Model::kMixture,
      .key = "mixture",
      .noun = "a mixture",
      .support = &ModelSupport::mixture,
      .load_list = "boundary",
      .loads = {"displacement", "force", "traction", "pressure", "volume", "depth", "tool_force"},
      .load_advice = "force, traction, pressure or displacement",
      .measures = MixtureMeasures(),
      .solver_keys = {"integrator", "time_tolerance", "max_time_step", "linear"},
      .has_material = true,
      .meshed = true,
      .own_grid = false,
      .homogeneous = false,
      .separate_rows = false,
      .porous = true,
      .uniaxial = false,
      .inertia = false,
      .explicit_steps = false,
      .numerical_error = kErrorOfMesh,
      .specimen = MixtureSpecimen,
      .material = ContinuumMaterial,
      .own_parameters = MixtureParameters,
      .needs_whole_records = HasLayerFromDepth,
      .check = CheckContinuum,
      .set_up = SetUpContinuum};
  return kind;
}

}  // namespace matident
