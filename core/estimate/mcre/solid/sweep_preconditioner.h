#pragma once

#include <map>
#include <memory>
#include <optional>

#include "core/estimate/mcre/solid/solid_step.h"
#include "core/estimate/mcre/solid/step_matrix.h"
#include "core/fem/tangent_law.h"
#include "core/petsc/frontal_solver.h"

namespace matident {

// Approximates a solid's global stage by a Riccati sweep in which each step minimises its own cost alone.
// With the curvature M of its misfits, its tangent A from the unknowns to the imbalance, and the norm Q, a
// step solves
//
//     [M  A'] [x]   [right side             ]
//     [A  -Q] [v] = [-imbalance of its state].
//
// Steps with about the same tangent share a factorisation, so an elastic or a viscoelastic body needs only
// one. The ranks take turns with the others. All calls are collective.
class SweepPreconditioner {
 public:
  // The arguments must outlive this. A factorisation serves tangents that differ from its own by up to
  // `drift`.
  SweepPreconditioner(const CellShare& share, const SolidSpaces& spaces, TangentLaw& law, double drift);

  // For new weights, a new norm, or new steps, which must stay until the next call.
  void Reset(std::span<const SolidStep> steps, const SparseMatrix& norm, const SparseMatrix& elastic);
  // Adds this multiple of the `elastic` matrix to M, from the next Update on.
  void SetDamping(double damping);
  void ForgetFactors();
  // For new Jacobians, likewise. False if a step is singular.
  bool Update(std::span<const StepJacobians> jacobians);
  // For the unknowns of all steps, in rows of `width` numbers.
  void Apply(const double* right, double* solution, Index width);

 private:
  struct Factor {
    Vector stiffness;
    int rank;
    std::optional<FrontalSolver> solver;  // On that rank alone.
  };
  // What the steps of one StepSpace have in common.
  struct Kind {
    StepMatrix matrix;
    FrontalSolver symbolic;  // The pattern is the same for each tangent.
    std::shared_ptr<Factor> first;
  };

  bool Factorize(const StepSpace& space, Factor& factor);
  // In place, in `block_`. Without `shares`, the other ranks are left with zeros.
  void SolveStep(size_t step, bool shares);

  const CellShare& share_;
  const SolidSpaces& spaces_;
  TangentLaw& law_;
  double drift_, damping_ = 0;
  std::span<const SolidStep> steps_;
  std::span<const StepJacobians> jacobians_;
  std::map<const StepSpace*, Kind> kinds_;
  std::vector<std::shared_ptr<Factor>> factors_;  // Of each step.
  RowMatrix block_, rows_, forces_;
};

}  // namespace matident
