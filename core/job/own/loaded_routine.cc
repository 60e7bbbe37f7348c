#include "core/job/own/loaded_routine.h"

#include "core/base/error.h"
#include "core/job/procedures/procedure.h"
#include "core/job/spec/validate.h"
#include "core/job/verdict/warnings.h"
#include "core/umat/build.h"

namespace matident {
namespace {

// Newton's method still converges fast with less.
constexpr double kLargestTangentError = 0.01;

// Nothing where the routine decides.
std::optional<bool> WantsFiniteStrain(const ResolvedJob& job, const v1::Material& given) {
  if (given.strain() != v1::STRAIN_UNSPECIFIED) return given.strain() == v1::STRAIN_FINITE;
  const bool has_procedure = std::ranges::any_of(
      job.experiments(), [](const ResolvedExperiment& one) { return ProcedureOf(one.given) != nullptr; });
  return job.kind().porous || has_procedure ? std::optional(true) : std::nullopt;
}

}  // namespace

LoadedRoutine::LoadedRoutine(v1::JobSpec spec, const JobData& data, JobHost& host) : spec_(std::move(spec)) {
  if (spec_.model().material().umat().empty()) return;
  v1::Material& given = *spec_.mutable_model()->mutable_material();
  while (!data.state(kRoutineStream).sealed) host.AwaitData({kRoutineStream});
  const ResolvedJob job = ValidateJob(spec_);
  const std::vector<double> starts = ValuesOf(job.parameters());
  std::vector<double> props;
  for (const Coefficient& prop : job.experiment(0).material.options.Own(&OwnLaw::routine)->props)
    props.push_back(prop.Of<double>(starts));
  const std::string name = given.cmname().empty() ? "MATERIAL" : given.cmname();
  routine_ = std::make_unique<Routine>(
      Routine::Source{given.umat(), data.routine(), name, props.size(), given.state()}, !host.trusts_code());
  const std::optional<bool> finite = WantsFiniteStrain(job, given);
  trial_ = TryRoutine(*routine_, props, finite);
  if (trial_.reads_gradient && finite == false)
    RefuseKey("model.material.strain",
              "the routine reads DFGRD1, which is 1 at small strain. Remove the key.");
  given.set_strain(finite.value_or(trial_.reads_gradient) ? v1::STRAIN_FINITE : v1::STRAIN_SMALL);
  if (given.behaviour() == v1::BEHAVIOUR_UNSPECIFIED)
    given.set_behaviour(static_cast<v1::Behaviour>(trial_.behaviour));
  RequireKinematics(job);
}

void LoadedRoutine::RequireKinematics(const ResolvedJob& job) const {
  const int size = routine_->habits.tensor_size;
  for (const ResolvedExperiment& experiment : job.experiments()) {
    const Kinematics kinematics = experiment.material.options.kinematics;
    if (size == 3 && kinematics != Kinematics::kPlaneStress)
      RefuseKey(kRoutineKey,
                "the routine works in plane stress alone, so it needs a solid with those kinematics.");
    if (size == 4 && kinematics == Kinematics::k3D && experiment.kind.meshed)
      RefuseKey(kRoutineKey, "the routine works with four components alone, and a 3D solid has six.");
  }
}

std::string LoadedRoutine::DescribeTangent() const {
  if (trial_.tangent_error <= kLargestTangentError) return "DDSDDE matches the differences of the stress.";
  return fmt::format(
      "The routine's DDSDDE is up to {:.0f} % off the differences of its stress. A fit does not use it, but "
      "Abaqus will "
      "converge more slowly.",
      100 * trial_.tangent_error);
}

void LoadedRoutine::AddFindings(v1::Result& result) const {
  if (!routine_) return;
  const v1::Material& taken = spec_.model().material();
  result.mutable_verdict()->add_findings(fmt::format("The UMAT ran with 'strain: {}' and 'behaviour: {}'.",
                                                     EnumWord(taken.strain()), EnumWord(taken.behaviour())));
  if (trial_.first_order && taken.behaviour() >= v1::BEHAVIOUR_VISCOELASTIC && !spec_.solver().refine())
    Warn(result, "umat_time_steps",
         "The routine is of first order in time, so the error of its increments may exceed the error bars. "
         "'solver.refine: true' counts it, and a smaller 'solver.time_tolerance' lessens it.");
  if (!(trial_.tangent_error <= kLargestTangentError)) Warn(result, "umat_tangent", DescribeTangent());
}

void LoadedRoutine::AddCheck(v1::Result& result) const {
  if (!routine_) return;
  v1::LawCheck& check = *result.add_law_checks();
  check.set_name("tangent");
  check.set_passed(trial_.tangent_error <= kLargestTangentError);
  check.set_advisory(true);
  check.set_message(DescribeTangent());
}

}  // namespace matident
