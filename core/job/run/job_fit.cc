#include "core/job/run/job_fit.h"

#include "core/base/error.h"
#include "core/base/text.h"
#include "core/estimate/residuals/model_error.h"
#include "core/job/methods/method_run.h"
#include "core/job/output/result.h"
#include "core/job/run/assemble.h"

namespace matident {
namespace {

// With fewer, a standard deviation is off by more than a third.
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
int TeamCount(const ResolvedJob& job, const Communicator& communicator) {
  if (!job.method().shares_experiments) return 1;
  const long meshes = job.FittedMeshes();
  return std::min(communicator.size(), static_cast<int>(meshes > 0 ? meshes : std::ssize(job.fitted())));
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
  spec.set_method(LeastSquaresMethod().id);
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

ResolvedJob PlainJob(const ResolvedJob& job) {
  v1::JobSpec spec = job.spec();
  spec.clear_stages();
  spec.mutable_solver()->clear_starts();
  spec.mutable_solver()->clear_reidentify();
  if (job.TakesSolverKey("continuation")) spec.mutable_solver()->set_continuation(false);
  return ResolvedJob(std::move(spec));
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

std::vector<ExperimentSetup> SetUpExperiments(const ResolvedJob& job, const JobData& data, MeshLevel level) {
  std::vector<ExperimentSetup> setups;
  for (int e = 0; e < job.spec().experiments_size(); ++e) {
    setups.push_back(SetUpExperiment(job, e, data, level));
    if (!job.live()) CheckRecords(setups[e], e);
  }
  return setups;
}

std::pair<v1::Progress, std::vector<v1::Estimate>> ToMessages(const v1::JobSpec& spec,
                                                              const Progress& progress) {
  v1::Progress message;
  message.set_iteration(progress.iteration);
  message.set_step(progress.step);
  message.set_start(progress.start);
  message.set_stage(progress.stage);
  message.set_cutoff(progress.cutoff);
  if (progress.time) message.set_time(*progress.time);
  message.set_precision_reached(progress.time && ReachesPrecision(spec, progress.estimates));
  const UnitSystem units(spec.units());
  std::vector<v1::Estimate> estimates;
  for (const Estimate& estimate : progress.estimates) estimates.push_back(ToMessage(estimate, units));
  return {std::move(message), std::move(estimates)};
}

ProgressCallback Reporter(const v1::JobSpec& spec, JobHost& host) {
  return [&spec, &host](const Progress& progress) {
    const auto [message, estimates] = ToMessages(spec, progress);
    host.Report(message, estimates);
  };
}

JobFit::JobFit(ResolvedJob job, std::vector<ExperimentSetup> setups, const Communicator& communicator)
    : job_(std::move(job)),
      setups_(std::move(setups)),
      parameters_(AssembleParameters(job_, setups_[0])),
      teams_(communicator, TeamCount(job_, communicator)) {
  for (const int e : job_.fitted()) RunOf(job_.method()).assemble(RequestFor(e), *this);
  if (!job_.live()) CheckMeasures();
}

void JobFit::CheckMeasures() const {
  const std::vector<int>& fitted = job_.fitted();
  for (size_t i = 0; i < experiments_.size(); ++i) {
    CheckUsable(experiments_[i], fitted[i]);
    CheckNoiseEstimates(experiments_[i], fitted[i], fitted.size() > 1);
  }
}

void JobFit::StartFrom(std::span<const double> values) {
  for (const int i : FreeOf(parameters_)) parameters_[i].value = values[i];
}

void JobFit::MoveStart(std::span<const double> values) {
  constexpr double kVanished = 1e-4;
  for (const int i : FreeOf(parameters_)) {
    Parameter& p = parameters_[i];
    // A mechanism's integrator suits the job's start, and would need millions of steps for a mass that has
    // vanished.
    const bool vanished = job_.kind().explicit_steps && p.logarithmic() && values[i] < kVanished * p.value;
    if (!p.prior_std_dev && !p.field && !vanished) p.value = values[i];
  }
}

std::vector<LoadNoise> JobFit::LoadNoises() {
  std::vector<LoadNoise> loads;
  for (const int e : job_.fitted()) {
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
  std::optional<Outcome> outcome = RunOf(job_.method()).run({*this, host, checkpoints});
  if (!outcome) return outcome;
  SetRanges(outcome->channels, job_.numerical_error());
  const bool noisy = std::ranges::any_of(LoadNoises(), &LoadNoise::any);
  for (ChannelOutcome& channel : outcome->channels) channel.noisy_loads = noisy;
  return outcome;
}

}  // namespace matident
