#pragma once

#include "core/estimate/mcre/inner_problem.h"
#include "core/estimate/mcre/solid/relaxed_solid.h"
#include "core/estimate/mcre/solid/solid_steps.h"
#include "core/estimate/mcre/solid/solid_weights.h"

namespace matident {

// What the noise of the frames and the loads does to the solution of a relaxed solid.
class SolidNoise {
 public:
  // The arguments must outlive this. `residuals` are those of each frame.
  SolidNoise(const SolidSteps& steps, const SolidLoads& loads, const SolidWeights& weights,
             std::span<const Vector> residuals);

  // Adds the covariances of the gradient, given the misfits' slopes in the parameters.
  void AddCovariances(const Matrix& misfit_slopes, InnerMinimum& minimum) const;
  // Twice what the law and the loads' corrections would cost under noise alone, of which `redundancy` values
  // are worth one. Collective.
  std::optional<double> DepartureOfNoise(RelaxedSolid& relaxed, double redundancy) const;
  // By how much that of some `fields` is beyond it. 0 unless that shows a model error.
  double Excess(const RelaxedSolid::Fields& fields, double of_noise, double redundancy,
                const McreSolidOptions& options) const;
  // Sets the model error, if the last local stage costs more than the noise explains. Collective.
  void JudgeModelError(RelaxedSolid& relaxed, std::span<const ChannelOutcome> channels,
                       const McreSolidOptions& options, Reconstruction& found) const;

 private:
  // The rows of a step's misfits that belong to its frame. The corrections of the loads follow them.
  Index ValuesOf(const SolidStep& step) const { return step.frame < 0 ? 0 : sizes_[step.frame].size(); }
  // Twice the cost of the law and of the loads' corrections, as the mean over the columns.
  double DepartureOf(const RelaxedSolid::Fields& fields) const;

  const SolidSteps& steps_;
  const SolidLoads& loads_;
  double precision_;
  std::vector<Vector> sizes_;  // The standard deviations of each frame's misfits.
};

}  // namespace matident
