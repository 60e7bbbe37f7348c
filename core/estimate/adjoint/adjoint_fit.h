#pragma once

#include "core/estimate/adjoint/adjoint.h"

namespace matident {

// A fit whose gradient comes from running each experiment backward, at a cost that does not grow with the
// number of unknowns.
class AdjointFit final : public Fit {
 public:
  AdjointFit(std::span<Experiment> experiments, std::span<const Parameter> parameters, const FitStart& start,
             const AdjointOptions& options);

  // Nothing if the model has no solution.
  std::optional<double> Cost(const Vector& x);
  // Once after a Cost that had a solution.
  std::optional<Vector> Gradient();
  // The mean square of that cost's weighted residuals.
  double mean_square() const { return mean_square_; }

  // Evaluates and accepts x along so many modes of each field, as in Penalties::SmoothestModes, until the
  // weights rest.
  std::optional<Linearization> LinearizeInModes(const Vector& x, Index modes);
  const FitBasis& basis() const { return basis_; }
  using Fit::AcceptedData;
  void SetTolerances(const Stepper::Tolerances& tolerances) { accuracy_.Set(tolerances); }
  std::span<WholeRun> runs() { return runs_.runs(); }

  // The noise becomes what the records show by themselves, and only given penalties count. ThawWeights lets
  // the noise be estimated again.
  void FreezeWeights();
  void ThawWeights() { estimates_weights_ = true; }

 private:
  // Gives the slope of the cost in a weighted residual of a channel.
  using SlopeRule = std::function<double(size_t channel, double residual)>;

  bool Record(const Vector& x, const SlopeRule& slope_of);
  std::optional<Vector> Reverse();
  // Estimates the diagonal of J'J as the mean square of the gradients J'r for random residuals r.
  Vector NodeInformation() override;

  double bytes_;  // For each experiment.
  int max_revisions_, probes_;
  Vector x_;
  double mean_square_ = 0;
  std::vector<std::vector<Matrix>> seeds_;  // For each experiment, as in Experiment::Seed.
};

}  // namespace matident
