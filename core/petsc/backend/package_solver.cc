// CHOLMOD for a definite matrix, multigrid where that is asked for, and MUMPS for the rest.
#include <algorithm>
#include <cmath>
#include <map>
#include <optional>

#include "core/base/error.h"
#include "core/petsc/backend/cholesky_solver.h"
#include "core/petsc/backend/handle.h"
#include "core/petsc/backend/multigrid.h"
#include "core/petsc/backend/parts.h"

namespace matident {
namespace {

using petsc::Check;

class PetscSolver final : public PackageSolver {
 public:
  explicit PetscSolver(const Request& request)
      : layout_(request.layout),
        pattern_(request.pattern),
        values_(request.values),
        definite_(request.definite),
        solving_(request.solving) {
    const bool iterates = definite_ && TakesMultigrid(solving_);
    if (definite_ && !iterates) cholesky_ = CholeskySolver::Make(layout_, pattern_);
    if (cholesky_) return;
    MakeMatrix();
    if (iterates) multigrid_.emplace(matrix_.get(), request.soft_modes);
  }

  bool Factorize() override;
  void Solve(double* rows, int width, int count) override;

 private:
  struct Block {
    petsc::MatHandle right_sides;
    petsc::MatHandle solutions;
  };

  void MakeMatrix();
  bool FactorizeByMumps();

  const RowLayout& layout_;
  SparsePattern& pattern_;
  std::span<double> values_;
  bool definite_;
  Solving solving_;
  // For the fill that pivoting adds, in per cent of MUMPS's estimate.
  int spare_room_ = definite_ ? 30 : 200;
  petsc::MatHandle matrix_, factor_;
  std::unique_ptr<CholeskySolver> cholesky_;
  std::optional<Multigrid> multigrid_;
  std::map<int, Block> blocks_;  // By their number of columns.
  MatFactorInfo options_{};
};

void PetscSolver::MakeMatrix() {
  MPI_Comm communicator = petsc::Native(layout_.communicator());
  if (layout_.communicator().size() == 1) {
    Check(MatCreateSeqAIJWithArrays(communicator, layout_.owned(), layout_.owned(), pattern_.starts.data(),
                                    pattern_.columns.data(), values_.data(), matrix_.Receive()));
  } else {
    std::vector<PetscInt> rows;
    std::vector<PetscInt> columns;
    for (int row = 0; row < layout_.size(); ++row)
      rows.resize(pattern_.starts[row + 1], layout_.global()[row]);
    for (const int column : pattern_.columns) columns.push_back(layout_.global()[column]);
    Check(MatCreate(communicator, matrix_.Receive()));
    Check(MatSetSizes(matrix_.get(), layout_.owned(), layout_.owned(), PETSC_DETERMINE, PETSC_DETERMINE));
    Check(MatSetType(matrix_.get(), MATMPIAIJ));
    Check(MatSetPreallocationCOO(matrix_.get(), static_cast<PetscCount>(rows.size()), rows.data(),
                                 columns.data()));
  }
  if (definite_) {
    Check(MatSetOption(matrix_.get(), MAT_SPD, PETSC_TRUE));
    Check(MatSetOption(matrix_.get(), MAT_SPD_ETERNAL, PETSC_TRUE));
  }
  Check(MatFactorInfoInitialize(&options_));
}

bool PetscSolver::Factorize() {
  if (cholesky_) return cholesky_->Factorize(values_);
  if (layout_.communicator().size() > 1) Check(MatSetValuesCOO(matrix_.get(), values_.data(), INSERT_VALUES));
  if (!multigrid_) return FactorizeByMumps();
  if (!layout_.communicator().All(
          std::ranges::all_of(values_, [](double value) { return std::isfinite(value); })))
    return false;
  multigrid_->Renew();
  return true;
}

bool PetscSolver::FactorizeByMumps() {
  Mat matrix = matrix_.get();
  if (factor_.get() == nullptr) {
    Check(PetscOptionsSetValue(nullptr, "-mat_mumps_icntl_14", std::to_string(spare_room_).c_str()));
    Check(MatGetFactor(matrix, MATSOLVERMUMPS, definite_ ? MAT_FACTOR_CHOLESKY : MAT_FACTOR_LU,
                       factor_.Receive()));
    Check(definite_ ? MatCholeskyFactorSymbolic(factor_.get(), matrix, nullptr, &options_)
                    : MatLUFactorSymbolic(factor_.get(), matrix, nullptr, nullptr, &options_));
  }
  const PetscErrorCode code =
      (definite_ ? MatCholeskyFactorNumeric : MatLUFactorNumeric)(factor_.get(), matrix, &options_);
  if (code != PETSC_ERR_MAT_CH_ZRPVT && code != PETSC_ERR_MAT_LU_ZRPVT) Check(code);
  MatFactorError error = MAT_FACTOR_NOERROR;
  Check(MatFactorGetError(factor_.get(), &error));
  if (error == MAT_FACTOR_OUTMEMORY) {
    // With any code but that of a failed allocation, MUMPS has only estimated a work array too small.
    constexpr int kAllocationFailed = -13, kMostRoom = 100000;
    PetscInt cause = 0;
    Check(MatMumpsGetInfog(factor_.get(), 1, &cause));
    if (cause == kAllocationFailed || spare_room_ > kMostRoom) throw std::bad_alloc();
    spare_room_ = 2 * spare_room_ + 100;
    factor_ = {};
    return FactorizeByMumps();
  }
  if (layout_.communicator().All(code == 0 && error == MAT_FACTOR_NOERROR)) return true;
  // MUMPS refuses to go on after a failure.
  factor_ = {};
  return false;
}

void PetscSolver::Solve(double* rows, int width, int count) {
  if (cholesky_) return cholesky_->Solve(rows, width, count);
  const std::ptrdiff_t owned = layout_.owned();
  if (multigrid_) {
    if (multigrid_->Solve(rows, width, count)) return layout_.CopyOwnersToGhosts(rows, width);
    if (solving_ == Solving::kMultigrid) {
      RefuseKey("solver.linear",
                "multigrid does not converge, as on a very slender, nearly incompressible or unstable body. "
                "Use 'direct'.");
    }
    // What has defeated it now would do so later too.
    multigrid_.reset();
    FactorizeByMumps();
  }
  if (factor_.get() == nullptr) return std::fill(rows, rows + std::ptrdiff_t{layout_.size()} * width, NAN);
  Block& block = blocks_[count];
  if (block.right_sides.get() == nullptr) {
    for (petsc::MatHandle* dense : {&block.right_sides, &block.solutions}) {
      Check(MatCreateDense(petsc::Native(layout_.communicator()), layout_.owned(), PETSC_DECIDE,
                           PETSC_DETERMINE, count, nullptr, dense->Receive()));
      Check(MatAssemblyBegin(dense->get(), MAT_FINAL_ASSEMBLY));
      Check(MatAssemblyEnd(dense->get(), MAT_FINAL_ASSEMBLY));
    }
  }
  double* in = nullptr;
  Check(MatDenseGetArrayWrite(block.right_sides.get(), &in));
  for (std::ptrdiff_t row = 0; row < owned; ++row) {
    for (int column = 0; column < count; ++column) in[column * owned + row] = rows[row * width + column];
  }
  Check(MatDenseRestoreArrayWrite(block.right_sides.get(), &in));
  Check(MatMatSolve(factor_.get(), block.right_sides.get(), block.solutions.get()));
  const double* out = nullptr;
  Check(MatDenseGetArrayRead(block.solutions.get(), &out));
  for (std::ptrdiff_t row = 0; row < owned; ++row) {
    for (int column = 0; column < count; ++column) rows[row * width + column] = out[column * owned + row];
  }
  Check(MatDenseRestoreArrayRead(block.solutions.get(), &out));
  layout_.CopyOwnersToGhosts(rows, width);
}

}  // namespace

std::unique_ptr<PackageSolver> petsc::MakePackageSolver(const PackageSolver::Request& request) {
  return std::make_unique<PetscSolver>(request);
}

}  // namespace matident
