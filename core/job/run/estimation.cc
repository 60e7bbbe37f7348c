#include "core/job/run/estimation.h"

#include <algorithm>

#include "core/job/run/assemble.h"
#include "core/job/run/rough_setups.h"
#include "core/job/viscous/term_order.h"

namespace matident {

std::vector<ExperimentSetup> Estimation::SetUp(const ResolvedJob& job, MeshLevel level) const {
  std::vector<ExperimentSetup> setups = SetUpExperiments(job, data_, level);
  reweighting_.Apply(setups);
  return setups;
}

std::optional<Estimation::Attempt> Estimation::Try(const ResolvedJob& job, std::span<const double> start,
                                                   Checkpoints* checkpoints) {
  auto fit = std::make_unique<JobFit>(job, SetUp(job, MeshLevel::kOwn), communicator_);
  if (start.empty()) {
    fit->OfferRoughSetups([this, own = fit.get()] { return RoughSetups(own->job(), own->setups(), data_); });
  } else {
    fit->MoveStart(start);
  }
  std::optional<Outcome> outcome = fit->Run(host_, checkpoints);
  if (!outcome) return std::nullopt;
  if (outcome->iterations == 0) fit->CheckMeasures();
  return Attempt{std::move(fit), std::move(*outcome)};
}

void Estimation::Keep(Attempt attempt) {
  attempt.outcome.iterations += best_.outcome.iterations;
  attempt.outcome.model_runs += best_.outcome.model_runs;
  best_ = std::move(attempt);
}

bool Estimation::Run(const ResolvedJob& job, Checkpoints& checkpoints, std::span<const double> start) {
  best_ = {};
  std::optional<Attempt> first = Try(job, start, &checkpoints);
  // A specimen that is too weak for its load has no solution.
  if (!first && start.empty() && AllowsRestarts(job)) {
    const std::vector<Parameter> parameters = AssembleParameters(job, SetUp(job, MeshLevel::kOwn)[0]);
    // A start in the wrong unit is off by a thousand.
    constexpr double kMostDecades = 3;
    for (double decades = 1; !first && decades <= kMostDecades; ++decades)
      first = Try(job, ScaledStart(parameters, ValuesOf(parameters), decades), nullptr);
    restarted_ = first.has_value();
  }
  if (!first) return false;
  best_ = std::move(*first);
  Restarts restarts(job, fit());
  // A measure that was outvoted looks like a false minimum, so the weights come first.
  Reweight(job);
  if (start.empty() && Restart(job, restarts)) Reweight(job);
  if (start.empty()) OrderTerms(job);
  if (IsStuckAtStart(job.spec(), best_.outcome)) best_.outcome.stop = Stop::kStuckAtStart;
  return true;
}

bool Estimation::Restart(const ResolvedJob& job, Restarts& restarts) {
  bool improved = false;
  while (const std::optional<std::vector<double>> start = restarts.Next(fit(), outcome())) {
    std::optional<Attempt> attempt = Try(job, *start, nullptr);
    if (!attempt) continue;
    if (IsBetter(attempt->outcome, outcome())) {
      Keep(std::move(*attempt));
      improved = restarted_ = true;
    } else {
      outcome().model_runs += attempt->outcome.model_runs;
    }
  }
  // A method with a discretisation of its own suits that to its start, which may have been far off.
  if (improved && !job.method().runs_forward) {
    std::optional<Attempt> again = Try(job, values(), nullptr);
    if (again && Converged(again->outcome.stop)) Keep(std::move(*again));
  }
  return improved;
}

void Estimation::OrderTerms(const ResolvedJob& job) {
  if (!Converged(outcome().stop) || !AllowsRestarts(job)) return;
  const std::optional<std::vector<double>> start = WithTermsInOrder(job.parameters(), values());
  std::optional<Attempt> attempt = start ? Try(job, *start, nullptr) : std::nullopt;
  if (attempt && Converged(attempt->outcome.stop) && !IsBetter(outcome(), attempt->outcome))
    Keep(std::move(*attempt));
}

void Estimation::Reweight(const ResolvedJob& job) {
  // The weights usually settle in two rounds.
  constexpr int kMostRounds = 4;
  // Stages, further starts and a re-identification belong to the job's own start.
  const v1::Solver& solver = job.spec().solver();
  const bool from_start = !job.spec().stages().empty() || solver.starts() > 1 || solver.reidentify();
  const bool filter = job.method().sequential;
  for (int round = 0; round < kMostRounds && Converged(outcome().stop); ++round) {
    const Reweighting before = reweighting_;
    if (!reweighting_.Renew(fit(), outcome())) return;
    std::optional<Attempt> attempt =
        Try(job, from_start ? std::vector<double>() : values(), filter ? nullptr : &Checkpoints::None());
    if (!attempt) {
      reweighting_ = before;
      return;
    }
    // What a user followed was the first way through the record.
    if (filter) attempt->outcome.details.swap(outcome().details);
    Keep(std::move(*attempt));
  }
}

std::vector<std::string> Estimation::Notes() const {
  std::vector<std::string> notes = reweighting_.Notes();
  if (restarted_)
    notes.emplace_back(
        "The search from the job's start values was stuck, and one from others has done better.");
  return notes;
}

}  // namespace matident
