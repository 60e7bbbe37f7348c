#include "core/job/run/estimation.h"

#include <algorithm>

#include "core/job/run/assemble.h"
#include "core/job/spec/validate.h"

namespace matident {

std::vector<ExperimentSetup> Estimation::SetUp(const v1::JobSpec& spec, bool finer) const {
  std::vector<ExperimentSetup> setups = SetUpExperiments(spec, data_, finer);
  reweighting_.Apply(setups);
  return setups;
}

std::optional<Estimation::Attempt> Estimation::Try(const v1::JobSpec& spec, std::span<const double> start,
                                                   Checkpoints* checkpoints) {
  auto fit = std::make_unique<JobFit>(spec, SetUp(spec, false), communicator_);
  if (!start.empty()) fit->MoveStart(start);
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

bool Estimation::Run(const v1::JobSpec& spec, Checkpoints& checkpoints, std::span<const double> start) {
  best_ = {};
  std::optional<Attempt> first = Try(spec, start, &checkpoints);
  // A specimen that is too weak for its load has no solution.
  if (!first && start.empty() && AllowsRestarts(spec)) {
    const std::vector<Parameter> parameters = AssembleParameters(spec, SetUp(spec, false)[0]);
    for (double decades = 1; !first && decades <= 3; ++decades)
      first = Try(spec, ScaledStart(parameters, ValuesOf(parameters), decades), nullptr);
    restarted_ = first.has_value();
  }
  if (!first) return false;
  best_ = std::move(*first);
  Restarts restarts(spec, fit());
  // A measure that was outvoted looks like a false minimum, so the weights come first.
  Reweight(spec);
  if (start.empty() && Restart(spec, restarts)) Reweight(spec);
  if (IsStuckAtStart(spec, best_.outcome)) best_.outcome.stop = Stop::kStuckAtStart;
  return true;
}

bool Estimation::Restart(const v1::JobSpec& spec, Restarts& restarts) {
  bool improved = false;
  while (const std::optional<std::vector<double>> start = restarts.Next(fit(), outcome())) {
    std::optional<Attempt> attempt = Try(spec, *start, nullptr);
    if (!attempt) continue;
    if (IsBetter(attempt->outcome, outcome())) {
      Keep(std::move(*attempt));
      improved = restarted_ = true;
    } else {
      outcome().model_runs += attempt->outcome.model_runs;
    }
  }
  // mCRE keeps the grid that suits its start, which may be a crude one for a start far off.
  if (improved && MethodOf(spec) == v1::METHOD_MCRE) {
    std::optional<Attempt> again = Try(spec, values(), nullptr);
    if (again && Converged(again->outcome.stop)) Keep(std::move(*again));
  }
  return improved;
}

void Estimation::Reweight(const v1::JobSpec& spec) {
  constexpr int kMostRounds = 4;
  // Stages, further starts and a re-identification belong to the job's own start.
  const v1::Solver& solver = spec.solver();
  const bool from_start = !spec.stages().empty() || solver.starts() > 1 || solver.reidentify();
  const bool filter = MethodOf(spec) == v1::METHOD_RECURSIVE;
  for (int round = 0; round < kMostRounds && Converged(outcome().stop); ++round) {
    const Reweighting before = reweighting_;
    if (!reweighting_.Renew(fit(), outcome())) return;
    std::optional<Attempt> attempt =
        Try(spec, from_start ? std::vector<double>() : values(), filter ? nullptr : &Checkpoints::None());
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
