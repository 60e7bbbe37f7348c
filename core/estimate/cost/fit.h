#pragma once

#include <optional>
#include <span>

#include "core/estimate/cost/fit_options.h"
#include "core/estimate/outcome.h"
#include "core/estimate/residuals/low_pass.h"
#include "core/estimate/residuals/noise_levels.h"
#include "core/estimate/runs/run_set.h"
#include "core/optimize/trust_region.h"

namespace matident {

// Where a fit starts, and what it may change.
struct FitStart {
  std::vector<double> values;  // Of all parameters.
  std::vector<int> free;
};

// The cost of whole records in the free parameters x, which least squares and the adjoint method minimise:
//
//     cost(x) = sum of loss((model_i(x) - measured_i) / noise_i) + |(x - start) / prior|^2 / 2 + penalties(x)
//
// The loss is half the square, or Huber's. The noise and the penalties' weights are estimated anew at each
// accepted point, unless the job gives them. All calls are collective.
class Fit : public LeastSquaresProblem {
 public:
  // One search from x. A `preliminary` one only has to start the next. Nothing if the model has no solution
  // at x.
  using Search = std::function<std::optional<SearchSummary>(const Vector& x, bool preliminary)>;

  Fit(std::span<Experiment> experiments, std::span<const Parameter> parameters, const FitStart& start,
      const FitOptions& options);

  // Brings the start near the minimum on coarse time steps and loose solves, if the model gains time by that.
  // False if it has not.
  bool WarmStart(const Search& search);
  // In its place: goes on where the warm start of the same fit on a rougher mesh has ended.
  void ContinueFrom(const Fit& rough);
  // Whether a step of so many standard deviations is lost in the error of a warm start's time steps.
  bool IsWithinStepError(double deviations) const;
  // Whether the parameters could take no more out of any channel's residuals than they could out of noise.
  bool GainIsWithinNoise();
  // Searches from the start, or from the warm start. Waves are fitted by frequency continuation.
  std::optional<SearchSummary> Solve(const Search& search);

  // Prepares a re-identification: from now on the data is what the `fitted` model gives, and the weights and
  // the time steps stay as they are. False if that model has no solution.
  bool UseSyntheticData(const Outcome& fitted);

  // The derivatives are those along the basis, which is the free parameters unless another has been set.
  std::optional<Linearization> Evaluate(const Vector& x) override;
  void SetBasis(FitBasis basis);
  bool Accept() override;
  bool AdaptAccuracy(double deviations) override;
  void ForgetExtrapolation() override { runs_.Forget(); }
  void AllowExtrapolation() override { extrapolates_ = true; }
  // As in SearchControl.
  bool IsCostly();

  const Penalties& penalties() const { return penalties_; }
  // In standard deviations. A step in many unknowns is the longer for their number.
  double Tolerance(bool preliminary) const;
  int IterationsLeft() const { return std::max(options_.max_iterations - warm_start_iterations_, 0); }
  // Reports progress with the values `x` and the error bars of the accepted point.
  void Report(int iteration, double step, const Vector& x);
  Outcome Finish(const SearchSummary& summary);

 protected:
  // For each free parameter, the squares of the weighted residuals' derivatives in it.
  virtual Vector NodeInformation();
  // Of the accepted point's residuals and priors, without the penalties.
  Matrix AcceptedData();
  // The derivatives and the residual of each prior.
  Matrix PriorRows(const Vector& x, const Matrix& columns) const;
  void SetValues(const Vector& x);
  // One for each channel.
  std::vector<LowPass> Filters() const;

  RunSet runs_;
  std::span<const Parameter> parameters_;
  FitOptions options_;
  std::vector<double> values_;
  std::vector<int> free_;
  std::vector<ChannelRef> channels_;  // For each channel of each measure of each experiment.
  NoiseLevels levels_;
  Penalties penalties_;
  FitBasis basis_;
  double cutoff_ = 0;
  bool estimates_weights_ = true;  // It renews the noise and the penalties' weights while no filter is on.
  Vector accepted_x_;
  SolveAccuracy accuracy_;

 private:
  Index directions() const { return basis_.columns.size() > 0 ? basis_.columns.cols() : std::ssize(free_); }
  // The size of the data, in standard deviations.
  double SignalSize() const;
  // The error that coarse time steps leave in the weighted residuals, in standard deviations.
  double CoarseStepError() const { return kCoarseTolerance / kEstimateOverTrueError * SignalSize(); }
  // Filters the residuals at `cutoff`, or not at all for 0, and suits the meshes to that and to x. True if a
  // mesh has changed.
  bool SetCutoff(const Vector& x, double cutoff);
  // Runs every experiment at `x`, and shows the residuals of each channel at each of its times.
  // `keep` has what `visit` makes of them, for the journal.
  bool Compare(const Vector& x, const Experiment::ResidualVisitor& visit, const Checkpoints::Keeper& keep);
  double Variance(std::span<const ChannelSums> sums) const;
  Vector Sizes(const Vector& x) const;
  Uncertainty AcceptedUncertainty();
  std::vector<Estimate> Estimates(const Vector& x, const Uncertainty& uncertainty, Index count) const;
  void AddFields(const Uncertainty& uncertainty, Outcome& outcome);

  std::vector<double> prior_means_;
  std::vector<std::vector<Vector>>
      misfits_;  // For synthetic data: the fitted model's residuals at each sample.
  std::vector<ChannelSums> sums_, accepted_;
  std::vector<Matrix> penalty_rows_, accepted_penalty_rows_;
  Vector start_x_, evaluated_;
  std::optional<Uncertainty> uncertainty_;  // Of the accepted point.
  bool warm_starting_ = false;
  bool extrapolates_ = false;  // In the next comparison.
  int warm_start_iterations_ = 0;
  int rough_runs_ = 0;
  int earlier_iterations_ = 0;  // Of the searches before this one.
};

}  // namespace matident
