#include "core/job/suspects/suspects.h"

#include <algorithm>

#include "core/base/error.h"
#include "core/estimate/residuals/model_error.h"
#include "core/job/run/checks/equation_evidence.h"
#include "core/job/suspects/inquiry.h"
#include "core/job/verdict/grade.h"

namespace matident {
namespace {

bool HasUnknownBoundary(const v1::JobSpec& spec) {
  return std::ranges::any_of(spec.experiments(), [](const v1::Experiment& experiment) {
    return std::ranges::any_of(experiment.boundary(), &v1::Boundary::unknown);
  });
}

// Whether the residuals give cause for runs that a quick fit could not otherwise spare.
bool GivesCause(const v1::JobSpec& spec, const Outcome& outcome) {
  const auto trends = [](const ChannelOutcome& channel) {
    return channel.residuals.trend > channel.least_error / 2;
  };
  return !Converged(outcome.stop) || !MisfitsOf(spec, outcome).empty() ||
         std::ranges::any_of(outcome.channels, trends);
}

void AskPlainModel(Estimation& estimation, PlainView& plain, std::vector<Suspect>& suspects) {
  // Of the fit's own runs. However quick that was, it can spare the trials of one travel: its offset, slack
  // and compliance.
  constexpr double kSpareFraction = 0.2, kLeastSpareRuns = 1.5;
  const ResolvedJob& job = estimation.fit().job();
  const std::span<Experiment> experiments = estimation.fit().experiments();
  const bool cheap = !experiments.empty() && experiments[0].model().traits().small;
  const bool free = cheap || GivesCause(job.spec(), estimation.outcome());
  if ((!free && !job.ends_at_least_squares()) || !plain.Make()) return;
  double spare_runs = free ? HUGE_VAL : kSpareFraction * estimation.outcome().model_runs;
  if (!plain.linearized().Repeats()) spare_runs -= 1;
  if (spare_runs < 0) return;
  if (plain.linearized().HasSteps()) spare_runs = std::max(spare_runs, kLeastSpareRuns);
  const Inquiry inquiry(plain.fit(), plain.outcome(), estimation.outcome(), job.method());
  AskColumns(inquiry, plain.linearized(), spare_runs, suspects);
  AskGrossMistakes(inquiry, plain.linearized(), suspects);
}

}  // namespace

bool PlainView::StepByLeastSquares() {
  v1::JobSpec spec = ByLeastSquares(estimation_.fit().spec());
  if (HasUnknownBoundary(spec)) return false;
  spec.mutable_solver()->set_max_iterations(1);
  spec.mutable_solver()->set_continuation(false);
  try {
    const ResolvedJob job(std::move(spec));
    fit_ = std::make_unique<JobFit>(job, SetUpExperiments(job, estimation_.data()), communicator_);
    fit_->MoveStart(estimation_.values());
    outcome_ = fit_->Run(host_, nullptr);
  } catch (const InputError&) {
    // A grid that suits mCRE may not be stable here.
    return false;
  }
  // An unstable system, or one that sums its load's errors, drifts off. Only a fit that has failed gains by
  // asking then.
  const auto near = [](const ChannelOutcome& channel) { return channel.residuals.rms < channel.range; };
  return outcome_ &&
         (std::ranges::all_of(outcome_->channels, near) || !Converged(estimation_.outcome().stop));
}

bool PlainView::Make() {
  if (linearized_ != nullptr || std::exchange(tried_, true)) return linearized_ != nullptr;
  const ResolvedJob& job = estimation_.fit().job();
  const auto used = [](const ChannelOutcome& channel) { return channel.channel->used > 0; };
  // Parameters that vary in space or in time would take up a mistake.
  if (job.fits_nodes() || job.drifts() || !std::ranges::all_of(estimation_.outcome().channels, used))
    return false;
  if (!job.ends_at_least_squares() && !StepByLeastSquares()) return false;
  linearized_ = &made_.emplace(fit().experiments(), fit().parameters(), outcome());
  return true;
}

std::vector<Suspect> FindSuspects(Estimation& estimation, PlainView& plain) {
  constexpr size_t kMostSuspects = 3;
  // A rival explains nearly as much as the best.
  constexpr double kLeastFractionOfBest = 0.9;
  JobFit& fit = estimation.fit();
  if (fit.spec().solver().has_suspects() && !fit.spec().solver().suspects()) return {};
  const Outcome& outcome = estimation.outcome();
  const Inquiry own(fit, outcome, outcome, fit.job().method());
  std::vector<Suspect> suspects;
  if (!YieldingEquations(outcome).empty()) AskEquations(own, suspects);
  if (suspects.empty()) AskPlainModel(estimation, plain, suspects);
  const auto is_sign = [](const Suspect& suspect) { return suspect.message.cause() == "sign"; };
  if (std::ranges::none_of(suspects, is_sign)) AskByRefits(estimation, suspects);
  AskJob(own, suspects);

  std::ranges::stable_sort(suspects, {}, &Suspect::rank);
  const double best = suspects.empty() ? 0 : suspects[0].left;
  std::erase_if(suspects, [&](const Suspect& suspect) {
    return suspect.left > best && 1 - suspect.left < kLeastFractionOfBest * (1 - best);
  });
  suspects.resize(std::min(suspects.size(), kMostSuspects));
  return suspects;
}

}  // namespace matident
