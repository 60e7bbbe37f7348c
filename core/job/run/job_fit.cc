#include "core/job/run/job_fit.h"

#include <deque>

#include "core/base/error.h"
#include "core/base/text.h"
#include "core/estimate/adjoint/adjoint.h"
#include "core/estimate/integral/integral.h"
#include "core/estimate/least_squares/procedure.h"
#include "core/estimate/mcre/mcre.h"
#include "core/estimate/recursive/recursive.h"
#include "core/estimate/residuals/model_error.h"
#include "core/job/output/result.h"
#include "core/job/run/assemble.h"
#include "core/job/spec/stages.h"
#include "core/job/spec/validate.h"

namespace matident {
namespace {

constexpr long kLeastValuesForNoise = 5;

// `others` says that there are further channels, with which a short one may share its noise.
void CheckNoiseEstimates(const Experiment& experiment, int index, bool others) {
  for (size_t m = 0; m < experiment.measures().size(); ++m) {
    const Channel& channel = experiment.measures()[m]->channels().front();
    if (channel.rule != NoiseRule::kGiven && !(channel.shared && others) &&
        channel.used < kLeastValuesForNoise) {
      RefuseKey(MeasureKey(index, m),
                "{} has only {} values, too few to estimate its noise. State it with 'noise'.",
                Quoted(channel.name), channel.used);
    }
  }
}

// Experiments need no exchange while they run, so they are shared out before any mesh is split.
int TeamCount(const v1::JobSpec& spec, const Communicator& communicator) {
  if (MethodOf(spec) != v1::METHOD_LEAST_SQUARES) return 1;
  const std::vector<int> fitted = FittedExperiments(spec);
  const long meshes = std::ranges::count_if(fitted, [&](int e) { return HasMesh(spec, e); });
  return std::min(communicator.size(), static_cast<int>(meshes > 0 ? meshes : std::ssize(fitted)));
}

// The arguments must outlive it.
Experiment AssembleForTeam(const v1::JobSpec& spec, int index, const ExperimentSetup& setup,
                           std::span<const Parameter> parameters, const Teams& teams) {
  // With fewer, most of a rank's nodes lie on seams.
  constexpr int kLeastCellsPerRank = 30;
  Experiment experiment = AssembleExperiment(spec, index, setup, parameters, teams.own());
  if (HasMesh(spec, index) &&
      setup.continuum().body.mesh->cells.size() >= kLeastCellsPerRank * teams.all().size())
    experiment.OfferSplit(
        [&, index, parameters] { return AssembleExperiment(spec, index, setup, parameters, teams.all()); });
  return experiment;
}

// A stage that takes only a part of the data gets experiments of its own, which `parts` keeps.
Procedure ProcedureOf(const v1::JobSpec& spec, std::span<const Parameter> parameters,
                      std::span<const ExperimentSetup> setups, std::span<Experiment> all, const Teams& teams,
                      std::deque<std::vector<Experiment>>& parts) {
  Procedure procedure{.starts = static_cast<int>(std::max(spec.solver().starts(), 1U)),
                      .seed = spec.solver().seed(),
                      .reidentify = spec.solver().reidentify()};
  for (const StagePlan& plan : PlanStages(spec, parameters)) {
    const std::string key = fmt::format("stages[{}]", procedure.stages.size());
    FitStage& stage = procedure.stages.emplace_back(FitStage{all, plan.free});
    if (plan.part != v1::PART_EQUILIBRIUM && plan.experiments.empty()) continue;
    std::vector<Experiment>& part = parts.emplace_back();
    for (int position = 0; const int e : FittedExperiments(spec)) {
      if (!plan.experiments.empty() && std::ranges::count(plan.experiments, position++) == 0) continue;
      if (plan.part != v1::PART_EQUILIBRIUM) {
        part.push_back(AssembleForTeam(spec, e, setups[e], parameters, teams));
      } else if (std::optional<Experiment> holds =
                     AssembleHolds(spec, e, setups[e], parameters, teams.own())) {
        part.push_back(std::move(*holds));
      }
    }
    if (part.empty())
      RefuseKey(key,
                "no experiment has a sample at the end of a hold, in which the loads stand still for longer "
                "than it took to put them on. Add a relaxation or creep test, or remove the stage.");
    stage.experiments = part;
  }
  return procedure;
}

bool ReachesPrecision(const v1::JobSpec& spec, std::span<const Estimate> estimates) {
  bool wanted = false;
  for (const Estimate& estimate : estimates) {
    const auto given = spec.parameters().find(estimate.parameter->info.name);
    if (given == spec.parameters().end() || !given->second.has_precision()) continue;
    if (!(estimate.std_dev <= given->second.precision() * std::abs(estimate.value))) return false;
    wanted = true;
  }
  return wanted;
}

}  // namespace

v1::JobSpec ByLeastSquares(v1::JobSpec spec) {
  spec.set_method(v1::METHOD_LEAST_SQUARES);
  spec.clear_stages();
  v1::Solver& solver = *spec.mutable_solver();
  solver.clear_starts();
  solver.clear_reidentify();
  solver.clear_drift();
  solver.clear_filter();
  solver.clear_tolerance();
  solver.clear_max_iterations();
  return spec;
}

double NumericalError(const v1::JobSpec& spec) {
  // A reasonable mesh is within a few tenths of a per cent, and the default time steps within a few
  // hundredths.
  return spec.model().has_bar() || HasAnyMesh(spec) ? 2e-3 : 5e-4;
}

void CheckUsable(const Experiment& experiment, int index) {
  for (size_t m = 0; m < experiment.measures().size(); ++m) {
    const Channel& channel = experiment.measures()[m]->channels().front();
    if (channel.used == 0)
      RefuseKey(MeasureKey(index, m),
                "{} has no value to fit: all are empty, left out, outside the load record, or zero "
                "throughout a frame.",
                Quoted(channel.name));
  }
}

std::vector<ExperimentSetup> SetUpExperiments(const v1::JobSpec& spec, const JobData& data, bool finer) {
  std::vector<ExperimentSetup> setups;
  for (int e = 0; e < spec.experiments_size(); ++e) {
    setups.push_back(SetUpExperiment(spec, e, data, finer));
    if (!IsLive(spec)) CheckRecords(setups[e], e);
  }
  return setups;
}

ProgressCallback Reporter(const v1::JobSpec& spec, JobHost& host) {
  return [&spec, &host, units = UnitSystem(spec.units())](const Progress& progress) {
    v1::Progress message;
    message.set_iteration(progress.iteration);
    message.set_step(progress.step);
    message.set_start(progress.start);
    message.set_stage(progress.stage);
    message.set_cutoff(progress.cutoff);
    if (progress.time) message.set_time(*progress.time);
    message.set_precision_reached(progress.time && ReachesPrecision(spec, progress.estimates));
    std::vector<v1::Estimate> estimates;
    for (const Estimate& estimate : progress.estimates) estimates.push_back(ToMessage(estimate, units));
    host.Report(message, estimates);
  };
}

JobFit::JobFit(v1::JobSpec spec, std::vector<ExperimentSetup> setups, const Communicator& communicator)
    : spec_(std::move(spec)),
      setups_(std::move(setups)),
      parameters_(AssembleParameters(spec_, setups_[0])),
      teams_(communicator, TeamCount(spec_, communicator)) {
  for (const int e : FittedExperiments(spec_)) {
    if (MethodOf(spec_) == v1::METHOD_MCRE) {
      problems_.push_back(AssembleInnerProblem(spec_, e, setups_[e], parameters_));
    } else {
      experiments_.push_back(AssembleForTeam(spec_, e, setups_[e], parameters_, teams_));
    }
  }
  if (!IsLive(spec_)) CheckMeasures();
}

void JobFit::CheckMeasures() const {
  const std::vector<int> fitted = FittedExperiments(spec_);
  for (size_t i = 0; i < experiments_.size(); ++i) {
    CheckUsable(experiments_[i], fitted[i]);
    CheckNoiseEstimates(experiments_[i], fitted[i], fitted.size() > 1);
  }
}

void JobFit::StartFrom(std::span<const double> values) {
  for (const int i : FreeOf(parameters_)) parameters_[i].value = values[i];
}

void JobFit::MoveStart(std::span<const double> values) {
  for (const int i : FreeOf(parameters_)) {
    Parameter& p = parameters_[i];
    // A mechanism's integrator suits the job's start, and would need millions of steps for a mass that has
    // vanished.
    const bool vanished = spec_.model().has_mechanism() && p.logarithmic() && values[i] < 1e-4 * p.value;
    if (!p.prior_std_dev && !p.field && !vanished) p.value = values[i];
  }
}

std::vector<LoadNoise> JobFit::LoadNoises() {
  std::vector<LoadNoise> loads;
  for (const int e : FittedExperiments(spec_)) {
    if (experiments_.empty()) {
      loads.emplace_back(setups_[e].signals(), setups_[e].load_labels);
      continue;
    }
    const Experiment& experiment = experiments_[loads.size()];
    double last = -HUGE_VAL;
    for (const auto& measure : experiment.measures())
      last = std::max(last, measure->times().empty() ? last : measure->times().back());
    loads.emplace_back(experiment.loads(), setups_[e].load_labels, last);
  }
  return loads;
}

std::optional<Outcome> JobFit::Run(JobHost& host, Checkpoints* checkpoints) {
  std::optional<Outcome> outcome = RunMethod(host, checkpoints);
  if (!outcome) return outcome;
  SetRanges(outcome->channels, NumericalError(spec_));
  const bool noisy = std::ranges::any_of(LoadNoises(), &LoadNoise::any);
  for (ChannelOutcome& channel : outcome->channels) channel.noisy_loads = noisy;
  return outcome;
}

std::optional<Outcome> JobFit::RunMethod(JobHost& host, Checkpoints* checkpoints) {
  const v1::Solver& solver = spec_.solver();
  const auto with_limits = [&](auto options) {
    if (solver.has_max_iterations())
      options.max_iterations = static_cast<int>(std::min(solver.max_iterations(), 1000000U));
    if (solver.has_tolerance()) options.tolerance = solver.tolerance();
    if (checkpoints == nullptr) return options;
    options.checkpoints = checkpoints;
    options.progress = Reporter(spec_, host);
    return options;
  };
  if (MethodOf(spec_) == v1::METHOD_MCRE)
    return FitByMcre(problems_, parameters_, with_limits(McreOptions()));
  const bool continuation = !solver.has_continuation() || solver.continuation();
  if (MethodOf(spec_) == v1::METHOD_ADJOINT) {
    AdjointOptions options{.conjugate_gradients = solver.optimizer() == v1::OPTIMIZER_CONJUGATE_GRADIENTS};
    options.fit = with_limits(options.fit);
    options.fit.continuation = continuation;
    if (solver.has_memory()) options.bytes = 1e9 * solver.memory();
    return FitByAdjoint(experiments_, parameters_, options);
  }
  if (MethodOf(spec_) == v1::METHOD_INTEGRAL) {
    IntegralOptions options{.smoother = {{solver.equation_noise().begin(), solver.equation_noise().end()},
                                         {solver.initial_noise().begin(), solver.initial_noise().end()},
                                         solver.drift()}};
    for (const int e : FittedExperiments(spec_)) options.labels.push_back(setups_[e].load_labels);
    return FitByIntegral(experiments_, parameters_, with_limits(options));
  }
  if (MethodOf(spec_) == v1::METHOD_LEAST_SQUARES) {
    std::deque<std::vector<Experiment>> parts;
    return RunProcedure(ProcedureOf(spec_, parameters_, setups_, experiments_, teams_, parts), parameters_,
                        with_limits(FitOptions{.finite_differences = solver.sensitivities() ==
                                                                     v1::SENSITIVITIES_FINITE_DIFFERENCES,
                                               .continuation = continuation,
                                               .teams = &teams_}));
  }
  return EstimateRecursively(
      experiments_, parameters_,
      with_limits(RecursiveOptions{
          .op_den_camp = solver.filter() == v1::FILTER_THESIS,
          .drift = solver.drift(),
          .watched = std::ranges::any_of(spec_.parameters(),
                                         [](const auto& entry) { return entry.second.has_precision(); }),
          .await_data = [&](const std::vector<std::string>& streams) { host.AwaitData(streams); }}));
}

}  // namespace matident
