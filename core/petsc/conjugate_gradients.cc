#include "core/petsc/conjugate_gradients.h"

#include "core/petsc/backend.h"

namespace matident {

std::optional<int> SolveByConjugateGradients(const MatrixFreeSystem& system, std::span<const double> right,
                                             std::span<double> solution, const KrylovLimits& limits) {
  return LoadedBackend().ConjugateGradients(system, right, solution, limits);
}

}  // namespace matident
