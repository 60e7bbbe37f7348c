#pragma once

#include <functional>
#include <map>

#include "core/estimate/outcome.h"
#include "core/estimate/runs/whole_run.h"

namespace matident {

// The residuals of a fit's experiments at its estimates, with their derivatives: in the free parameters, and
// toward other runs. All calls are collective.
class Linearized {
 public:
  // For each experiment and measure, what another run selects, with a column for each sample. An empty matrix
  // or a column of NaN stands for no change.
  using OtherRun = std::vector<std::vector<Matrix>>;

  struct Sample {
    const Measure& measure;
    size_t index, first_channel;
    const RowMatrix& selected;
    std::span<const Residuals> residuals;
    // For each channel, in units of its noise: the residual as far as the loss counts it, then the
    // derivatives.
    std::span<const RowMatrix> weighted;
  };

  // It takes over the runs or the observations of the `outcome`, if that has any.
  Linearized(std::span<Experiment> experiments, std::span<const Parameter> parameters, Outcome& outcome);

  Index size() const { return std::ssize(free_); }
  std::span<Experiment> experiments() const { return experiments_; }
  const std::vector<double>& values() const { return values_; }
  const std::vector<Weight>& weights() const { return weights_; }

  // False if the model has no solution.
  bool Visit(std::span<const OtherRun> others, const std::function<void(const Sample&)>& visit);
  // What an experiment selects, as in OtherRun.
  std::optional<std::vector<Matrix>> Samples(size_t experiment);
  // The same on the same steps, with its loads as `disturb` leaves them, and at other `values` if there are
  // any.
  std::optional<std::vector<Matrix>> RunDisturbed(size_t experiment,
                                                  const std::function<void(std::span<Signal>)>& disturb,
                                                  std::span<const double> values = {});
  // The same to first order, from one run, for each of the `variants` that `add` gives the loads. See
  // Model::FollowsVariantsOf. Empty if the model has no solution.
  std::vector<std::vector<Matrix>> RunVariants(size_t experiment, int variants,
                                               const std::function<void(std::span<Signal>)>& add);
  // As WholeRun::largest_internal, of all experiments. Nothing unless each has run at the estimates.
  std::optional<double> LargestInternal() const;
  // Whether a Visit repeats its runs from memory, and whether RunDisturbed has their steps.
  bool Repeats() const;
  bool HasSteps() const;

  // After a Visit: as if the weights were the noise, with the priors.
  Uncertainty Textbook() const;
  // Its covariance, with zeros for what no data depends on.
  Matrix InverseHessian() const;

  // The first draws of the loads' noise, by their number. The error bars and the suspects both need them.
  std::map<int, OtherRun>& kept_draws() { return kept_draws_; }

 private:
  // Shows `visit` an experiment's samples at the estimates, from memory if it can.
  bool Observe(size_t experiment, const Experiment::Visitor& visit);

  // Calls `run` with the loads as `disturb` leaves them, once the time steps are chosen.
  bool UnderDisturbance(size_t experiment, const std::function<void(std::span<Signal>)>& disturb,
                        const std::function<bool(WholeRun&)>& run);

  std::span<Experiment> experiments_;
  std::span<const Parameter> parameters_;
  std::vector<double> values_;
  std::vector<int> free_;
  std::vector<Weight> weights_;
  std::shared_ptr<std::vector<WholeRun>> runs_;
  std::map<int, OtherRun> kept_draws_;
  // For each experiment, what the estimator has handed over. It serves until the experiment's run is solved.
  std::vector<std::vector<Observation>> observations_;
  Matrix factor_;
};

// Keeps what a run selects in `samples`, as in Linearized::OtherRun.
Experiment::Visitor Collecting(const Experiment& experiment, std::vector<Matrix>& samples);

}  // namespace matident
