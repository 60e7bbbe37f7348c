#include "core/petsc/sparse_solver.h"

#include "core/petsc/backend.h"
#include "core/petsc/frontal_solver.h"
#include "core/petsc/ordering.h"

namespace matident {
namespace {

bool SuitsFrontalSolver(const RowLayout& layout, size_t entries) {
  // More rows make large fronts, which suit the packages. The long rows of a 3D mesh do so sooner.
  constexpr int kMostRows = 100000, kMostLongRows = 8000;
  constexpr size_t kMostEntriesOfShortRow = 50;
  const bool has_long_rows = entries > kMostEntriesOfShortRow * layout.size();
  return layout.communicator().size() == 1 && layout.size() <= (has_long_rows ? kMostLongRows : kMostRows);
}

}  // namespace

SparseSolver::SparseSolver(const RowLayout& layout, SparsePattern pattern, bool definite, Solving solving,
                           const RowModes& soft_modes)
    : layout_(layout),
      definite_(definite),
      empty_(layout.communicator().All(layout.owned() == 0)),
      pattern_(std::move(pattern)),
      values_(pattern_.columns.size()) {
  if (empty_) return;
  const bool iterates = definite && TakesMultigrid(solving);
  if (!iterates && solving != Solving::kPackages && SuitsFrontalSolver(layout, values_.size())) {
    const auto form = definite ? FrontalSolver::Form::kDefinite : FrontalSolver::Form::kGeneral;
    frontal_ = std::make_unique<FrontalSolver>(pattern_, FillReducingOrder(pattern_), form);
  } else {
    package_ = LoadedBackend().MakeSolver({layout, pattern_, values_, definite, solving, soft_modes});
  }
}

SparseSolver::~SparseSolver() = default;

std::span<double> SparseSolver::values() { return values_; }

bool SparseSolver::Factorize(bool pivoting) {
  if (empty_) return true;
  frontal_is_latest_ = frontal_ && (definite_ || !pivoting) && frontal_->Factorize(values_);
  if (frontal_is_latest_ || (frontal_ && definite_)) return frontal_is_latest_;
  if (!package_)
    package_ = LoadedBackend().MakeSolver({layout_, pattern_, values_, definite_, Solving::kDirect, {}});
  return package_->Factorize();
}

void SparseSolver::Solve(double* rows, int width, int count) {
  if (frontal_is_latest_) return frontal_->Solve(rows, width, count);
  if (package_) return package_->Solve(rows, width, count);
  if (!empty_) std::fill(rows, rows + std::ptrdiff_t{layout_.size()} * width, NAN);
}

}  // namespace matident
