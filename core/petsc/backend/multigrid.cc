#include "core/petsc/backend/multigrid.h"

#include <algorithm>
#include <cmath>

namespace matident {

using petsc::Check;

namespace {

constexpr size_t kKeptSolutions = 9;

petsc::VectorHandle CopyOf(const petsc::VectorHandle& vector) {
  petsc::VectorHandle copy;
  Check(VecDuplicate(vector.get(), copy.Receive()));
  Check(VecCopy(vector.get(), copy.get()));
  return copy;
}

double DotOf(const petsc::VectorHandle& a, const petsc::VectorHandle& b) {
  double product = 0;
  Check(VecDot(a.get(), b.get(), &product));
  return product;
}

}  // namespace

Multigrid::Multigrid(Mat matrix, const RowModes& soft_modes) : matrix_(matrix) {
  // A linear model takes one solve as exact.
  constexpr double kTolerance = 1e-10;
  constexpr int kMostIterations = 1000;
  MPI_Comm communicator = PetscObjectComm(reinterpret_cast<PetscObject>(matrix));
  Check(MatCreateVecs(matrix, solution_.Receive(), right_side_.Receive()));
  std::vector<petsc::VectorHandle> owners;
  std::vector<Vec> modes;
  for (const std::vector<double>& values : soft_modes) {
    Check(VecDuplicate(solution_.get(), owners.emplace_back().Receive()));
    Vec mode = owners.back().get();
    double* entries = nullptr;
    Check(VecGetArrayWrite(mode, &entries));
    std::ranges::copy(values, entries);
    Check(VecRestoreArrayWrite(mode, &entries));
    double size = 0;
    for (Vec earlier : modes) {
      Check(VecDot(mode, earlier, &size));
      Check(VecAXPY(mode, -size, earlier));
    }
    Check(VecNormalize(mode, &size));
    if (size > 1e-8) modes.push_back(mode);
  }
  petsc::Handle<MatNullSpace, MatNullSpaceDestroy> space;
  Check(MatNullSpaceCreate(communicator, PETSC_FALSE, static_cast<PetscInt>(modes.size()), modes.data(),
                           space.Receive()));
  Check(MatSetNearNullSpace(matrix, space.get()));

  Check(KSPCreate(communicator, solver_.Receive()));
  Check(KSPSetType(solver_.get(), KSPCG));
  Check(KSPSetTolerances(solver_.get(), kTolerance, 0, PETSC_DEFAULT, kMostIterations));
  PC preconditioner = nullptr;
  Check(KSPGetPC(solver_.get(), &preconditioner));
  Check(PCSetType(preconditioner, PCGAMG));
  Check(PCGAMGSetReuseInterpolation(preconditioner, PETSC_TRUE));
  // The smoothers would keep the spectrum of the first matrix, and diverge on later ones.
  Check(PCGAMGSetUseSAEstEig(preconditioner, PETSC_FALSE));
  Check(KSPSetInitialGuessNonzero(solver_.get(), PETSC_TRUE));
  Check(PCGAMGSetCoarseEqLim(preconditioner, 1000));
}

void Multigrid::Renew() {
  // The values may have changed behind PETSc's back.
  Check(MatAssemblyBegin(matrix_, MAT_FINAL_ASSEMBLY));
  Check(MatAssemblyEnd(matrix_, MAT_FINAL_ASSEMBLY));
  Check(KSPSetOperators(solver_.get(), matrix_, matrix_));
}

void Multigrid::Guess() {
  Check(VecZeroEntries(solution_.get()));
  // Newest first, they are made conjugate in the present matrix.
  std::vector<petsc::VectorHandle> directions, images;
  for (const petsc::VectorHandle& earlier : earlier_) {
    petsc::VectorHandle direction = CopyOf(earlier), image = CopyOf(earlier);
    Check(MatMult(matrix_, direction.get(), image.get()));
    const double whole = DotOf(direction, image);
    for (size_t k = 0; k < directions.size(); ++k) {
      const double along = DotOf(direction, images[k]);
      Check(VecAXPY(direction.get(), -along, directions[k].get()));
      Check(VecAXPY(image.get(), -along, images[k].get()));
    }
    const double rest = DotOf(direction, image);
    if (whole <= 0 || rest <= 1e-16 * whole) continue;
    Check(VecScale(direction.get(), 1 / std::sqrt(rest)));
    Check(VecScale(image.get(), 1 / std::sqrt(rest)));
    Check(VecAXPY(solution_.get(), DotOf(direction, right_side_), direction.get()));
    directions.push_back(std::move(direction));
    images.push_back(std::move(image));
  }
}

bool Multigrid::Solve(double* rows, int width, int count) {
  PetscInt size = 0;
  Check(VecGetLocalSize(solution_.get(), &size));
  const std::ptrdiff_t owned = size;
  std::vector<double> solutions(owned * count);
  for (int column = 0; column < count; ++column) {
    double* entries = nullptr;
    Check(VecGetArrayWrite(right_side_.get(), &entries));
    for (std::ptrdiff_t row = 0; row < owned; ++row) entries[row] = rows[row * width + column];
    Check(VecRestoreArrayWrite(right_side_.get(), &entries));
    Guess();
    Check(KSPSolve(solver_.get(), right_side_.get(), solution_.get()));
    KSPConvergedReason reason = KSP_CONVERGED_ITERATING;
    Check(KSPGetConvergedReason(solver_.get(), &reason));
    if (reason < 0) return false;
    earlier_.push_front(CopyOf(solution_));
    if (earlier_.size() > kKeptSolutions) earlier_.pop_back();
    Check(VecGetArray(solution_.get(), &entries));
    std::copy_n(entries, owned, solutions.begin() + column * owned);
    Check(VecRestoreArray(solution_.get(), &entries));
  }
  for (std::ptrdiff_t row = 0; row < owned; ++row) {
    for (int column = 0; column < count; ++column)
      rows[row * width + column] = solutions[column * owned + row];
  }
  return true;
}

}  // namespace matident
