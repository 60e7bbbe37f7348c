// All that needs PETSc, MPI or CHOLMOD lies behind this interface, in the module matident-petsc.so. Their 150
// libraries take longer to load than a small fit takes, so a worker loads them when it first needs one.
#pragma once

#include <memory>
#include <span>
#include <vector>

#include "core/petsc/conjugate_gradients.h"
#include "core/petsc/sparse_solver.h"

namespace matident {

// As in RowLayout, for the one that it was made for.
class GhostExchange {
 public:
  virtual ~GhostExchange() = default;
  virtual void AddGhostsToOwners(const RowLayout& layout, double* rows, int width) = 0;
  virtual void CopyOwnersToGhosts(const RowLayout& layout, double* rows, int width) = 0;
};

// The part of a SparseSolver that the packages do.
class PackageSolver {
 public:
  // All but `soft_modes` must outlive the solver.
  struct Request {
    const RowLayout& layout;
    SparsePattern& pattern;
    std::span<double> values;
    bool definite;
    Solving solving;
    const RowModes& soft_modes;
  };

  virtual ~PackageSolver() = default;
  virtual bool Factorize() = 0;
  virtual void Solve(double* rows, int width, int count) = 0;
};

class Backend {
 public:
  virtual ~Backend() = default;

  virtual void Finalize() = 0;

  // As in Communicator.
  virtual Communicator World() = 0;
  virtual Communicator Split(const Communicator& ranks, int team) = 0;
  virtual void Sum(const Communicator& ranks, std::span<double> values) = 0;
  virtual void Broadcast(const Communicator& ranks, std::span<std::byte> bytes, int root) = 0;
  // For a wait that may last for hours, in which the usual call would spin.
  virtual void BroadcastPatiently(const Communicator& ranks, int& number) = 0;

  // The rank of each vertex of a graph that all ranks hold, so that few edges are cut. Collective.
  virtual std::vector<int> Partition(const std::vector<std::vector<int>>& neighbors,
                                     const Communicator& ranks) = 0;
  virtual std::unique_ptr<GhostExchange> MakeExchange() = 0;
  virtual std::unique_ptr<PackageSolver> MakeSolver(const PackageSolver::Request& request) = 0;
  // As SolveByConjugateGradients.
  virtual std::optional<int> ConjugateGradients(const MatrixFreeSystem& system, std::span<const double> right,
                                                std::span<double> solution, const KrylovLimits& limits) = 0;
};

// Loads the module from beside the program, and starts MPI and PETSc, unless that has happened.
Backend& LoadedBackend();

}  // namespace matident
