#include "core/job/run/plan.h"

#include "core/base/error.h"
#include "core/base/robust.h"
#include "core/job/data/alignment.h"
#include "core/job/output/result.h"
#include "core/job/run/assemble.h"
#include "core/job/run/error_bars.h"
#include "core/job/run/simulated_experiment.h"
#include "core/job/verdict/verdict.h"
#include "core/measure/local_fit.h"

namespace matident {
namespace {

using PlannedData = SimulatedExperiment::Target;

// What its data shows, or nothing.
std::vector<double> ShownNoise(const SensorSetup& sensor) {
  const Signal record(sensor.record);
  const double noise = WhiteNoise(record.values());
  return {noise > 0 ? noise : record.NoiseUntil(HUGE_VAL, record.values().size())};
}

std::vector<double> ShownNoise(const DicSetup& dic) {
  std::vector<double> levels;
  for (int c = 0; c < dic.components; ++c) {
    // The reference frame is zero throughout.
    std::vector<double> scatters;
    for (size_t f = 0; f < dic.frames->size(); f += 1 + dic.frames->size() / 5) {
      const Frame& frame = (*dic.frames)[f];
      if (const double scatter = LocalScatter(*frame.positions, frame.Column(kDisplacementColumns[c]));
          scatter > 0)
        scatters.push_back(scatter);
    }
    levels.push_back(std::abs(dic.factor) * Median(scatters));
  }
  return levels;
}

// The measure gets the simulated values, scaled by any change of its factor.
void TakeSimulated(PlannedData& target, SensorSetup& sensor) {
  sensor.record = {{target.times, 1},
                   {target.values[0][0], sensor.record.values.factor() / target.factor},
                   sensor.record.stream};
}

void TakeSimulated(PlannedData& target, DicSetup& dic) {
  for (size_t f = 0; f < target.frames.size(); ++f) {
    Frame& frame = target.frames[f];
    frame.columns = target.values[f];
    frame.names.resize(frame.columns.size());
    if (target.spreads.empty()) continue;
    frame.names.push_back(dic.noise_column);
    frame.columns.push_back(target.spreads[f]);
  }
  dic.frames = &target.frames;
  dic.factor /= target.factor;
  dic.clock_offset = 0;
  if (target.spreads.empty()) dic.noise_column.clear();
}

ResolvedJob PlannedJob(v1::JobSpec spec) {
  spec.set_method(LeastSquaresMethod().id);
  spec.mutable_solver()->clear_drift();
  spec.mutable_solver()->clear_filter();
  return ResolvedJob(std::move(spec));
}

class Planner {
 public:
  Planner(const v1::JobSpec& spec, const JobData& data, const Communicator& communicator)
      : job_(PlannedJob(spec)), data_(data), simulated_(SimulatedExperiments(job_, data)) {
    const std::vector<Parameter> parameters = AssembleParameters(job_, simulated_.front().setup());
    if (FreeOf(parameters).empty())
      RefuseKey("parameters", "all are fixed, so there is nothing to plan for. Give one a start.");
    for (SimulatedExperiment& simulated : simulated_) simulated.Run(parameters, communicator);
  }

  const ResolvedJob& job() const { return job_; }

  std::vector<ExperimentSetup> SetUp(const ResolvedJob& job, MeshLevel level) {
    const v1::JobSpec& spec = job.spec();
    std::vector<ExperimentSetup> setups = SetUpExperiments(job, data_, level);
    for (size_t e = 0; e < setups.size(); ++e) {
      for (size_t m = 0; m < setups[e].measures.size(); ++m) {
        PlannedData& target = simulated_[e].targets()[m];
        std::visit(
            [&](auto& measure) {
              Weighting& weighting = measure.weighting;
              if (spec.simulation().has_noise()) {
                weighting.std_dev = {spec.simulation().noise() * target.Peak()};
              } else if (weighting.std_dev.empty() &&
                         (weighting.rule != NoiseRule::kGiven || target.spreads.empty())) {
                weighting.std_dev = spec.simulation().stated_noise() ? std::vector{0.0} : ShownNoise(measure);
              }
              if (std::ranges::count(weighting.std_dev, 0.0) > 0)
                RefuseKey(MeasureKey(static_cast<int>(e), m),
                          "a plan needs its noise. State it with 'noise', or give --noise a fraction such as "
                          "0.01.");
              weighting = {.rule = NoiseRule::kGiven, .std_dev = weighting.std_dev};
              TakeSimulated(target, measure);
            },
            setups[e].measures[m]);
      }
    }
    return setups;
  }

 private:
  ResolvedJob job_;
  const JobData& data_;
  std::deque<SimulatedExperiment> simulated_;
};

void AddInformation(Linearized& fit, const Outcome& outcome, v1::Result& result) {
  constexpr int kStretches = 10;
  const UnitSystem units(result.units());
  std::vector<std::pair<double, double>> spans;
  for (const ChannelRef& ref : ChannelsOf(fit.experiments())) {
    auto& [begin, end] = spans.emplace_back(HUGE_VAL, -HUGE_VAL);
    for (const auto& measure : ref.experiment->measures())
      std::tie(begin, end) =
          std::pair(std::min(begin, measure->times().front()), std::max(end, measure->times().back()));
    if (std::isfinite(ref.experiment->span().begin)) begin = ref.experiment->span().begin;
  }
  const Matrix inverse = fit.InverseHessian();
  std::vector<Matrix> fractions(spans.size(), Matrix::Zero(fit.size(), kStretches));
  fit.Visit({}, [&](const Linearized::Sample& sample) {
    const auto [begin, end] = spans[sample.first_channel];
    const int stretch =
        end > begin ? std::min(static_cast<int>(kStretches * (sample.measure.times()[sample.index] - begin) /
                                                (end - begin)),
                               kStretches - 1)
                    : 0;
    for (size_t c = sample.first_channel; const RowMatrix& rows : sample.weighted)
      fractions[c++].col(stretch) += (rows.rightCols(fit.size()) * inverse)
                                         .colwise()
                                         .squaredNorm()
                                         .transpose()
                                         .cwiseQuotient(inverse.diagonal().cwiseMax(1e-300));
  });
  for (size_t c = 0; c < spans.size(); ++c) {
    const ChannelOutcome& channel = outcome.channels[c];
    v1::Information& message = *result.add_information();
    message.set_experiment(channel.experiment);
    message.set_name(channel.channel->name);
    message.set_unit(units.Label(channel.channel->dimension));
    message.set_noise(channel.noise);
    for (int k = 0; k <= kStretches; ++k)
      message.add_time(spans[c].first + (spans[c].second - spans[c].first) * k / kStretches);
    for (const auto& row : fractions[c].rowwise())
      message.add_shares()->mutable_values()->Add(row.begin(), row.end());
  }
}

}  // namespace

v1::Result Plan(const ResolvedJob& job, const JobData& data, const Communicator& communicator,
                JobHost& host) {
  const v1::JobSpec& spec = job.spec();
  Planner planner(spec, data, communicator);
  const SetupMaker set_up = [&](const ResolvedJob& changed, MeshLevel level) {
    return planner.SetUp(changed, level);
  };
  JobFit fit(planner.job(), set_up(planner.job(), MeshLevel::kOwn), communicator);
  Outcome outcome{.stop = Stop::kEndOfData, .reduced_chi_square = 1};
  for (const ChannelRef& ref : ChannelsOf(fit.experiments()))
    outcome.channels.push_back(
        {ref.experiment->name(), ref.measure, ref.channel, ref.channel->given_noise, 0, 1});
  for (Experiment& experiment : fit.experiments())
    experiment.model().Resolve(ValuesOf(fit.parameters()), HUGE_VAL);
  Linearized linearized(fit.experiments(), fit.parameters(), outcome);
  if (!linearized.Visit({}, [](const Linearized::Sample&) {})) RefuseStartValues();
  const Uncertainty textbook = linearized.Textbook();
  outcome.covariance = textbook.covariance;
  outcome.correlation = textbook.Correlation();
  outcome.hessian = textbook.Hessian();
  for (Index k = 0; const int i : FreeOf(fit.parameters()))
    outcome.estimates.emplace_back(fit.parameters()[i], fit.parameters()[i].value,
                                   textbook.StandardDeviations()[k++]);

  ErrorBars error_bars(fit, outcome, set_up, communicator, host);
  error_bars.AddNoise();
  error_bars.AddStated();
  error_bars.AddDiscretization();
  error_bars.AddProfiles();
  v1::Result result = MakeResult(fit.job(), fit.parameters(), outcome, {});
  result.clear_channels();
  AddInformation(linearized, outcome, result);
  AddAlignments(spec, data, result);
  AddVerdict(spec, {}, result);
  return result;
}

}  // namespace matident
