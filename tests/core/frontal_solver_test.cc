#include "core/petsc/frontal_solver.h"

#include <gtest/gtest.h>

#include <Eigen/SparseCore>
#include <algorithm>
#include <numeric>
#include <random>

#include "core/base/matrix.h"
#include "core/petsc/ordering.h"

namespace matident {
namespace {

std::pair<SparsePattern, std::vector<double>> Compress(const Matrix& dense) {
  SparsePattern pattern{.starts = {0}};
  std::vector<double> values;
  for (int i = 0; i < dense.rows(); ++i) {
    for (int j = 0; j < dense.cols(); ++j) {
      if (dense(i, j) == 0) continue;
      pattern.columns.push_back(j);
      values.push_back(dense(i, j));
    }
    pattern.starts.push_back(static_cast<int>(values.size()));
  }
  return {pattern, values};
}

FrontalSolver::Form FormOf(bool definite) {
  return definite ? FrontalSolver::Form::kDefinite : FrontalSolver::Form::kGeneral;
}

TEST(FrontalSolver, SolvesAnyPatternInAnyOrder) {
  std::mt19937 random(1);
  std::uniform_real_distribution<double> uniform(-1, 1);
  for (int size = 1; size < 90; size += 4) {
    for (const bool definite : {true, false}) {
      Matrix dense = 12 * Matrix::Identity(size, size);
      for (int entry = 0; entry < size * (size % 3); ++entry) {
        const auto i = static_cast<Index>(random() % size), j = static_cast<Index>(random() % size);
        if (i == j) continue;
        dense(i, j) = uniform(random);
        dense(j, i) = definite ? dense(i, j) : uniform(random);
      }
      std::vector<int> order(size);
      std::iota(order.begin(), order.end(), 0);
      std::shuffle(order.begin(), order.end(), random);
      const auto [pattern, values] = Compress(dense);
      FrontalSolver solver(pattern, order, FormOf(definite));
      ASSERT_TRUE(solver.Factorize(values));
      for (const int width : {1, 8}) {
        const RowMatrix expected = RowMatrix::NullaryExpr(size, width, [&] { return uniform(random); });
        RowMatrix rows = dense.lazyProduct(expected);
        solver.Solve(rows.data(), width, width);
        EXPECT_LT((rows - expected).norm(), 1e-13) << size;
      }
    }
  }
}

// Of a square grid with three unknowns at each node, each coupled to those of the eight nodes around it.
// Unless it is definite, the third unknowns have a negative diagonal, as a mixture's pressures do, and it is
// not symmetric.
Eigen::SparseMatrix<double, Eigen::RowMajor> GridMatrix(int side, bool definite) {
  const int size = 3 * side * side;
  std::vector<Eigen::Triplet<double>> entries;
  for (int i = 0; i < size; ++i) {
    const int x = i / 3 % side, y = i / 3 / side;
    for (int other_y = std::max(y - 1, 0); other_y <= std::min(y + 1, side - 1); ++other_y) {
      for (int j = 3 * (other_y * side + std::max(x - 1, 0));
           j < 3 * (other_y * side + std::min(x + 2, side)); ++j) {
        const double diagonal = !definite && i % 3 == 2 ? -27 : 27;
        const double coupling = std::sin(definite ? i + j : 2 * i + j);
        entries.emplace_back(i, j, i == j ? diagonal : coupling);
      }
    }
  }
  Eigen::SparseMatrix<double, Eigen::RowMajor> matrix(size, size);
  matrix.setFromTriplets(entries.begin(), entries.end());
  return matrix;
}

TEST(FrontalSolver, SolvesGridsOfThousandsOfRowsAsThePackagesDo) {
  for (const bool definite : {true, false}) {
    const auto matrix = GridMatrix(60, definite);
    const int size = static_cast<int>(matrix.rows());
    const SparsePattern pattern{{matrix.outerIndexPtr(), matrix.outerIndexPtr() + size + 1},
                                {matrix.innerIndexPtr(), matrix.innerIndexPtr() + matrix.nonZeros()}};
    const std::span values(matrix.valuePtr(), matrix.nonZeros());
    const RowMatrix expected = RowMatrix::NullaryExpr(
        size, 8, [](Index i, Index j) { return std::cos(static_cast<double>(i * (j + 1))); });
    const RowMatrix right_sides = matrix * expected;

    // In the order of the rows, the fronts are as wide as the grid.
    std::vector<int> order(size);
    std::iota(order.begin(), order.end(), 0);
    FrontalSolver banded(pattern, order, FormOf(definite));
    ASSERT_TRUE(banded.Factorize(values));
    RowMatrix rows = right_sides;
    banded.Solve(rows.data(), 8, 8);
    EXPECT_LT((rows - expected).cwiseAbs().maxCoeff(), 1e-12) << definite;

    const RowLayout layout(Communicator::Self(), size, order);
    for (const Solving solving : {Solving::kDirect, Solving::kPackages}) {
      SparseSolver solver(layout, pattern, definite, solving);
      std::ranges::copy(values, solver.values().begin());
      ASSERT_TRUE(solver.Factorize(false));
      rows = right_sides;
      solver.Solve(rows.data(), 8, 8);
      EXPECT_LT((rows - expected).cwiseAbs().maxCoeff(), 1e-12) << definite;
    }
  }
}

TEST(FrontalSolver, AGridIsOrderedInHalvesThatThreadsCanShare) {
  const auto matrix = GridMatrix(60, true);
  const SparsePattern pattern{{matrix.outerIndexPtr(), matrix.outerIndexPtr() + matrix.rows() + 1},
                              {matrix.innerIndexPtr(), matrix.innerIndexPtr() + matrix.nonZeros()}};
  const FrontTree tree(pattern, FillReducingOrder(pattern), true);
  int unshared = 0;
  for (const int front : tree.branches[0].fronts) unshared += tree.fronts[front].pivots;
  EXPECT_GE(tree.branches[0].below.size(), 2);
  EXPECT_LT(unshared, matrix.rows() / 10);
}

// A saddle point, whose diagonal has a zero.
TEST(FrontalSolver, LeavesWhatNeedsPivotingToThePackages) {
  const RowLayout layout(Communicator::Self(), 2, {0, 1});
  SparseSolver solver(layout, {{0, 2, 4}, {0, 1, 0, 1}}, false);
  std::ranges::copy(std::array{0.0, 2.0, 4.0, 0.0}, solver.values().begin());
  ASSERT_TRUE(solver.Factorize(false));
  std::array rows = {6.0, 4.0};
  solver.Solve(rows.data(), 1, 1);
  EXPECT_NEAR(rows[0], 1, 1e-14);
  EXPECT_NEAR(rows[1], 3, 1e-14);
}

TEST(FrontalSolver, RefusesWhatNeedsPivoting) {
  const auto factorizes = [](double corner, bool definite) {
    const auto [pattern, values] = Compress((Matrix(2, 2) << corner, 1, 1, 1).finished());
    return FrontalSolver(pattern, {0, 1}, FormOf(definite)).Factorize(values);
  };
  EXPECT_FALSE(factorizes(0.5, true));
  EXPECT_TRUE(factorizes(-0.5, false));
  EXPECT_FALSE(factorizes(-1e-12, false));
}

}  // namespace
}  // namespace matident
