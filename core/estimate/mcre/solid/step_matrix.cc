#include "core/estimate/mcre/solid/step_matrix.h"

#include <algorithm>

namespace matident {

SparseMatrix StiffnessMatrix(const CellShare& share, const Vector& values) {
  return Eigen::Map<const SparseMatrix>(share.rows, share.rows, values.size(), share.pattern.starts.data(),
                                        share.pattern.columns.data(), values.data());
}

StepMatrix::StepMatrix(const CellShare& share, const SparseMatrix& tests, const StepSpace& space,
                       const Blocks& blocks) {
  // Zeros hold the places of K and of the damping.
  const SparseMatrix stiffness = StiffnessMatrix(share, Vector::Zero(std::ssize(share.pattern.columns)));
  const SparseMatrix tangent =
      Product(Transposed(tests), Sum(Product(stiffness, space.motions), -1, space.forces));
  const SparseMatrix transposed = Transposed(tangent), curvature = Sum(blocks.curvature, 0, blocks.elastic);
  const Index size = space.size();
  for (Index row = 0; row < size + blocks.norm.rows(); ++row) {
    if (row < size) {
      AppendBlockRow(curvature, row, 0, 1);
      AppendBlockRow(transposed, row, size, 1);
    } else {
      AppendBlockRow(tangent, row - size, 0, 1);
      AppendBlockRow(blocks.norm, row - size, size, -1);
    }
    pattern_.starts.push_back(static_cast<int>(constant_.size()));
  }

  elastic_.resize(constant_.size());
  for (Index row = 0; row < size; ++row) {
    for (SparseMatrix::InnerIterator entry(blocks.elastic, row); entry; ++entry)
      elastic_[PlaceOf(row, entry.col())] = entry.value();
  }

  // A(i, j) = sum over r and c of  tests(r, i) K(r, c) motions(c, j)
  Triplets weights;
  for (Index row = 0; row < share.rows; ++row) {
    for (int k = share.pattern.starts[row]; k < share.pattern.starts[row + 1]; ++k) {
      for (SparseMatrix::InnerIterator test(tests, row); test; ++test) {
        for (SparseMatrix::InnerIterator motion(space.motions, share.pattern.columns[k]); motion; ++motion) {
          const double weight = test.value() * motion.value();
          weights.emplace_back(k, PlaceOf(size + test.col(), motion.col()), weight);
          weights.emplace_back(k, PlaceOf(motion.col(), size + test.col()), weight);
        }
      }
    }
  }
  spread_ = FromTriplets(stiffness.nonZeros(), std::ssize(constant_), weights);
}

void StepMatrix::AppendBlockRow(const SparseMatrix& block, Index row, Index first_column, double factor) {
  for (SparseMatrix::InnerIterator entry(block, row); entry; ++entry) {
    pattern_.columns.push_back(static_cast<int>(first_column + entry.col()));
    constant_.push_back(factor * entry.value());
  }
}

int StepMatrix::PlaceOf(Index row, Index column) const {
  const int* columns = pattern_.columns.data();
  return static_cast<int>(
      std::lower_bound(columns + pattern_.starts[row], columns + pattern_.starts[row + 1], column) - columns);
}

std::vector<double> StepMatrix::Values(const Vector& stiffness, double damping) const {
  std::vector<double> values = constant_;
  for (size_t k = 0; k < values.size() && damping != 0; ++k) values[k] += damping * elastic_[k];
  AddTransposedProduct(1, spread_, stiffness.data(), values.data());
  return values;
}

}  // namespace matident
