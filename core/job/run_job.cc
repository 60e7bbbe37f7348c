#include "core/job/run_job.h"

#include "core/base/error.h"
#include "core/base/text.h"
#include "core/estimate/least_squares.h"
#include "core/job/parameters.h"
#include "core/job/result.h"
#include "core/job/setup.h"
#include "core/job/validate.h"
#include "core/model/solid.h"

namespace matident {
namespace {

// For repeating the last run under new weights without solving it again.
constexpr size_t kReplayMemory = size_t{128} << 20U;
constexpr long kLeastValuesForNoise = 5;

void CheckUsable(const Measure& measure, const std::string& key) {
  const Channel& channel = measure.channels().front();
  if (channel.used == 0)
    RefuseKey(key, "{} has no value to fit: all are empty, or zero throughout a frame.",
              Quoted(channel.name));
  if (channel.rule != NoiseRule::kGiven && channel.used < kLeastValuesForNoise) {
    RefuseKey(key, "{} has only {} values, too few to estimate its noise. State it with 'noise'.",
              Quoted(channel.name), channel.used);
  }
}

Experiment MakeExperiment(const v1::JobSpec& spec, int index, ExperimentSetup setup,
                          const Communicator& communicator) {
  const TimeSpan span = CommonSpan(setup.solid.signals);
  std::vector<std::unique_ptr<Measure>> measures;
  for (MeasureSetup& measure : setup.measures) {
    measures.push_back(std::visit([&](auto& kind) { return MakeMeasure(std::move(kind), span); }, measure));
    CheckUsable(*measures.back(), fmt::format("{}.measure[{}]", ExperimentKey(index), measures.size() - 1));
  }
  TimeOptions time;
  if (spec.solver().has_time_tolerance()) time.tolerance = spec.solver().time_tolerance();
  if (spec.solver().has_max_time_step()) time.max_step = spec.solver().max_time_step();
  for (const auto& measure : measures) {
    const double length = measure->times().back() - (std::isinf(span.begin) ? 0 : span.begin);
    if (length > 1e7 * time.max_step)
      RefuseKey("solver.max_time_step", "this would take over ten million steps. Allow longer ones.");
  }
  if (communicator.size() > setup.solid.body.mesh->cells.size())
    RefuseKey("ranks", "the mesh has fewer cells than that. Use fewer ranks.");
  std::unique_ptr<Material> material = MakeMaterial(spec.model().material().law(), LawOptionsOf(spec, index));
  return {setup.name, MakeSolid(std::move(setup.solid), std::move(material), communicator),
          std::move(measures), time, kReplayMemory / spec.experiments_size()};
}

}  // namespace

v1::Result RunJob(const v1::JobSpec& spec, const JobData& data, const Communicator& communicator,
                  const JobObserver& observe) {
  ValidateJob(spec);
  const UnitSystem units(spec.units());
  const std::vector<Parameter> parameters = ResolveParameters(spec);
  std::vector<Experiment> experiments;
  std::vector<std::string> load_gaps;
  for (int e = 0; e < spec.experiments_size(); ++e) {
    ExperimentSetup setup = SetUpExperiment(spec, e, data);
    load_gaps.insert(load_gaps.end(), setup.load_gaps.begin(), setup.load_gaps.end());
    experiments.push_back(MakeExperiment(spec, e, std::move(setup), communicator));
  }

  LeastSquaresOptions options;
  if (spec.solver().has_max_iterations())
    options.max_iterations = static_cast<int>(std::min(spec.solver().max_iterations(), 1000000U));
  if (spec.solver().has_tolerance()) options.tolerance = spec.solver().tolerance();
  options.progress = [&](int iteration, double step, const std::vector<Estimate>& estimates) {
    v1::Progress progress;
    progress.set_iteration(iteration);
    progress.set_step(step);
    std::vector<v1::Estimate> messages;
    for (const Estimate& estimate : estimates) messages.push_back(ToMessage(estimate, units));
    if (observe) observe(progress, messages);
  };
  const std::optional<Outcome> outcome = FitLeastSquares(experiments, parameters, options);
  if (!outcome) {
    RefuseKey("parameters",
              "the model has no solution at the start values. Check that they describe a stable material "
              "that can carry the load.");
  }
  return MakeResult(spec, parameters, *outcome, load_gaps);
}

}  // namespace matident
