#pragma once

#include <span>
#include <vector>

#include "core/base/archive.h"
#include "core/base/parameter.h"
#include "core/estimate/runs/experiment.h"
#include "core/petsc/communicator.h"
#include "core/time/tape.h"

namespace matident {

// For repeating the last runs of a fit, as under new weights, without solving them again.
inline constexpr size_t kReplayMemory = size_t{128} << 20U;

// Runs an experiment through its whole record, again and again, on time steps that it keeps.
class WholeRun {
 public:
  // The record has ended, and each measure has a sample. `memory` limits the bytes that are kept to repeat a
  // run without solving. With `differences`, the sensitivities come from further runs, and all is kept.
  WholeRun(Experiment& experiment, size_t memory, bool differences = false);

  Experiment& experiment() { return *experiment_; }
  // How often the model was solved, and the steps of the last time.
  int count() const { return count_; }
  const std::vector<double>& times() const { return steps_; }
  size_t steps() const { return (report_.times.empty() ? plan_ : report_.times).size() - 1; }

  // Visits each sample of each measure. False if the model has no solution. Collective.
  // The first run chooses the steps, and later ones keep them so that their costs can be compared.
  // `sizes` are what finite differences are measured by, for each of `free`.
  bool Run(std::span<const double> parameters, std::span<const int> free, const Experiment::Visitor& visit,
           std::span<const double> sizes = {});
  // Solves what a Run can then repeat. With `split`, all ranks of the job do that together.
  void Prepare(std::span<const double> parameters, std::span<const int> free, std::span<const double> sizes,
               bool split);
  // After a Run: one without sensitivities on the same steps, which leaves what is kept as it is.
  // With `load_directions`, it has those along so many of its loads' variants.
  bool RunAside(std::span<const double> parameters, const Experiment::Visitor& visit,
                int load_directions = 0);
  // Moves what is kept, if anything is, along its derivatives to these `parameters`. For one that is
  // `described` as a bulk modulus, the way is straight in its reciprocal.
  void Extrapolate(std::span<const double> parameters, std::span<const int> free,
                   std::span<const Parameter> described);
  // As Model::LargestInternal, at the end of the last Run under a law that yields.
  double largest_internal() const { return largest_internal_; }
  // From now on the sensitivities are those along the columns of `mix`, which must last, unless that is null.
  void SetMix(const Matrix* mix);

  // A run without sensitivities that keeps what Reverse needs, in about `bytes`.
  bool Record(std::span<const double> parameters, double bytes, const Experiment::Visitor& visit);
  // Once after each Record: the gradient in all parameters, of which those of `free` count. `seeds` are as in
  // Experiment::Seed.
  std::optional<Vector> Reverse(std::span<const int> free, std::span<const Matrix> seeds);
  const Tape& tape() const { return tape_; }

  // Whether Run would only repeat what is kept.
  bool Holds(std::span<const double> parameters, std::span<const int> free) const;
  void Forget() { kept_parameters_.clear(); }
  // All but what is kept of the last run.
  void Keep(Archive& archive);
  // Makes this what it is on `root`, as if it had made the same runs. Collective over `ranks`.
  void CopyFrom(int root, const Communicator& ranks);

  // Has the runs from now on take coarse time steps, or the wanted ones again. False if that changes nothing.
  bool SetCoarse(bool coarse);
  // If the steps no longer suit the parameters of the last run, has the next run choose again and returns
  // true.
  bool ReviseSteps();

 private:
  void PlanLandings();
  bool Solve(std::span<const double> parameters, std::span<const int> free, const Experiment::Visitor& visit);
  // Gives the kept observations their derivatives.
  bool Difference(std::span<const double> parameters, std::span<const int> free,
                  std::span<const double> sizes);

  Experiment* experiment_;
  StepControl control_;
  std::vector<double> plan_, steps_;
  MarchReport report_;
  bool steps_are_fresh_ = false;
  const Matrix* mix_ = nullptr;
  Tape tape_;
  std::vector<size_t> visited_;  // The samples of each measure that Record has shown.
  int count_ = 0;
  double largest_internal_ = 0;

  size_t memory_;
  bool differences_;
  std::vector<double> kept_parameters_;  // Empty unless `kept_` holds a whole run.
  std::vector<int> kept_free_;
  std::vector<Observation> kept_;
};

}  // namespace matident
