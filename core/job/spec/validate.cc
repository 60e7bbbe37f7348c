#include "core/job/spec/validate.h"

#include <algorithm>
#include <set>

#include "core/base/error.h"
#include "core/base/text.h"
#include "core/job/models/point/sizes.h"
#include "core/job/own/stated_law.h"
#include "core/job/spec/names.h"
#include "core/job/spec/series.h"
#include "core/job/spec/uncertainty.h"
#include "core/job/spec/validate_corrections.h"
#include "core/job/spec/validate_experiment.h"

namespace matident {
namespace {

using google::protobuf::FieldDescriptor;
using google::protobuf::Message;

// What a job file cannot hold but a program can send: NaN, and fields or values of a later version.
void CheckWellFormed(const Message& message, const std::string& key) {
  const google::protobuf::Reflection& reflection = *message.GetReflection();
  if (!reflection.GetUnknownFields(message).empty())
    RefuseKey(key, "this version does not know one of these fields. Upgrade the daemon.");
  std::vector<const FieldDescriptor*> fields;
  reflection.ListFields(message, &fields);
  for (const FieldDescriptor* field : fields) {
    const bool repeated = field->is_repeated();
    const std::string inner = (key.empty() ? "" : key + ".") + field->name();
    for (int i = 0; i < (repeated ? reflection.FieldSize(message, field) : 1); ++i) {
      if (field->cpp_type() == FieldDescriptor::CPPTYPE_MESSAGE) {
        CheckWellFormed(repeated ? reflection.GetRepeatedMessage(message, field, i)
                                 : reflection.GetMessage(message, field),
                        repeated ? fmt::format("{}[{}]", inner, i) : inner);
      } else if (field->cpp_type() == FieldDescriptor::CPPTYPE_DOUBLE) {
        const double value =
            repeated ? reflection.GetRepeatedDouble(message, field, i) : reflection.GetDouble(message, field);
        if (!std::isfinite(value)) RefuseKey(inner, "give a finite number.");
      } else if (field->cpp_type() == FieldDescriptor::CPPTYPE_ENUM) {
        const int value = repeated ? reflection.GetRepeatedEnumValue(message, field, i)
                                   : reflection.GetEnumValue(message, field);
        if (value == 0 || field->enum_type()->FindValueByNumber(value) == nullptr)
          RefuseKey(inner, "{} is not a known choice.", value);
      }
    }
  }
}

// Of the keys that only some kinds of model take.
void CheckKeysOfKinds(const ResolvedJob& job) {
  for (const std::string& key : GivenKeys(job.spec().solver())) {
    std::vector<std::string> takers;
    for (const ModelKind* kind : ModelKinds()) {
      if (std::ranges::count(kind->solver_keys, key) > 0) takers.push_back(kind->noun);
    }
    if (!takers.empty() && !job.TakesSolverKey(key))
      RefuseKey("solver." + key, "is for {}. Remove it.", Enumerate(takers, "or"));
  }
  if (job.spec().solver().integrator() == v1::INTEGRATOR_RUNGE_KUTTA && !job.kind().explicit_steps)
    RefuseKey(
        "solver.integrator",
        "an explicit method cannot solve this model's algebraic equations. Choose sdirk or backward_euler.");
  if (job.spec().solver().integrator() == v1::INTEGRATOR_SDIRK &&
      !job.experiment(0).material.info.extrapolable())
    RefuseKey("solver.integrator",
              "sdirk extrapolates the state, which this law does not allow. Choose backward_euler.");
  for (const std::string& key : GivenKeys(job.spec().model())) {
    if (key.starts_with("permeability") && !job.kind().porous)
      RefuseKey("model." + key, "a solid holds no fluid. Make the model a mixture, or remove the key.");
  }
}

void CheckSimulation(const v1::Simulation& run) {
  RequirePositive(run.has_noise(), run.noise(), "simulation.noise");
  RequirePositive(run.has_samples(), run.samples(), "simulation.samples");
  if (run.samples() > 10000000) RefuseKey("simulation.samples", "may be ten million at most.");
  if (run.has_noise() && run.stated_noise()) RefuseKey("simulation", "give either noise or stated_noise.");
  const bool adds_noise = !run.plan() && (run.has_noise() || run.stated_noise());
  if (run.seed() != 0 && !adds_noise)
    RefuseKey("simulation.seed",
              "is for the noise that a simulation adds. Ask for that, or remove the seed.");
}

void CheckSolver(const v1::Solver& solver) {
  RequirePositive(solver.has_tolerance(), solver.tolerance(), "solver.tolerance");
  RequirePositive(solver.has_max_time_step(), solver.max_time_step(), "solver.max_time_step");
  RequirePositive(solver.has_drift(), solver.drift(), "solver.drift");
  RequirePositive(solver.has_starts(), solver.starts(), "solver.starts");
  if (solver.seed() != 0 && solver.starts() < 2) RefuseKey("solver.seed", "needs two or more 'starts'.");
  if (solver.has_time_tolerance() && !(solver.time_tolerance() >= 1e-9 && solver.time_tolerance() <= 1))
    RefuseKey("solver.time_tolerance", "must lie between 1e-9 and 1.");
}

// All that needs no table.
void CheckPlainKeys(const v1::JobSpec& spec) {
  CheckWellFormed(spec, "");
  CheckName(spec.name(), "", "name");
  const UnitSystem units(spec.units());
  constexpr int kMostEntries = 1000;
  if (spec.experiments_size() > kMostEntries || spec.parameters_size() > kMostEntries)
    RefuseKey("", "a job may have {0} experiments and {0} parameters at most.", kMostEntries);
  CheckSimulation(spec.simulation());
  RequirePositive(spec.has_ranks(), spec.ranks(), "ranks");
  if (spec.has_acceptable_misfit() && !(spec.acceptable_misfit() > 0 && spec.acceptable_misfit() < 1))
    RefuseKey("acceptable_misfit", "give a fraction of the range between 0 and 1, such as 0.02 for 2 %.");
  CheckSolver(spec.solver());
}

// The law is resolved as that of a homogeneous test, which needs no load.
ResolvedJob ValidateLawCheck(v1::JobSpec spec) {
  if (!spec.model().has_point() || !spec.experiments().empty())
    RefuseKey("simulation.check_law", "takes the model 'point', and no experiments.");
  spec.add_experiments();
  ResolvedJob job(std::move(spec));
  job.parameters();
  ValidateOwnLaw(job);
  return job;
}

}  // namespace

void RequirePositive(bool given, double value, const std::string& key) {
  if (given && !(value > 0)) RefuseKey(key, "must be above 0, but is {:g}.", value);
}

void CheckName(const std::string& name, std::string_view forbidden, const std::string& key) {
  if (name.size() > 200 || name != Printable(name) || name.find_first_of(forbidden) != std::string::npos) {
    RefuseKey(key, "{} cannot be a name. Use up to 200 printable characters{}.", Quoted(name),
              forbidden.empty() ? "" : ", and none of " + Quoted(forbidden));
  }
}

ResolvedJob ValidateJob(const v1::JobSpec& spec) {
  CheckPlainKeys(spec);
  if (spec.simulation().check_law()) return ValidateLawCheck(spec);
  ResolvedJob job(spec);
  if (spec.experiments().empty())
    RefuseKey("experiments", "add an experiment with its data, boundary and measure.");
  if (job.fitted().empty() && !spec.has_simulation())
    RefuseKey("experiments", "all are kept for validation, so nothing is left to fit. Add another.");
  std::set<std::string> names;
  for (const ResolvedExperiment& experiment : job.experiments()) {
    if (!names.insert(experiment.name).second)
      RefuseKey(experiment.key + ".name", "an earlier experiment has this name.");
    ValidateExperiment(job, experiment);
    ValidateCorrections(job, experiment);
  }
  ValidateSizes(job);
  ValidateSeries(job);
  job.parameters();
  ValidateOwnLaw(job);
  ValidateMethod(job);
  CheckKeysOfKinds(job);
  ValidateErrorBars(job);
  return job;
}

}  // namespace matident
