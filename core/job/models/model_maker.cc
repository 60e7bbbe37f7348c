#include "core/job/models/model_maker.h"

#include <algorithm>
#include <stdexcept>

namespace matident {

// Without a default, a new kind of the message Model does not compile until it has its record.
const ModelMaker& MakerOf(const ModelKind& kind) {
  switch (kind.id) {
    case v1::Model::kSolid:
    case v1::Model::kMixture:
      return ContinuumMaker();
    case v1::Model::kPoint:
      return &kind == &ModuliKind() ? ModuliMaker() : PointMaker();
    case v1::Model::kBar:
      return BarMaker();
    case v1::Model::kMechanism:
      return MechanismMaker();
    case v1::Model::kEquations:
      return EquationsMaker();
    case v1::Model::kIndentation:
      return IndentationMaker();
    case v1::Model::KIND_NOT_SET:
      break;
  }
  throw std::logic_error("a kind of model lacks its id");
}

double TimeTolerance(const ModelRequest& request) {
  if (request.solver().has_time_tolerance()) return request.solver().time_tolerance();
  return MakerOf(request.experiment().kind).time_tolerance(request);
}

Scheme SchemeOf(const ModelRequest& request) {
  // Where time plays no part, a second stage would carry flow on that has ended.
  const LawInfo& law = request.experiment().material.info;
  const auto* body = std::get_if<ContinuumSetup>(&request.setup.model);
  const bool only_slides = body != nullptr && body->has_friction() && !body->body.porous && !law.viscous();
  const bool wants_one_stage = only_slides || law.rate_independent() || !law.extrapolable();
  const v1::Integrator given = request.solver().integrator();
  const bool by_default = wants_one_stage && given == v1::INTEGRATOR_UNSPECIFIED;
  return by_default || given == v1::INTEGRATOR_BACKWARD_EULER ? Scheme::kBackwardEuler : Scheme::kSdirk;
}

double UsualTimeTolerance(const ModelRequest& request) {
  // The usual tolerance counts on a scheme of second order, whose error lies far below its estimate.
  constexpr double kForViscousRoutine = 0.2;
  const LawInfo& law = request.experiment().material.info;
  return (law.opaque && law.viscous() ? kForViscousRoutine : 1) * TimeOptions().tolerance;
}

void KeepParameterSizes(const ResolvedJob& /*job*/, const ExperimentSetup& /*first*/,
                        std::vector<Parameter>& /*parameters*/) {}

std::vector<Refinement> FinerStepsAndMesh(const ModelRequest& request, bool backward_euler) {
  // Below this, rounding decides the steps.
  constexpr double kLeastTolerance = 1e-9;
  const ResolvedJob& job = request.job;
  std::vector<Refinement> refinements;
  if (job.method().runs_forward || !request.experiment().material.info.internals.empty()) {
    // A sixteenth of the tolerance cuts the steps to a quarter.
    v1::JobSpec spec = job.spec();
    v1::Solver& solver = *spec.mutable_solver();
    solver.set_time_tolerance(std::max(TimeTolerance(request) / 16, kLeastTolerance));
    if (solver.has_max_time_step()) solver.set_max_time_step(solver.max_time_step() / 4);
    refinements.push_back(
        {"time_step", std::move(spec), MeshLevel::kOwn, backward_euler ? 4.0 / 3 : 16.0 / 15});
  }
  if (job.FittedMeshes() > 0) refinements.push_back({"mesh", job.spec(), MeshLevel::kFiner, 4.0 / 3});
  return refinements;
}

std::vector<Refinement> NoRefinements(const ModelRequest& /*request*/, bool /*backward_euler*/) { return {}; }

std::vector<std::string> NoLimits(const ResolvedExperiment& /*experiment*/, const ExperimentSetup& /*setup*/,
                                  const UnitSystem& /*units*/) {
  return {};
}

double NoStrain(const ResolvedExperiment& /*experiment*/, const ExperimentSetup& /*setup*/,
                const Outcome& /*outcome*/) {
  return 0;
}

void NoOwnPlots(const ResolvedExperiment& /*experiment*/, const ExperimentSetup& /*setup*/,
                const ChannelOutcome& /*channel*/, const UnitSystem& /*units*/, v1::Plots& /*plots*/) {}

double StrainOverSize(const ExperimentSetup& setup, const Outcome& outcome, double size) {
  double strain = 0;
  for (size_t s = 0; s < setup.signals().size(); ++s) {
    const LoadLabel& label = setup.load_labels[s];
    if (label.dimension == kLength) strain = std::max(strain, setup.signals()[s].PeakUntil(HUGE_VAL) / size);
  }
  for (const ChannelOutcome& channel : outcome.channels) {
    if (channel.experiment != setup.name) continue;
    const ResidualSummary& seen = channel.residuals;
    const double peak = channel.measure->is_field() ? channel.range : std::max(seen.largest, -seen.least);
    if (channel.channel->dimension == kDimensionless) strain = std::max(strain, peak);
    if (channel.channel->dimension == kLength) strain = std::max(strain, peak / size);
  }
  return strain;
}

}  // namespace matident
