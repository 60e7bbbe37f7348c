#include "core/job/run_job.h"

#include "core/base/error.h"
#include "core/base/text.h"
#include "core/estimate/least_squares.h"
#include "core/estimate/recursive.h"
#include "core/job/assemble.h"
#include "core/job/parameters.h"
#include "core/job/result.h"
#include "core/job/simulate.h"
#include "core/job/validate.h"

namespace matident {
namespace {

constexpr long kLeastValuesForNoise = 5;

void CheckUsable(const Experiment& experiment, int index) {
  for (size_t m = 0; m < experiment.measures().size(); ++m) {
    const std::string key = fmt::format("{}.measure[{}]", ExperimentKey(index), m);
    const Channel& channel = experiment.measures()[m]->channels().front();
    if (channel.used == 0)
      RefuseKey(key,
                "{} has no value to fit: all are empty, outside the load record, or zero throughout a frame.",
                Quoted(channel.name));
    if (channel.rule != NoiseRule::kGiven && channel.used < kLeastValuesForNoise) {
      RefuseKey(key, "{} has only {} values, too few to estimate its noise. State it with 'noise'.",
                Quoted(channel.name), channel.used);
    }
  }
}

std::vector<std::string> LoadLosses(const Experiment& experiment, const ExperimentSetup& setup) {
  std::vector<std::string> losses;
  for (size_t s = 0; s < setup.signal_names.size(); ++s) {
    const Signal& load = experiment.loads()[s];
    for (const auto& [count, what] :
         {std::pair{load.empty_cells(), "empty cell(s)"}, {load.outliers(), "gross outlier(s)"}}) {
      if (count > 0)
        losses.push_back(fmt::format("The load is interpolated across {} {} of {}.", count, what,
                                     Printable(setup.signal_names[s])));
    }
  }
  return losses;
}

std::optional<Outcome> RunEstimator(const v1::JobSpec& spec, std::span<Experiment> experiments,
                                    std::span<const Parameter> parameters, JobHost& host) {
  const UnitSystem units(spec.units());
  const ProgressCallback report = [&](const Progress& progress) {
    v1::Progress message;
    message.set_iteration(progress.iteration);
    message.set_step(progress.step);
    if (progress.time) message.set_time(*progress.time);
    std::vector<v1::Estimate> estimates;
    for (const Estimate& estimate : progress.estimates) estimates.push_back(ToMessage(estimate, units));
    host.Report(message, estimates);
  };
  const v1::Solver& solver = spec.solver();
  const auto with_limits = [&](auto options) {
    if (solver.has_max_iterations())
      options.max_iterations = static_cast<int>(std::min(solver.max_iterations(), 1000000U));
    if (solver.has_tolerance()) options.tolerance = solver.tolerance();
    options.progress = report;
    return options;
  };
  if (MethodOf(spec) == v1::METHOD_LEAST_SQUARES)
    return FitLeastSquares(experiments, parameters, with_limits(LeastSquaresOptions{}));
  return EstimateRecursively(
      experiments, parameters,
      with_limits(RecursiveOptions{
          .thesis = solver.filter() == v1::FILTER_THESIS,
          .drift = solver.drift(),
          .await_data = [&](const std::vector<std::string>& streams) { host.AwaitData(streams); }}));
}

}  // namespace

v1::Result RunJob(const v1::JobSpec& spec, const JobData& data, const Communicator& communicator,
                  JobHost& host) {
  ValidateJob(spec);
  for (std::vector<std::string> lacking; !(lacking = data.Lacking()).empty();) host.AwaitData(lacking);
  const std::vector<Parameter> parameters = ResolveParameters(spec);
  if (spec.has_simulation()) return Simulate(spec, data, parameters, communicator, host);

  std::vector<ExperimentSetup> setups;
  std::vector<Experiment> experiments;
  for (int e = 0; e < spec.experiments_size(); ++e) {
    setups.push_back(SetUpExperiment(spec, e, data));
    if (!IsLive(spec)) CheckRecords(setups[e], e);
    experiments.push_back(AssembleExperiment(spec, e, setups[e], communicator));
    if (!IsLive(spec)) CheckUsable(experiments[e], e);
  }
  const std::optional<Outcome> outcome = RunEstimator(spec, experiments, parameters, host);
  if (!outcome) RefuseStartValues();

  std::vector<std::string> losses = data.Losses();
  for (int e = 0; e < spec.experiments_size(); ++e) {
    if (outcome->iterations == 0) CheckUsable(experiments[e], e);
    for (const std::string& loss : LoadLosses(experiments[e], setups[e])) losses.push_back(loss);
  }
  return MakeResult(spec, parameters, *outcome, losses);
}

}  // namespace matident
