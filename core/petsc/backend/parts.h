// The calls of Backend that have a file of their own.
#pragma once

#include "core/petsc/backend.h"

namespace matident::petsc {

std::vector<int> PartitionGraph(const std::vector<std::vector<int>>& neighbors,
                                const Communicator& communicator);
std::unique_ptr<GhostExchange> MakeGhostExchange();
std::unique_ptr<PackageSolver> MakePackageSolver(const PackageSolver::Request& request);
std::optional<int> RunConjugateGradients(const MatrixFreeSystem& system, std::span<const double> right,
                                         std::span<double> solution, const KrylovLimits& limits);

}  // namespace matident::petsc
