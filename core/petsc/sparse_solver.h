#pragma once

#include <memory>
#include <span>
#include <vector>

#include "core/petsc/row_layout.h"

namespace matident {

class FrontalSolver;
class PackageSolver;

// Compressed rows with ascending columns, in a RowLayout's local numbers.
struct SparsePattern {
  std::vector<int> starts;
  std::vector<int> columns;
};

// Each has a value for each owned row.
using RowModes = std::vector<std::vector<double>>;

// kPackages is a direct solve that never takes FrontalSolver.
enum class Solving { kDirect, kPackages, kMultigridOrDirect, kMultigrid };

inline bool TakesMultigrid(Solving solving) {
  return solving == Solving::kMultigridOrDirect || solving == Solving::kMultigrid;
}

// A matrix, which is the sum of each rank's part, and its factorisation.
// All calls but values() are collective.
class SparseSolver {
 public:
  // `layout` must outlive this. A `definite` matrix is symmetric, and should be positive definite. Multigrid
  // takes only those, and needs their `soft_modes`: the motions that cost next to nothing.
  SparseSolver(const RowLayout& layout, SparsePattern pattern, bool definite,
               Solving solving = Solving::kDirect, const RowModes& soft_modes = {});
  ~SparseSolver();

  // This rank's part, in the order of the pattern.
  std::span<double> values();
  // False if the matrix is singular, or not definite though it should be. `pivoting` is slower, and needed
  // where the diagonal of an indefinite matrix nearly vanishes.
  bool Factorize(bool pivoting);
  // Solves for the first `count` of the `width` columns of `rows`, where `width` is 1 or a multiple of 4.
  // It reads owned rows, and fills ghosts too.
  void Solve(double* rows, int width, int count);

 private:
  const RowLayout& layout_;
  bool definite_;
  bool empty_;  // Every unknown is prescribed.
  SparsePattern pattern_;
  std::vector<double> values_;
  std::unique_ptr<FrontalSolver> frontal_;
  std::unique_ptr<PackageSolver> package_;
  bool frontal_is_latest_ = false;
};

}  // namespace matident
