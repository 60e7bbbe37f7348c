#include "core/estimate/runs/run_set.h"

#include <algorithm>
#include <cstdint>

#include "core/estimate/runs/comparisons.h"

namespace matident {

RunSet::RunSet(std::span<Experiment> experiments, const Teams* teams, bool differences)
    : teams_(teams != nullptr && teams->count() > 1 ? teams : nullptr), differences_(differences) {
  for (Experiment& experiment : experiments)
    runs_.emplace_back(experiment, teams_ != nullptr ? SIZE_MAX : kReplayMemory / experiments.size(),
                       differences);
}

bool RunSet::SolveByTeams(std::span<const double> parameters, std::span<const int> free,
                          std::span<const double> sizes) {
  std::vector<WholeRun*> due;
  std::vector<TeamTask> tasks;
  for (WholeRun& run : runs_) {
    if (run.Holds(parameters, free)) continue;
    due.push_back(&run);
    tasks.push_back(
        {run.experiment().effort() * static_cast<double>(run.steps() + 1), run.experiment().splits()});
  }
  const std::vector<int> owners = DealTasks(tasks, teams_->count());
  for (const int turn : {kAllTeams, teams_->mine()}) {
    for (size_t k = 0; k < due.size(); ++k) {
      if (owners[k] == turn) due[k]->Prepare(parameters, free, sizes, turn == kAllTeams);
    }
  }
  for (size_t k = 0; k < due.size(); ++k) {
    if (owners[k] != kAllTeams) due[k]->CopyFrom(owners[k], teams_->all());
  }
  return std::ranges::all_of(due, [&](const WholeRun* run) { return run->Holds(parameters, free); });
}

bool RunSet::Compare(std::span<const double> parameters, std::span<const int> free,
                     std::span<const double> sizes, std::span<const Weight> weights,
                     const Experiment::ResidualVisitor& visit) {
  const bool repeats = Repeats(parameters, free);
  for (WholeRun& run : runs_) {
    Stepper& stepper = run.experiment().stepper();
    if (differences_ || !stepper.Iterates() || run.Holds(parameters, free)) continue;
    stepper.SetTolerances(wanted_);
    // Others may be repeated from memory, as they were solved before.
    used_ = repeats ? Stepper::Tolerances{std::max(used_.residual, wanted_.residual),
                                          std::max(used_.sensitivity, wanted_.sensitivity)}
                    : wanted_;
  }
  if (teams_ != nullptr && !SolveByTeams(parameters, free, sizes)) return false;
  size_t first = 0;
  for (WholeRun& run : runs_) {
    Comparisons comparisons(run.experiment(), first, weights, visit);
    if (!run.Run(parameters, free, std::bind_front(&Comparisons::Add, &comparisons), sizes)) return false;
    comparisons.Finish();
    first += run.experiment().channel_count();
  }
  return true;
}

bool RunSet::Repeats(std::span<const double> parameters, std::span<const int> free) const {
  return std::ranges::any_of(runs_, [&](const WholeRun& run) { return run.Holds(parameters, free); });
}

void RunSet::Extrapolate(std::span<const double> parameters, std::span<const int> free,
                         std::span<const Parameter> described) {
  for (WholeRun& run : runs_) run.Extrapolate(parameters, free, described);
}

bool RunSet::ReviseSteps() {
  bool revised = false;
  for (WholeRun& run : runs_) revised = run.ReviseSteps() || revised;
  return revised;
}

bool RunSet::SetCoarse(bool coarse) {
  bool changed = false;
  if (differences_) return false;
  for (WholeRun& run : runs_) changed = run.SetCoarse(coarse) || changed;
  return changed;
}

bool RunSet::Resolve(std::span<const double> parameters, double bandwidth) {
  bool changed = false;
  for (WholeRun& run : runs_) changed = run.experiment().model().Resolve(parameters, bandwidth) || changed;
  if (changed) Forget();
  return changed;
}

void RunSet::Forget() {
  for (WholeRun& run : runs_) run.Forget();
}

int RunSet::count() const {
  int most = 0;
  for (const WholeRun& run : runs_) most = std::max(most, run.count());
  return most;
}

}  // namespace matident
