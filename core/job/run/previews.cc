#include "core/job/run/previews.h"

#include <chrono>

#include "core/base/error.h"
#include "core/job/own/loaded_routine.h"
#include "core/job/run/assemble.h"
#include "core/job/run/correction_fit.h"
#include "core/job/run/error_bars.h"
#include "core/job/run/mute_host.h"
#include "core/job/spec/series.h"
#include "core/job/starts/start_values.h"
#include "core/job/viscous/series_setup.h"

namespace matident {
namespace {

using Clock = std::chrono::steady_clock;

// A stream must grow by this factor for the next fit. All fits together then cost about six times the last.
constexpr double kPreviewGrowth = 1.2;
// In a pause of the test the estimates catch up, after at least this long and as long as the last fit took.
constexpr auto kLeastPause = std::chrono::seconds(2);
// A fit that needs more has too little data, and holds up the next.
constexpr uint32_t kMostPreviewIterations = 30;

v1::JobSpec AsOneShortFit(const v1::JobSpec& given) {
  v1::JobSpec spec = PlainJob(ResolvedJob(given)).spec();
  v1::Solver& solver = *spec.mutable_solver();
  // The first start may be far off.
  solver.clear_continuation();
  if (given.solver().has_continuation()) solver.set_continuation(given.solver().continuation());
  if (!solver.has_max_iterations()) solver.set_max_iterations(kMostPreviewIterations);
  return spec;
}

double LastTimeOf(const Outcome& outcome) {
  double last = -HUGE_VAL;
  for (const ChannelOutcome& channel : outcome.channels) {
    if (channel.experiment == outcome.channels.back().experiment && !channel.measure->times().empty())
      last = std::max(last, channel.measure->times().back());
  }
  return last;
}

class Previews {
 public:
  Previews(const v1::JobSpec& spec, const Communicator& communicator, JobHost& host)
      : spec_(AsOneShortFit(spec)), communicator_(communicator), host_(host) {}

  // Short data is refused for many reasons, and the job's own attempt tells those that last.
  void Try(const JobData& data) {
    // The daemon then knows that this job is at work.
    host_.Report(progress_, estimates_);
    try {
      Fit(data.Sealed());
    } catch (const InputError&) {
      start_.clear();
    }
  }

 private:
  void Fit(const JobData& data) {
    v1::JobSpec spec =
        WithSeriesFromData(ResolvedJob(WithStartsFromData(ResolvedJob(spec_), data)), data, communicator_);
    // Another record may give other terms.
    if (TakesSeriesFromData(spec_)) start_.clear();
    MuteHost mute;
    Estimation estimation(data, communicator_, mute);
    CorrectionFit corrections = FitCorrections(spec, data, estimation);
    const std::vector<double> start = std::exchange(start_, {});
    if (!estimation.Run(ResolvedJob(spec), Checkpoints::None(), start)) return;
    Outcome& outcome = estimation.outcome();
    if (!Converged(outcome.stop)) return;
    const SetupMaker set_up = [&](const ResolvedJob& job, MeshLevel level) {
      return estimation.SetUp(job, level);
    };
    ErrorBars(estimation.fit(), outcome, set_up, communicator_, mute).AddNoise();
    AddCorrectionSource(corrections, outcome);

    // What the data does not determine may have strayed to where it has no effect, so it starts afresh.
    const std::vector<Parameter>& fitted = estimation.fit().parameters();
    start_ = ValuesOf(AssembleParameters(estimation.fit().job(), estimation.fit().setups()[0]));
    for (const Estimate& estimate : outcome.estimates) {
      if (estimate.determined) start_[estimate.parameter - fitted.data()] = estimate.value;
    }
    Show(outcome);
  }

  void Show(const Outcome& outcome) {
    const std::span<const Estimate> scalars = outcome.Scalars();
    const Progress progress{.iteration = static_cast<int>(progress_.iteration()) + 1,
                            .time = LastTimeOf(outcome),
                            .estimates = {scalars.begin(), scalars.end()}};
    std::tie(progress_, estimates_) = ToMessages(spec_, progress);
    host_.Report(progress_, estimates_);
  }

  v1::JobSpec spec_;
  const Communicator& communicator_;
  JobHost& host_;
  std::vector<double> start_;  // Of all parameters. Empty for the job's own.
  v1::Progress progress_;
  std::vector<v1::Estimate> estimates_;
};

bool HasGrown(const std::vector<size_t>& lengths, const std::vector<size_t>& fitted) {
  for (size_t s = 0; s < lengths.size(); ++s) {
    if (static_cast<double>(lengths[s]) > kPreviewGrowth * static_cast<double>(fitted[s])) return true;
  }
  return false;
}

}  // namespace

void RunPreviews(const v1::JobSpec& spec, const JobData& data, const Communicator& communicator,
                 JobHost& host) {
  const LoadedRoutine routine(spec, data, host);
  Previews previews(routine.spec(), communicator, host);
  std::vector<size_t> seen = data.Lengths(), fitted(seen.size());
  Clock::time_point last_arrival = Clock::now();
  Clock::duration pause = kLeastPause;
  while (true) {
    host.AwaitData(data.Open());
    if (data.Lengths() != seen) last_arrival = Clock::now();
    seen = data.Lengths();
    const bool paused = communicator.All(Clock::now() - last_arrival > pause);
    if (seen == fitted || !(paused || HasGrown(seen, fitted))) continue;
    const Clock::time_point begin = Clock::now();
    previews.Try(data);
    fitted = seen;
    pause = std::max<Clock::duration>(kLeastPause, Clock::now() - begin);
  }
}

}  // namespace matident
