#include "core/estimate/mcre/solid/error_norm.h"

#include <numeric>

#include "core/estimate/mcre/solid/step_matrix.h"

namespace matident {
namespace {

// A three-field body has an indefinite tangent. With the shear modulus G, a gap in its volume counts as G
// gap^2, and one in its mean stress as gap^2 / G.
void MakeDefinite(const std::vector<Term>& terms, Eigen::Map<RowMatrix> moduli) {
  const double shear = moduli(1, 1);
  const auto is_normal = [](int component) { return component < kSolidComponents && component % 4 == 0; };
  for (Index t = 0; t < std::ssize(terms); ++t) {
    for (Index u = 0; u < std::ssize(terms); ++u) {
      const int row = terms[t].component, column = terms[u].component;
      if (is_normal(row) && is_normal(column)) moduli(t, u) += shear;
      if (std::max(row, column) >= kSolidComponents) moduli(t, u) = 0;
    }
    if (terms[t].component == kPressureComponent) moduli(t, t) = 1 / shear;
    if (terms[t].component == kVolumeComponent) moduli(t, t) = shear;
  }
}

std::vector<int> AllRows(Index count) {
  std::vector<int> numbers(count);
  std::iota(numbers.begin(), numbers.end(), 0);
  return numbers;
}

}  // namespace

ErrorNorm::ErrorNorm(const CellShare& share, const TangentLaw& law, const SparseMatrix& tests,
                     StepJacobians rest, const Matrix& forces)
    : moduli_(std::move(rest)),
      layout_(Communicator::Self(), static_cast<int>(tests.cols()), AllRows(tests.cols())) {
  const Index size = moduli_.size;
  const Index end = std::ssize(moduli_.entries) - kLanes;
  for (Index first = 0; share.rows > share.dofs && first < end; first += size * size)
    MakeDefinite(share.batches.front().terms, {&moduli_.entries[first], size, size});
  stiffness_ = law.Stiffness(moduli_);
  matrix_ = Product(Transposed(tests), Product(StiffnessMatrix(share, stiffness_), tests));
  solver_ = std::make_unique<SparseSolver>(
      layout_,
      SparsePattern{{matrix_.outerIndexPtr(), matrix_.outerIndexPtr() + matrix_.rows() + 1},
                    {matrix_.innerIndexPtr(), matrix_.innerIndexPtr() + matrix_.nonZeros()}},
      true);
  std::copy_n(matrix_.valuePtr(), matrix_.nonZeros(), solver_->values().begin());
  valid_ = solver_->Factorize(false);
  if (!valid_) return;
  double work = 0;
  for (Index frame = 0; frame < forces.cols(); ++frame) {
    RowMatrix tested = RowMatrix::Zero(tests.cols(), 1);
    AddTransposedProduct(1, tests, forces.col(frame).data(), tested.data());
    work += tested.cwiseProduct(Solve(tested)).sum();
  }
  work_ = work;
  matrix_ *= work;
}

RowMatrix ErrorNorm::Solve(RowMatrix imbalances) {
  const auto width = static_cast<int>(imbalances.cols());
  solver_->Solve(imbalances.data(), width, width);
  imbalances /= work_;
  return imbalances;
}

}  // namespace matident
