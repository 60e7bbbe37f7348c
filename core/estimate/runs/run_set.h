#pragma once

#include "core/estimate/runs/whole_run.h"
#include "core/petsc/teams.h"

namespace matident {

// The whole runs of several experiments. With several teams, each solves some of them, after all have
// solved together those that would keep the others waiting. Then every rank compares all of them with the
// data.
class RunSet {
 public:
  // The models are built on the teams' own ranks. `teams` may be null.
  RunSet(std::span<Experiment> experiments, const Teams* teams, bool differences);

  // Shows the residuals of each channel at each of its times. The other arguments and the result are those of
  // WholeRun::Run. Collective.
  bool Compare(std::span<const double> parameters, std::span<const int> free, std::span<const double> sizes,
               std::span<const Weight> weights, const Experiment::ResidualVisitor& visit);
  // Whether that would repeat a run from memory.
  bool Repeats(std::span<const double> parameters, std::span<const int> free) const;
  // As WholeRun::Extrapolate, for each.
  void Extrapolate(std::span<const double> parameters, std::span<const int> free,
                   std::span<const Parameter> described);
  void Keep(Archive& archive) { archive(runs_, used_.residual, used_.sensitivity); }
  bool ReviseSteps();
  bool SetCoarse(bool coarse);
  // For the solves that follow. They have no effect on a model that is solved exactly at no extra cost, nor
  // under finite differences, which need the finest.
  void SetTolerances(const Stepper::Tolerances& tolerances) { wanted_ = tolerances; }
  // Those behind the last comparison.
  const Stepper::Tolerances& tolerances() const { return used_; }
  // The next comparison solves again.
  void Forget();
  std::span<WholeRun> runs() { return runs_; }
  // It is of no use afterwards.
  std::shared_ptr<std::vector<WholeRun>> Release() {
    return std::make_shared<std::vector<WholeRun>>(std::move(runs_));
  }
  // As Model::Resolve.
  bool Resolve(std::span<const double> parameters, double bandwidth);
  // The most runs of any experiment.
  int count() const;

 private:
  bool SolveByTeams(std::span<const double> parameters, std::span<const int> free,
                    std::span<const double> sizes);

  std::vector<WholeRun> runs_;
  const Teams* teams_;
  bool differences_;
  Stepper::Tolerances wanted_, used_;
};

}  // namespace matident
