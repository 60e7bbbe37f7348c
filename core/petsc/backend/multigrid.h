#pragma once

#include <petscksp.h>

#include <deque>

#include "core/petsc/backend/handle.h"
#include "core/petsc/sparse_solver.h"

namespace matident {

// Conjugate gradients for a positive definite matrix, preconditioned by smoothed aggregation. All calls are
// collective.
class Multigrid {
 public:
  // `matrix` must outlive this.
  Multigrid(Mat matrix, const RowModes& soft_modes);

  // The matrix has new values.
  void Renew();
  // As SparseSolver::Solve, but for the ghosts. If it does not converge, it returns false and leaves `rows`
  // alone.
  bool Solve(double* rows, int width, int count);

 private:
  // The best combination of earlier solutions. Those of the last iterate and its sensitivities nearly span
  // the next, which spares over half of the iterations.
  void Guess();

  Mat matrix_;
  petsc::Handle<KSP, KSPDestroy> solver_;
  petsc::VectorHandle right_side_, solution_;
  std::deque<petsc::VectorHandle> earlier_;
};

}  // namespace matident
