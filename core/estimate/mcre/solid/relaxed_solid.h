#pragma once

#include "core/estimate/mcre/latin.h"
#include "core/estimate/mcre/mcre_options.h"
#include "core/estimate/mcre/solid/error_norm.h"
#include "core/estimate/mcre/solid/sweep_preconditioner.h"
#include "core/fem/law_history.h"
#include "core/petsc/conjugate_gradients.h"

namespace matident {

// LATIN's stages on a solid. The internal variables evolve under the strain of the displacements. Those that
// give the stress differ from them by the gap that puts the stress in balance, so that the cost is
//
//     sum over the steps of  (imbalance' Q^-1 imbalance + |misfits|^2) / 2,
//
// with SolidStep's terms and ErrorNorm's Q. The global stage minimises it under the law's tangent, by
// conjugate gradients. Each of their products is a sweep forward through the steps, a solve with Q, and a
// sweep back. All calls are collective.
class RelaxedSolid final : public LatinStages {
 public:
  // Each has 1 column or a multiple of 4, in which the steps follow each other.
  struct Fields {
    RowMatrix unknowns, imbalances, misfits;
    RowMatrix gaps;  // Q^-1 imbalances
  };

  // The arguments must outlive this.
  RelaxedSolid(const CellShare& share, const SolidSpaces& spaces, LawHistory& law, TangentLaw& tangent,
               const McreSolidOptions& options);

  // For new steps, weights or norm, which must stay until the next call. The noise moves the fields by about
  // `precision`.
  void Reset(std::span<const SolidStep> steps, ErrorNorm& norm, double precision);
  // So that the next solution does not depend on earlier ones but by its start.
  void ForgetFactors() { preconditioner_.ForgetFactors(); }

  bool LocalStage(const Vector& unknowns) override;
  std::optional<double> LocalCost() const override { return CostOf(local_); }
  bool IsSmooth() const override { return !law_.traits().yields; }
  void SetDamping(double damping) override;
  std::optional<Global> GlobalStage(double tolerance) override;

  const Fields& local() const { return local_; }
  const Fields& global() const { return global_; }
  // Of the last local stage, with a column for each step.
  const Matrix& displacements() const { return displacements_; }
  const Matrix& internal_forces() const { return forces_; }
  Matrix DisplacementsOf(const Vector& unknowns) const;
  long krylov_iterations() const { return krylov_iterations_; }
  template <typename Archive>
  void Keep(Archive& archive) {
    archive(krylov_iterations_);
  }

  // The derivatives of the last global stage in the free parameters. `guess` may be empty.
  std::optional<Fields> Slopes(const RowMatrix& guess, double tolerance);
  // What it would make of these `misfits` alone.
  std::optional<Fields> ResponseTo(RowMatrix misfits);

 private:
  static double CostOf(const Fields& fields);
  // Adds what a change of the unknowns does under the tangent, and renews the gaps.
  void AddChange(const double* change, Fields& fields);
  // Of the cost in the unknowns.
  void GradientOf(const Fields& fields, double* gradient);
  void AddDamping(const double* change, Index width, double* gradient);
  // The damping serves only the way to the minimum.
  bool Undamp();
  void FindGaps(Fields& fields);
  Fields ZeroFields(Index width) const;
  // Takes `fields` to the least cost under the tangent, from this guess of the change.
  bool Minimize(Fields& fields, RowMatrix change, const KrylovLimits& limits);

  const CellShare& share_;
  const SolidSpaces& spaces_;
  LawHistory& law_;
  TangentLaw& tangent_;
  const McreSolidOptions& options_;
  SweepPreconditioner preconditioner_;
  std::span<const SolidStep> steps_;
  ErrorNorm* norm_ = nullptr;
  double precision_ = 1, damping_ = 0;
  SparseMatrix stiffness_;  // The elastic one, over the loads' work.
  Matrix displacements_, forces_;
  std::vector<StepJacobians> jacobians_;
  Vector linearized_;  // The unknowns that they belong to.
  Fields local_, global_;
  RowMatrix rows_, row_forces_;
  long krylov_iterations_ = 0;
};

}  // namespace matident
