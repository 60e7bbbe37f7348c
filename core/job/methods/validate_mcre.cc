#include "core/job/methods/validate_mcre.h"

#include "core/base/error.h"
#include "core/job/spec/names.h"
#include "core/job/spec/parameters.h"
#include "core/job/spec/validate.h"
#include "core/job/spec/validate_experiment.h"

namespace matident {
namespace {

void CheckMcreMeasures(const v1::Experiment& experiment, bool bar, const std::string& parent) {
  for (int m = 0; m < experiment.measure_size(); ++m) {
    const v1::Measure& measure = experiment.measure(m);
    const std::string key = fmt::format("{}.measure[{}]", parent, m);
    if (!bar &&
        (m > 0 || !measure.has_displacement() || !ColumnName(measure.displacement().column()).column.empty()))
      RefuseKey(key,
                "mCRE takes one measure of a solid: the displacement of frames. Give a measured force as a "
                "load under 'boundary'.");
    if (measure.noise().rule() == v1::NOISE_RULE_SHARED || (bar && !measure.noise().column().empty()))
      RefuseKey(key + ".noise", "mCRE cannot weigh in this way. Give a number, or remove the key.");
    if (bar && measure.loss() == v1::LOSS_HUBER)
      RefuseKey(key + ".loss", "mCRE filters a bar's records, and has no other loss. Remove it.");
  }
}

}  // namespace

void ValidateMcre(const v1::JobSpec& spec, std::span<const Parameter> parameters) {
  const bool mcre = MethodOf(spec) == v1::METHOD_MCRE, bar = spec.model().has_bar();
  const auto only = [&](bool given, bool allowed, const std::string& key, const char* need) {
    if (given && !allowed) RefuseKey(key, "needs 'method: mcre'{}.", need);
  };
  only(spec.solver().has_balance(), mcre, "solver.balance", "");
  only(spec.solver().has_cutoff(), mcre && bar, "solver.cutoff", " and a bar");
  RequirePositive(spec.solver().has_balance(), spec.solver().balance(), "solver.balance");
  if (spec.solver().cutoff() < 0) RefuseKey("solver.cutoff", "must not be below 0.");
  for (int e = 0; e < spec.experiments_size(); ++e) {
    for (int b = 0; const v1::Boundary& boundary : spec.experiments(e).boundary()) {
      const std::string key = fmt::format("{}.boundary[{}]", ExperimentKey(e), b++);
      if (boundary.unknown() && (spec.has_simulation() || spec.experiments(e).validation()))
        RefuseKey(key + ".unknown", "a simulation must know what holds and loads the specimen. Give that.");
      if (!boundary.follow().empty() && (mcre || spec.has_simulation()))
        RefuseKey(key + ".follow", "{}",
                  spec.has_simulation() ? "a simulation must know how the boundary moves. Give that."
                                        : "mCRE needs no measured motion. Write 'unknown: true'.");
      only(boundary.unknown(), mcre, key + ".unknown", "");
      if (boundary.unknown() && (!boundary.fix().empty() || boundary.has_displacement() ||
                                 boundary.platen() != v1::PLATEN_UNSPECIFIED))
        RefuseKey(key, "an unknown boundary is not held. Remove 'unknown', or the rest.");
    }
  }
  if (!mcre || spec.has_simulation()) return;

  for (const int e : FittedExperiments(spec)) {
    const LawInfo law = LawOf(spec, e);
    if (!bar && (!spec.model().has_solid() || SpecimenOf(spec, e).has_test() || !law.linear || law.finite ||
                 law.internal_count > 0))
      RefuseKey("method",
                "mcre is for bars, and for solids that are linear elastic. Methods that work here: "
                "least_squares, recursive, adjoint{}.",
                spec.model().has_solid() && HasMesh(spec, e) ? "" : ", integral");
    CheckMcreMeasures(spec.experiments(e), bar, ExperimentKey(e));
    if (SpecimenOf(spec, e).bar().has_newmark_beta())
      RefuseKey((spec.model().bar().has_newmark_beta() ? "model" : ExperimentKey(e) + ".specimen") +
                    ".bar.newmark_beta",
                "mCRE steps by the midpoint rule. Remove the key.");
  }
  if (const v1::Solver& solver = spec.solver(); solver.has_time_tolerance() || solver.has_max_time_step() ||
                                                solver.integrator() != v1::INTEGRATOR_UNSPECIFIED)
    RefuseKey(
        "solver",
        "mCRE takes each frame of a solid by itself. Remove integrator, time_tolerance and max_time_step.");
  for (const Parameter& p : parameters) {
    if (p.prior_std_dev)
      RefuseKey("parameters." + p.info.name, "mCRE takes no prior. Give bounds, or hold it fixed.");
    if (bar && p.free && p.info.name.starts_with("rho"))
      RefuseKey("parameters.rho",
                "mCRE trusts the balance of momentum, and with it the density. Give it as a plain number.");
  }
}

}  // namespace matident
