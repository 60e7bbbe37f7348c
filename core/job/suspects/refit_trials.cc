// A turned sign often drives a fit to where no linearised step can show it: the moduli vanish, or grow
// without bound. So a fit that has failed altogether is made again with each likely sign turned.
#include <algorithm>

#include "core/base/error.h"
#include "core/estimate/residuals/model_error.h"
#include "core/job/suspects/inquiry.h"
#include "core/job/verdict/grade.h"
#include "core/job/verdict/plausibility.h"

namespace matident {
namespace {

bool IsMissed(const ChannelOutcome& channel) {
  constexpr double kLeastMiss = 0.3;
  return channel.residuals.rms > kLeastMiss * channel.residuals.signal_rms && HasModelError(channel);
}

// A law whose constants may have either sign fits a turned force with a negative stiffness.
bool IsUnstableAtRest(const ResolvedJob& job, std::span<const double> values) {
  return std::ranges::any_of(StandardTestsOf(job, values).instabilities,
                             [](const Instability& found) { return found.stretch == 1; });
}

bool HasFailed(const v1::JobSpec& spec, const Outcome& outcome) {
  const std::vector<Misfit> misfits = MisfitsOf(spec, outcome);
  return !misfits.empty() && (misfits[0].grade == v1::GRADE_WRONG || !Converged(outcome.stop) ||
                              std::ranges::any_of(outcome.channels, IsMissed));
}

struct Turn {
  int experiment;
  ColumnUse use;
};

// The loads, and then the sensors from the one that is missed most.
std::vector<Turn> LikelyTurns(const ResolvedJob& job, const Outcome& outcome) {
  constexpr size_t kMostTurns = 4;
  std::vector<std::pair<double, Turn>> ranked;
  for (const int e : job.fitted()) {
    for (const ColumnUse* use : job.experiment(e).columns.Distinct()) {
      double miss = 0;
      for (const ChannelOutcome& channel : outcome.channels) {
        const bool own = use->is_load() || IsSameColumn(channel.channel->name, use->column());
        if (own && channel.experiment == job.experiment(e).name)
          miss = std::fmax(miss, channel.residuals.rms / channel.residuals.signal_rms);
      }
      if (use->quantity != "stretch") ranked.emplace_back(miss, Turn{e, *use});
    }
  }
  std::ranges::stable_sort(ranked, std::greater(), [](const auto& entry) { return entry.first; });
  std::vector<Turn> turns;
  for (size_t k = 0; k < std::min(ranked.size(), kMostTurns); ++k) turns.push_back(ranked[k].second);
  return turns;
}

}  // namespace

void AskByRefits(Estimation& estimation, std::vector<Suspect>& suspects) {
  // Of the mean logarithm of the residuals: they must fall to under a third.
  constexpr double kLeastGain = 1.1;
  // A stable law need only fit about as well as an unstable one.
  constexpr double kMostLoss = 0.1;
  const ResolvedJob& job = estimation.fit().job();
  const v1::JobSpec& spec = estimation.fit().spec();
  const Outcome& outcome = estimation.outcome();
  const bool unstable = IsUnstableAtRest(job, estimation.values());
  if (!AllowsRestarts(job) || !(unstable || HasFailed(spec, outcome))) return;
  const Inquiry inquiry(estimation.fit(), outcome, outcome, job.method());
  for (const auto& [experiment, use] : LikelyTurns(job, outcome)) {
    v1::JobSpec turned = spec;
    MutableSignal(turned, experiment, use.key).set_factor(-FactorOf(*use.signal));
    std::optional<Estimation::Attempt> other;
    try {
      other = estimation.Try(ResolvedJob(turned), {}, nullptr);
    } catch (const InputError&) {
      continue;  // No specimen is compressed that far.
    }
    if (!other || !Converged(other->outcome.stop) || HasFailed(turned, other->outcome)) continue;
    const std::vector<double> values = other->outcome.Values(other->fit->parameters());
    const double gain = LogMisfit(outcome) - LogMisfit(other->outcome);
    if (IsUnstableAtRest(other->fit->job(), values) || gain < (unstable ? -kMostLoss : kLeastGain)) continue;

    Mistake mistake{.cause = "sign",
                    .what = fmt::format("The sign of {} seems to be turned.", use.column()),
                    .settings = {TurnedSign(use)},
                    .best_grade = v1::GRADE_WRONG};
    mistake.mend = WriteSettings(mistake.settings) + " Tension, and what acts along an axis, is positive.";
    suspects.push_back(inquiry.Accuse(mistake, other->outcome, std::exp(-2 * std::max(gain, 0.0))));
  }
}

}  // namespace matident
