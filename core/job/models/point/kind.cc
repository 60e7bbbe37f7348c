// Homogeneous tests, whose specimen is one material point.
#include <algorithm>
#include <set>

#include "core/base/error.h"
#include "core/job/models/point/setup.h"
#include "core/job/models/specimen_checks.h"
#include "core/job/spec/material_choice.h"
#include "core/job/spec/validate.h"

namespace matident {
namespace {

v1::Specimen PointSpecimen(const v1::Model& model) { return model.point(); }

MaterialDescription PointMaterial(const v1::JobSpec& spec, const v1::Specimen& /*specimen*/) {
  return ResolveMaterial(spec, Kinematics::k3D);
}

void CheckShear(const v1::Specimen& specimen, const KeyedSignal& keyed, v1::Axis component,
                const std::string& key) {
  const bool of_shear = specimen.test() == v1::TEST_SIMPLE_SHEAR && component == v1::AXIS_UNSPECIFIED;
  if (of_shear && (keyed.key == "stretch" || keyed.key == "true_strain"))
    RefuseKey(key + "." + keyed.key, "simple shear has none. Give the amount of shear as 'strain'.");
}

void CheckPointLoads(const ResolvedExperiment& experiment) {
  const bool biaxial = experiment.specimen.test() == v1::TEST_BIAXIAL;
  std::multiset<v1::Axis> components;
  for (const v1::Load& load : experiment.given.load()) {
    const std::string key = fmt::format("{}.load[{}]", experiment.key, components.size());
    if (!load.at().empty()) RefuseKey(key + ".at", "is for a mechanism. Remove it.");
    if (!biaxial && load.component() != v1::AXIS_UNSPECIFIED)
      RefuseKey(key + ".component", "is for a biaxial test. Remove it.");
    CheckShear(experiment.specimen, QuantityOf(load), load.component(), key);
    components.insert(load.component());
  }
  if (biaxial && components != std::multiset{v1::AXIS_X, v1::AXIS_Y})
    RefuseKey(experiment.key + ".load",
              "a biaxial test takes two loads, with 'component: x' and 'component: y'. For one load on both, "
              "the test is equibiaxial.");
  if (!biaxial && components.size() != 1)
    RefuseKey(experiment.key + (components.empty() ? "" : ".load"),
              "this test takes one load, as in load: {{strain: curve.strain}}.");
}

void CheckPoint(const ResolvedJob& job, const ResolvedExperiment& experiment) {
  CheckBarIsModel(job, experiment, false);
  const v1::Specimen& specimen = experiment.specimen;
  const std::string key = ShapeKey(job, experiment);
  if (job.kind().porous)
    RefuseKey(key + ".test", "a mixture does not deform evenly. Give a column, a cylinder or a mesh.");
  if (!specimen.has_test())
    RefuseKey(
        key, "a point has no mesh. Name its 'test': uniaxial, equibiaxial, biaxial, planar or simple_shear.");
  RequirePositive(specimen.has_area(), specimen.area(), key + ".area");
  RequirePositive(specimen.has_gauge_length(), specimen.gauge_length(), key + ".gauge_length");
  if (specimen.has_thickness() || specimen.kinematics() != v1::KINEMATICS_UNSPECIFIED)
    RefuseKey(key, "a homogeneous test has no thickness and no kinematics. Remove them.");
  if (!experiment.given.boundary().empty())
    RefuseKey(experiment.key + ".boundary",
              "a homogeneous test has no boundary. Give a load, as in load: {{stretch: curve.stretch}}.");
  CheckPointLoads(experiment);
  for (int m = 0; const v1::Measure& measure : experiment.given.measure())
    CheckShear(specimen, QuantityOf(measure), measure.component(), MeasureKey(experiment.index, m++));
}

}  // namespace

const ModelKind& PointKind() {
  static const ModelKind kind{
      .id = v1::Model::kPoint,
      .key = "point",
      .noun = "a homogeneous test",
      .support = &ModelSupport::point,
      .load_list = "load",
      .loads = {"stretch", "strain", "true_strain", "displacement", "nominal_stress", "true_stress", "force"},
      .load_advice = "strain or stress",
      .measures = PointMeasures(),
      .solver_keys = {"integrator", "time_tolerance", "max_time_step"},
      .has_material = true,
      .meshed = false,
      .own_grid = false,
      .homogeneous = true,
      .separate_rows = false,
      .porous = false,
      .uniaxial = false,
      .inertia = false,
      .explicit_steps = false,
      .numerical_error = kErrorOfTimeSteps,
      .specimen = PointSpecimen,
      .material = PointMaterial,
      .own_parameters = NoOwnParameters,
      .needs_whole_records = NeedsNoWholeRecords,
      .check = CheckPoint,
      .set_up = SetUpPoint};
  return kind;
}

}  // namespace matident
