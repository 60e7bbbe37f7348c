#pragma once

#include <optional>
#include <span>

#include "core/estimate/checkpoints.h"
#include "core/estimate/cost/penalties.h"
#include "core/estimate/outcome.h"
#include "core/estimate/residuals/low_pass.h"
#include "core/estimate/residuals/noise_levels.h"
#include "core/estimate/runs/run_set.h"
#include "core/optimize/trust_region.h"

namespace matident {

struct FitOptions {
  int max_iterations = 100;
  double tolerance = 0.01;
  bool finite_differences = false;
  bool continuation = true;
  const Teams* teams = nullptr;  // They share the experiments.
  ProgressCallback progress;
  Checkpoints* checkpoints = &Checkpoints::None();
  std::vector<double> noise;  // Of each channel, if the weights are to stay as they are.
};

// Where a fit starts, and what it may change.
struct FitStart {
  std::vector<double> values;  // Of all parameters.
  std::vector<int> free;
};

// The cost of whole records in the free parameters x, with its weights, priors and penalties. All calls are
// collective.
class Fit : public LeastSquaresProblem {
 public:
  // One search from x, which may be `rough`. Nothing if the model has no solution at x.
  using Search = std::function<std::optional<SearchSummary>(const Vector& x, bool rough)>;

  Fit(std::span<Experiment> experiments, std::span<const Parameter> parameters, const FitStart& start,
      const FitOptions& options);

  // Brings the start near with long time steps and crude solves, if there is time to gain. The `search` ends
  // once it is Near.
  void Approach(const Search& search);
  // Whether a step of so many standard deviations is below what long time steps can tell.
  bool Near(double deviations) const;
  // Whether the parameters could take no more out of any channel's residuals than they could out of noise.
  bool LittleLeft();
  // Searches from the start. Waves are fitted through ever wider low-pass filters first, so that no cycle is
  // skipped.
  std::optional<SearchSummary> Continue(const Search& search);
  // From now on the data is what the `fitted` model gives, and the weights and the time steps stay as they
  // are.
  bool Imitate(const Outcome& fitted);

  // Along the basis, in which each free parameter is a direction unless another is set.
  std::optional<Linearization> Evaluate(const Vector& x) override;
  void SetBasis(FitBasis basis);
  bool Accept() override;
  bool Anticipate(double deviations) override;

  const Penalties& penalties() const { return penalties_; }
  // A step in many unknowns is the longer for their number.
  double Tolerance(bool rough) const;
  int IterationsLeft() const { return std::max(options_.max_iterations - approach_iterations_, 0); }
  // With the values and the error bars that were accepted last, or with `x` for these values.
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
  std::vector<ChannelSlot> slots_;  // For each channel of each measure of each experiment.
  NoiseLevels levels_;
  Penalties penalties_;
  FitBasis basis_;
  double cutoff_ = 0;
  bool renews_ = true;  // The noise and the weights, when no filter is on.
  Vector accepted_x_;
  Stepper::Tolerances tolerances_;

 private:
  Index directions() const { return basis_.columns.size() > 0 ? basis_.columns.cols() : std::ssize(free_); }
  // The size of the data, in standard deviations.
  double SignalSize() const;
  bool Focus(const Vector& x, double cutoff);
  // Runs every experiment at `x`, and shows the residuals of each channel at each of its times.
  // `keep` has what `visit` makes of them, for the journal.
  bool Compare(const Vector& x, const Experiment::ResidualVisitor& visit, const Checkpoints::Keeper& keep);
  double Variance(std::span<const ChannelSums> sums) const;
  Vector Sizes(const Vector& x) const;
  Uncertainty AcceptedUncertainty();
  std::vector<Estimate> Estimates(const Vector& x, const Uncertainty& uncertainty, Index count) const;
  void AddFields(const Uncertainty& uncertainty, Outcome& outcome);

  std::vector<double> prior_means_;
  std::vector<std::vector<Vector>> misfits_;  // Of the imitated model, at each sample.
  std::vector<ChannelSums> sums_, accepted_;
  std::vector<Matrix> penalty_rows_, accepted_penalty_rows_;
  Vector start_x_, evaluated_;
  std::optional<Uncertainty> uncertainty_;  // Of the accepted point.
  Stepper::Tolerances accepted_tolerances_;
  double loosest_;
  bool approaching_ = false;
  int approach_iterations_ = 0;
  int earlier_iterations_ = 0;  // Of the searches before this one.
};

}  // namespace matident
