#include "core/base/error.h"
#include "core/job/methods/method.h"
#include "core/job/spec/resolved_job.h"
#include "core/job/spec/validate.h"

namespace matident {
namespace {

// Makes a reaction the total force on `edge`. False if it is another measure, or has keys that a load lacks.
bool TakeAsForce(const v1::Measure& measure, v1::Boundary& edge) {
  const bool plain = measure.leave_out().empty() && !measure.has_weight() && measure.noise().column().empty();
  if (!measure.has_reaction() || measure.at() != edge.at() || !plain) return false;
  if (measure.component() < v1::AXIS_X || measure.component() > v1::AXIS_Z) return false;
  v1::VectorSignal& force = *edge.mutable_force();
  v1::Signal& signal = measure.component() == v1::AXIS_X   ? *force.mutable_x()
                       : measure.component() == v1::AXIS_Y ? *force.mutable_y()
                                                           : *force.mutable_z();
  signal = measure.reaction();
  const double copies = measure.symmetry() > 0 ? measure.symmetry() : 1;
  if (copies != 1) signal.set_factor((signal.has_factor() ? signal.factor() : 1) / copies);
  if (measure.noise().std_dev_size() == 1) edge.set_noise(measure.noise().std_dev(0) / copies);
  return true;
}

// mCRE imposes no measurement. An edge that follows the frames is unknown, but for its measured reaction.
void RestateFollowedEdges(v1::JobSpec& spec) {
  if (spec.has_simulation()) return;
  for (v1::Experiment& experiment : *spec.mutable_experiments()) {
    for (v1::Boundary& edge : *experiment.mutable_boundary()) {
      if (edge.follow().empty() || experiment.validation()) continue;
      edge.clear_follow();
      edge.set_unknown(true);
      auto& measures = *experiment.mutable_measure();
      for (auto measure = measures.begin(); measure != measures.end();)
        measure = TakeAsForce(*measure, edge) ? measures.erase(measure) : std::next(measure);
    }
  }
}

void CheckMcreOnSolid(const ResolvedJob& job, const ResolvedExperiment& experiment) {
  for (int m = 0; m < experiment.given.measure_size(); ++m) {
    const v1::Measure& measure = experiment.given.measure(m);
    if (m > 0 || !measure.has_displacement() || !NamesFrames(measure.displacement()))
      RefuseKey(MeasureKey(experiment.index, m),
                "mCRE takes one measure of a solid: the displacement of frames. Give a measured force as a "
                "load under 'boundary'.");
  }
  const v1::Solver& solver = job.spec().solver();
  const bool sets_steps = solver.has_time_tolerance() || solver.has_max_time_step() ||
                          solver.integrator() != v1::INTEGRATOR_UNSPECIFIED;
  if (sets_steps && experiment.material.info.internals.empty())
    RefuseKey("solver",
              "mCRE takes each frame of an elastic solid by itself. Remove integrator, time_tolerance and "
              "max_time_step.");
}

void RequireWholeRecords(bool leaves_out, const std::string& parent) {
  if (!leaves_out) return;
  RefuseKey(parent + ".leave_out[0]",
            "mCRE needs a bar's records whole. Cut them with 'window'. Methods that work here: "
            "least_squares, recursive, adjoint.");
}

void CheckMcreOnBar(const ResolvedJob& job, const ResolvedExperiment& experiment) {
  RequireWholeRecords(!experiment.given.leave_out().empty(), experiment.key);
  for (int m = 0; const v1::Measure& measure : experiment.given.measure()) {
    const std::string key = MeasureKey(experiment.index, m++);
    RequireWholeRecords(!measure.leave_out().empty(), key);
    if (measure.has_force())
      RefuseKey(key + ".force",
                "mCRE takes a force only at an end of the bar. Methods that work here: least_squares, "
                "recursive, adjoint.");
    if (!measure.noise().column().empty())
      RefuseKey(key + ".noise", "mCRE cannot weigh in this way. Give a number, or remove the key.");
    if (measure.loss() == v1::LOSS_HUBER)
      RefuseKey(key + ".loss", "mCRE filters a bar's records, and has no other loss. Remove it.");
  }
  const v1::Bar& common = job.spec().model().bar();
  if (experiment.specimen.bar().has_newmark_beta())
    RefuseKey((common.has_newmark_beta() ? "model" : experiment.key + ".specimen") + ".bar.newmark_beta",
              "mCRE steps by the midpoint rule. Remove the key.");
  if (job.spec().solver().refine() && !(common.has_elements() && common.has_time_step()))
    RefuseKey(
        "solver.refine",
        "under mCRE it needs the bar's 'elements' and 'time_step'. Give those that a result has chosen.");
  for (const Parameter& p : job.parameters()) {
    if (p.free && p.info.name.starts_with("rho"))
      RefuseKey("parameters.rho",
                "mCRE trusts the balance of momentum, and with it the density. Give it as a plain number.");
  }
}

void CheckMcre(const ResolvedJob& job) {
  const v1::Solver& solver = job.spec().solver();
  RequirePositive(solver.has_balance(), solver.balance(), "solver.balance");
  if (solver.cutoff() < 0) RefuseKey("solver.cutoff", "must not be below 0.");
  if (job.spec().has_simulation()) return;
  for (const int e : job.fitted()) {
    const ResolvedExperiment& experiment = job.experiment(e);
    if (experiment.kind.meshed) {
      CheckMcreOnSolid(job, experiment);
    } else {
      CheckMcreOnBar(job, experiment);
    }
    for (int m = 0; m < experiment.given.measure_size(); ++m) {
      if (experiment.given.measure(m).noise().rule() == v1::NOISE_RULE_SHARED)
        RefuseKey(MeasureKey(e, m) + ".noise",
                  "mCRE cannot weigh in this way. Give a number, or remove the key.");
    }
  }
  for (const Parameter& p : job.parameters()) {
    if (p.prior_std_dev)
      RefuseKey("parameters." + p.info.name, "mCRE takes no prior. Give bounds, or hold it fixed.");
  }
}

}  // namespace

const Method& McreMethod() {
  static const Method method{.id = v1::METHOD_MCRE,
                             .title = "mCRE",
                             .purpose = "heavy noise or an unknown boundary",
                             .keys = {"solver.balance", "solver.cutoff", "boundary.unknown"},
                             .models = {.solid = Support::kYes,
                                        .mixture = Support::kNo,
                                        .point = Support::kNo,
                                        .bar = Support::kYes,
                                        .mechanism = Support::kNo,
                                        .equations = Support::kNo,
                                        .moduli = Support::kNo,
                                        .indentation = Support::kNo},
                             .sequential = false,
                             .runs_forward = false,
                             .exact_model = false,
                             .needs_noise = true,
                             .shares_experiments = false,
                             .most_field_nodes = 0,
                             .preloads = Method::Preloads::kNone,
                             .restate = RestateFollowedEdges,
                             .check = CheckMcre};
  return method;
}

}  // namespace matident
