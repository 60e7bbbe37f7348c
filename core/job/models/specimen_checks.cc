#include "core/job/models/specimen_checks.h"

#include <algorithm>

#include "core/base/error.h"
#include "core/job/spec/names.h"
#include "core/job/spec/validate.h"

namespace matident {

std::string ShapeKey(const ResolvedJob& job, const ResolvedExperiment& experiment) {
  return experiment.given.specimen().shape_case() == v1::Specimen::SHAPE_NOT_SET
             ? job.kind().JobKey()
             : experiment.key + ".specimen";
}

void CheckBarIsModel(const ResolvedJob& job, const ResolvedExperiment& experiment, bool wanted) {
  if (experiment.specimen.has_bar() == wanted) return;
  RefuseKey(wanted ? experiment.key + ".specimen" : job.kind().JobKey(),
            "bars and other specimens do not mix. Describe a bar as 'model: {{bar: ...}}'.");
}

void CheckSpecimenWithBoundary(const ResolvedJob& job, const ResolvedExperiment& experiment) {
  const v1::Specimen& specimen = experiment.specimen;
  const v1::Experiment& given = experiment.given;
  const std::string model_key = job.kind().JobKey();
  if (!given.load().empty())
    RefuseKey(experiment.key + ".load", "is for a homogeneous test. Load a mesh under 'boundary'.");
  if (specimen.has_incompressible())
    RefuseKey(model_key + ".incompressible",
              "is for a homogeneous test. On a mesh, fix K at about 10,000 times the shear modulus.");
  if (specimen.has_area() || specimen.has_gauge_length())
    RefuseKey(model_key, "'area' and 'gauge_length' are for a homogeneous test. Remove them.");
  RequirePositive(
      specimen.has_thickness(), specimen.thickness(),
      (given.specimen().has_thickness() ? experiment.key + ".specimen" : model_key) + ".thickness");
}

void CheckMeshFromPoints(const v1::Specimen& specimen, const std::string& key) {
  if (specimen.mesh() != kMeshFromPoints && (specimen.has_margin() || specimen.has_element_size()))
    RefuseKey(key, "'margin' and 'element_size' are for 'mesh: auto'. Remove them.");
  RequirePositive(specimen.has_element_size(), specimen.element_size(), key + ".element_size");
  if (!(specimen.margin() >= 0)) RefuseKey(key + ".margin", "must be at least 0.");
}

void CheckThickness(const ResolvedJob& job, const ResolvedExperiment& experiment) {
  const v1::Specimen& specimen = experiment.specimen;
  const bool plane = specimen.kinematics() == v1::KINEMATICS_PLANE_STRESS ||
                     specimen.kinematics() == v1::KINEMATICS_PLANE_STRAIN;
  const auto is_total = [](const v1::Boundary& load) {
    return load.has_force() || load.has_tool_force() || load.has_volume();
  };
  const auto reads_total = [](const v1::Measure& measure) {
    return measure.has_reaction() || measure.has_force() || measure.has_volume();
  };
  const bool has_force = std::ranges::any_of(experiment.given.boundary(), is_total) ||
                         std::ranges::any_of(experiment.given.measure(), reads_total);
  if (plane && has_force && !specimen.has_thickness())
    RefuseKey(job.kind().JobKey(),
              "a force on a plane model needs the specimen's thickness. Add 'thickness'.");
  if (!plane && specimen.has_thickness())
    RefuseKey(job.kind().JobKey() + ".thickness",
              "a thickness needs 'kinematics: plane_stress' or 'plane_strain'. Add that, or remove it.");
}

void CheckWithoutSpecimen(const ResolvedExperiment& experiment, const char* example) {
  const std::string& noun = experiment.kind.noun;
  if (experiment.given.has_specimen())
    RefuseKey(experiment.key + ".specimen", "{} has no specimen. Remove the key.", noun);
  if (!experiment.given.boundary().empty())
    RefuseKey(experiment.key + ".boundary", "{} has no boundary. Give a load, as in load: {}.", noun,
              example);
  for (int i = 0; i < experiment.given.load_size(); ++i) {
    if (experiment.given.load(i).component() != v1::AXIS_UNSPECIFIED)
      RefuseKey(fmt::format("{}.load[{}]", experiment.key, i), "{} takes no 'component'. Write {}.", noun,
                example);
  }
}

}  // namespace matident
