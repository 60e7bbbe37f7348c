#include <petscksp.h>

#include <algorithm>
#include <exception>

#include "core/base/index_range.h"
#include "core/petsc/backend/handle.h"
#include "core/petsc/backend/parts.h"

namespace matident {
namespace {

// An exception must not pass through PETSc's frames, so it waits here.
struct ShellContext {
  const MatrixFreeSystem& system;
  std::exception_ptr failure;

  PetscErrorCode Call(const MatrixFreeSystem::Product& product, Vec in, Vec out) {
    const double* from = nullptr;
    double* to = nullptr;
    try {
      petsc::Check(VecGetArrayRead(in, &from));
      petsc::Check(VecGetArrayWrite(out, &to));
      product(from, to);
      petsc::Check(VecRestoreArrayRead(in, &from));
      petsc::Check(VecRestoreArrayWrite(out, &to));
      return 0;
    } catch (...) {
      failure = std::current_exception();
      return PETSC_ERR_USER;
    }
  }
};

PetscErrorCode MultiplyShell(Mat matrix, Vec in, Vec out) {
  ShellContext* context = nullptr;
  if (const PetscErrorCode code = MatShellGetContext(matrix, &context); code != 0) return code;
  return context->Call(context->system.multiply, in, out);
}

PetscErrorCode PreconditionShell(PC preconditioner, Vec in, Vec out) {
  ShellContext* context = nullptr;
  if (const PetscErrorCode code = PCShellGetContext(preconditioner, &context); code != 0) return code;
  return context->Call(context->system.precondition, in, out);
}

}  // namespace

std::optional<int> petsc::RunConjugateGradients(const MatrixFreeSystem& system, std::span<const double> right,
                                                std::span<double> solution, const KrylovLimits& limits) {
  using petsc::Check;
  const int size = AsIndex(right.size(), "unknowns over all time steps");
  ShellContext context{system};
  petsc::MatHandle matrix;
  Check(MatCreateShell(PETSC_COMM_SELF, size, size, size, size, &context, matrix.Receive()));
  Check(MatShellSetOperation(matrix.get(), MATOP_MULT, reinterpret_cast<void (*)()>(MultiplyShell)));
  petsc::VectorHandle given, found;
  Check(VecCreateSeqWithArray(PETSC_COMM_SELF, 1, size, right.data(), given.Receive()));
  Check(VecCreateSeqWithArray(PETSC_COMM_SELF, 1, size, solution.data(), found.Receive()));

  petsc::Handle<KSP, KSPDestroy> solver;
  Check(KSPCreate(PETSC_COMM_SELF, solver.Receive()));
  Check(KSPSetOperators(solver.get(), matrix.get(), matrix.get()));
  Check(KSPSetType(solver.get(), KSPCG));
  Check(KSPSetNormType(solver.get(), KSP_NORM_NATURAL));
  const bool guessed = std::ranges::any_of(solution, [](double value) { return value != 0; });
  Check(KSPSetInitialGuessNonzero(solver.get(), guessed ? PETSC_TRUE : PETSC_FALSE));
  constexpr double kNeverDiverges =
      1e300;  // The error falls in each iteration, even where the residual rises.
  Check(KSPSetTolerances(solver.get(), limits.relative, limits.absolute, kNeverDiverges, limits.iterations));
  PC preconditioner = nullptr;
  Check(KSPGetPC(solver.get(), &preconditioner));
  Check(PCSetType(preconditioner, PCSHELL));
  Check(PCShellSetContext(preconditioner, &context));
  Check(PCShellSetApply(preconditioner, PreconditionShell));

  const PetscErrorCode code = KSPSolve(solver.get(), given.get(), found.get());
  if (context.failure) std::rethrow_exception(context.failure);
  Check(code);
  KSPConvergedReason reason = KSP_CONVERGED_ITERATING;
  PetscInt iterations = 0;
  Check(KSPGetConvergedReason(solver.get(), &reason));
  Check(KSPGetIterationNumber(solver.get(), &iterations));
  // Rounding makes a semidefinite system look indefinite once nothing else is left of the residual.
  const bool exhausted = reason == KSP_DIVERGED_INDEFINITE_MAT || reason == KSP_DIVERGED_INDEFINITE_PC;
  const bool usable = reason > 0 || reason == KSP_DIVERGED_ITS || (exhausted && iterations > 1);
  return usable ? std::optional<int>(iterations) : std::nullopt;
}

}  // namespace matident
