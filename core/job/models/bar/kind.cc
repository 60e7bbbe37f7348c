// Waves along a straight bar.
#include <algorithm>

#include "core/base/error.h"
#include "core/job/models/bar/setup.h"
#include "core/job/models/specimen_checks.h"
#include "core/job/spec/material_choice.h"
#include "core/job/spec/validate.h"

namespace matident {
namespace {

v1::Specimen BarSpecimen(const v1::Model& model) {
  v1::Specimen specimen;
  *specimen.mutable_bar() = model.bar();
  return specimen;
}

MaterialDescription BarMaterial(const v1::JobSpec& spec, const v1::Specimen& /*specimen*/) {
  return ResolveMaterial(spec, Kinematics::kBar);
}

std::vector<ParameterInfo> OwnParametersOfBar(const ResolvedJob& job) {
  RequireLawFor(job.experiment(0).material, &LawInfo::serves_bars,
                "a bar needs an isotropic law for small strain");
  return BarParameters();
}

// It chooses its grid from them.
bool BarNeedsWholeRecords(const v1::JobSpec& /*spec*/) { return true; }

void CheckBarGrid(const v1::Bar& bar, const std::string& key) {
  RequirePositive(true, bar.length(), key + ".length");
  RequirePositive(true, bar.area(), key + ".area");
  RequirePositive(bar.has_time_step(), bar.time_step(), key + ".time_step");
  if (bar.has_elements() && (bar.elements() < 1 || bar.elements() > 100000))
    RefuseKey(key + ".elements", "give a count from 1 to 100000.");
  if (bar.has_order() && (bar.order() < 1 || bar.order() > 6))
    RefuseKey(key + ".order", "give one from 1 to 6.");
  if (bar.newmark_beta() < 0 || bar.newmark_beta() > 0.5)
    RefuseKey(key + ".newmark_beta", "must lie between 0 and 0.5.");
}

void CheckBar(const ResolvedJob& job, const ResolvedExperiment& experiment) {
  const v1::Solver& solver = job.spec().solver();
  if (solver.integrator() != v1::INTEGRATOR_UNSPECIFIED || solver.has_time_tolerance() ||
      solver.has_max_time_step())
    RefuseKey("solver",
              "a bar steps by Newmark's method. Set its 'time_step' in place of integrator, time_tolerance "
              "and max_time_step.");
  CheckBarIsModel(job, experiment, true);
  CheckSpecimenWithBoundary(job, experiment);
  CheckBarGrid(experiment.specimen.bar(),
               ShapeKey(job, experiment) + (experiment.given.specimen().has_bar() ? ".bar" : ""));
  if (experiment.specimen.kinematics() != v1::KINEMATICS_UNSPECIFIED)
    RefuseKey(experiment.key + ".specimen.kinematics", "a bar has its own. Remove the key.");
  CheckThickness(job, experiment);
  for (int i = 0; i < experiment.given.boundary_size(); ++i) {
    if (experiment.given.boundary(i).platen() != v1::PLATEN_UNSPECIFIED)
      RefuseKey(fmt::format("{}.boundary[{}]", experiment.key, i),
                "the end of a bar takes fix, displacement, force or mass.");
  }
}

}  // namespace

const ModelKind& BarKind() {
  static const ModelKind kind{.id = v1::Model::kBar,
                              .key = "bar",
                              .noun = "a bar",
                              .support = &ModelSupport::bar,
                              .load_list = "boundary",
                              .loads = {"displacement", "force"},
                              .load_advice = "force or displacement",
                              .measures = BarMeasures(),
                              .solver_keys = {"continuation", "cutoff"},
                              .has_material = true,
                              .meshed = false,
                              .own_grid = true,
                              .homogeneous = false,
                              .separate_rows = false,
                              .porous = false,
                              .uniaxial = true,
                              .inertia = true,
                              .explicit_steps = false,
                              .numerical_error = kErrorOfMesh,
                              .specimen = BarSpecimen,
                              .material = BarMaterial,
                              .own_parameters = OwnParametersOfBar,
                              .needs_whole_records = BarNeedsWholeRecords,
                              .check = CheckBar,
                              .set_up = SetUpBar};
  return kind;
}

}  // namespace matident
