#include "core/job/spec/validate.h"

#include <algorithm>
#include <set>

#include "core/base/error.h"
#include "core/base/text.h"
#include "core/job/methods/validate_integral.h"
#include "core/job/methods/validate_mcre.h"
#include "core/job/spec/names.h"
#include "core/job/spec/parameters.h"
#include "core/job/spec/stages.h"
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

// These need whole records, or many fits of them.
void CheckLeastSquaresKeys(const v1::JobSpec& spec) {
  const v1::Solver& solver = spec.solver();
  RequirePositive(solver.has_starts(), solver.starts(), "solver.starts");
  if (solver.starts() > 10000) RefuseKey("solver.starts", "may be 10000 at most.");
  if (solver.seed() != 0 && solver.starts() < 2) RefuseKey("solver.seed", "needs two or more 'starts'.");
  const auto rule = [&](bool given, const std::string& key) {
    if (given && MethodOf(spec) != v1::METHOD_LEAST_SQUARES) RefuseKey(key, "needs 'method: least_squares'.");
  };
  rule(!spec.stages().empty(), "stages");
  rule(solver.starts() > 1, "solver.starts");
  rule(solver.reidentify(), "solver.reidentify");
  rule(solver.sensitivities() != v1::SENSITIVITIES_UNSPECIFIED, "solver.sensitivities");
}

// These rules give weights and no noise, which the other methods need beside a prior or the model's own
// error.
void CheckNoiseRules(const v1::JobSpec& spec) {
  if (MethodOf(spec) == v1::METHOD_LEAST_SQUARES || MethodOf(spec) == v1::METHOD_ADJOINT) return;
  for (int e = 0; e < spec.experiments_size(); ++e) {
    for (int m = 0; m < spec.experiments(e).measure_size(); ++m) {
      const v1::NoiseRule rule = spec.experiments(e).measure(m).noise().rule();
      if (rule == v1::NOISE_RULE_HARTMANN_GILBERT || rule == v1::NOISE_RULE_MEAN_MAGNITUDE)
        RefuseKey(MeasureKey(e, m) + ".noise",
                  "needs 'method: least_squares' or 'adjoint'. This one weighs by the noise: give a number, "
                  "or remove the key.");
    }
  }
}

void CheckAdjointKeys(const v1::JobSpec& spec) {
  const v1::Solver& solver = spec.solver();
  RequirePositive(solver.has_memory(), solver.memory(), "solver.memory");
  if (MethodOf(spec) != v1::METHOD_ADJOINT &&
      (solver.has_memory() || solver.optimizer() != v1::OPTIMIZER_UNSPECIFIED))
    RefuseKey(solver.has_memory() ? "solver.memory" : "solver.optimizer", "needs 'method: adjoint'.");
  if (solver.optimizer() != v1::OPTIMIZER_CONJUGATE_GRADIENTS) return;
  if (solver.has_tolerance())
    RefuseKey("solver.tolerance", "conjugate gradients stop at the noise level. Remove it.");
  for (const auto& [name, parameter] : spec.parameters()) {
    if (parameter.field().penalty() != v1::PENALTY_UNSPECIFIED && !parameter.field().has_weight())
      RefuseKey("parameters." + name + ".field.penalty",
                "conjugate gradients choose no weight for it. Give a 'weight', or remove the key.");
  }
  for (int e = 0; e < spec.experiments_size(); ++e) {
    for (int m = 0; const v1::Measure& measure : spec.experiments(e).measure()) {
      const bool frames = ColumnName(QuantityOf(measure).signal->column()).column.empty();
      if (frames && measure.noise().std_dev().empty() && measure.noise().column().empty())
        RefuseKey(MeasureKey(e, m), "conjugate gradients stop at the noise level. State it with 'noise'.");
      ++m;
    }
  }
}

void CheckBarKeys(const v1::JobSpec& spec) {
  const v1::Solver& solver = spec.solver();
  if (solver.has_continuation() && (!spec.model().has_bar() || MethodOf(spec) == v1::METHOD_RECURSIVE ||
                                    MethodOf(spec) == v1::METHOD_MCRE))
    RefuseKey("solver.continuation", "is for a bar under least_squares or adjoint. Remove it.");
  if (!spec.model().has_bar()) return;
  if (solver.integrator() != v1::INTEGRATOR_UNSPECIFIED || solver.has_time_tolerance() ||
      solver.has_max_time_step())
    RefuseKey("solver",
              "a bar steps by Newmark's method. Set its 'time_step' in place of integrator, time_tolerance "
              "and max_time_step.");
}

}  // namespace

v1::Method MethodOf(const v1::JobSpec& spec) {
  return spec.method() == v1::METHOD_UNSPECIFIED ? v1::METHOD_LEAST_SQUARES : spec.method();
}

void ValidateJob(const v1::JobSpec& spec) {
  CheckWellFormed(spec, "");
  CheckName(spec.name(), "", "name");
  const UnitSystem units(spec.units());
  if (spec.model().kind_case() == v1::Model::KIND_NOT_SET)
    RefuseKey("model", "describe the specimen, as in solid: {{mesh: mesh.msh, kinematics: plane_stress}}.");
  if (spec.model().solid().has_test())
    RefuseKey("model.solid.test", "a homogeneous test has no mesh. Write 'point' in place of 'solid'.");
  if (spec.model().permeability() != v1::PERMEABILITY_UNSPECIFIED && !spec.model().has_mixture()) {
    RefuseKey("model.permeability", "a solid holds no fluid. Make the model a mixture, or remove the key.");
  }
  if (spec.solver().integrator() == v1::INTEGRATOR_BACKWARD_EULER && spec.model().has_mechanism())
    RefuseKey("solver.integrator",
              "backward_euler damps a swing, which a fit would take for the dampers' work. Choose sdirk.");
  if (spec.solver().integrator() == v1::INTEGRATOR_RUNGE_KUTTA && !spec.model().has_mechanism())
    RefuseKey(
        "solver.integrator",
        "an explicit method cannot solve this model's algebraic equations. Choose sdirk or backward_euler.");
  if (spec.solver().linear() != v1::LINEAR_SOLVER_UNSPECIFIED &&
      (!spec.model().has_solid() || !HasAnyMesh(spec) || MethodOf(spec) == v1::METHOD_MCRE))
    RefuseKey("solver.linear", "is for a solid with a mesh, under another method than mCRE. Remove it.");
  constexpr int kMostEntries = 1000;
  if (spec.experiments_size() > kMostEntries || spec.parameters_size() > kMostEntries)
    RefuseKey("", "a job may have {0} experiments and {0} parameters at most.", kMostEntries);
  RequirePositive(spec.simulation().has_noise(), spec.simulation().noise(), "simulation.noise");
  RequirePositive(spec.simulation().has_samples(), spec.simulation().samples(), "simulation.samples");
  if (spec.simulation().samples() > 10000000) RefuseKey("simulation.samples", "may be ten million at most.");
  if (spec.simulation().has_noise() && spec.simulation().stated_noise())
    RefuseKey("simulation", "give either noise or stated_noise.");
  if (const v1::Simulation& run = spec.simulation();
      run.seed() != 0 && (run.plan() || !(run.has_noise() || run.stated_noise())))
    RefuseKey("simulation.seed",
              "is for the noise that a simulation adds. Ask for that, or remove the seed.");
  RequirePositive(spec.has_ranks(), spec.ranks(), "ranks");
  if (spec.has_acceptable_misfit() && !(spec.acceptable_misfit() > 0 && spec.acceptable_misfit() < 1))
    RefuseKey("acceptable_misfit", "give a share of the range between 0 and 1, such as 0.02 for 2 %.");
  const v1::Solver& solver = spec.solver();
  RequirePositive(solver.has_tolerance(), solver.tolerance(), "solver.tolerance");
  RequirePositive(solver.has_max_time_step(), solver.max_time_step(), "solver.max_time_step");
  RequirePositive(solver.has_drift(), solver.drift(), "solver.drift");
  if (solver.has_drift() && solver.filter() == v1::FILTER_THESIS)
    RefuseKey("solver.drift", "the thesis's recursion has a drift of its own. Remove one of them.");
  if (MethodOf(spec) == v1::METHOD_RECURSIVE &&
      (solver.has_drift() || solver.filter() == v1::FILTER_THESIS) &&
      (solver.has_tolerance() || solver.has_max_iterations()))
    RefuseKey(solver.has_tolerance() ? "solver.tolerance" : "solver.max_iterations",
              "is for replays, and this filter reads its record once. Remove it.");
  if (MethodOf(spec) != v1::METHOD_RECURSIVE && solver.filter() != v1::FILTER_UNSPECIFIED)
    RefuseKey("solver.filter", "needs 'method: recursive'.");
  if (MethodOf(spec) != v1::METHOD_RECURSIVE && MethodOf(spec) != v1::METHOD_INTEGRAL && solver.has_drift())
    RefuseKey("solver.drift", "needs 'method: recursive' or 'integral'.");
  if (solver.has_time_tolerance() && !(solver.time_tolerance() >= 1e-9 && solver.time_tolerance() <= 1)) {
    RefuseKey("solver.time_tolerance", "must lie between 1e-9 and 1.");
  }

  CheckLeastSquaresKeys(spec);
  CheckNoiseRules(spec);
  CheckAdjointKeys(spec);
  CheckBarKeys(spec);
  if (spec.experiments().empty())
    RefuseKey("experiments", "add an experiment with its data, boundary and measure.");
  if (FittedExperiments(spec).empty() && !spec.has_simulation())
    RefuseKey("experiments", "all are kept for validation, so nothing is left to fit. Add another.");
  RequireLaw(spec);
  std::set<std::string> names;
  for (int e = 0; e < spec.experiments_size(); ++e) {
    if (!names.insert(ExperimentName(spec, e)).second)
      RefuseKey(ExperimentKey(e) + ".name", "an earlier experiment has this name.");
    ValidateExperiment(spec, e);
    ValidateCorrections(spec, e);
  }
  ValidateSizes(spec);
  const std::vector<Parameter> parameters = ResolveParameters(spec);
  PlanStages(spec, parameters);
  ValidateMcre(spec, parameters);
  ValidateIntegral(spec, parameters);
  ValidateErrorBars(spec);
}

}  // namespace matident
