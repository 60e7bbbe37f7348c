#pragma once

#include "core/estimate/cost/fit.h"

namespace matident {

// A fit whose gradient comes from running each experiment backward, at a cost that does not grow with the
// number of unknowns.
class AdjointFit final : public Fit {
 public:
  // `bytes` limits the states that are kept.
  AdjointFit(std::span<Experiment> experiments, std::span<const Parameter> parameters, const FitStart& start,
             const FitOptions& options, double bytes);

  // Nothing if the model has no solution.
  std::optional<double> Cost(const Vector& x);
  // Once after a Cost that had a solution.
  std::optional<Vector> Gradient();
  // The mean square of that cost's weighted residuals.
  double mean_square() const { return mean_square_; }

  // Evaluates and accepts x along so many of the smoothest shapes, as Penalties::Smoothest, until the weights
  // rest.
  std::optional<Linearization> Survey(const Vector& x, Index shapes);
  const FitBasis& basis() const { return basis_; }
  using Fit::AcceptedData;
  void SetTolerances(const Stepper::Tolerances& tolerances) { tolerances_ = tolerances; }
  std::span<WholeRun> runs() { return runs_.runs(); }

  // The noise becomes what the records show by themselves, and only given penalties count. Release lets the
  // noise be estimated again.
  void FreezeWeights();
  void Release() { renews_ = true; }

 private:
  // Gives the slope of the cost in a weighted residual of a channel.
  using SlopeRule = std::function<double(size_t channel, double residual)>;

  bool Record(const Vector& x, const SlopeRule& slope_of);
  std::optional<Vector> Reverse();
  // From the gradients of random residuals.
  Vector NodeInformation() override;

  double bytes_;
  Vector x_;
  double mean_square_ = 0;
  std::vector<std::vector<Matrix>> seeds_;  // For each experiment, as in Experiment::Seed.
};

}  // namespace matident
