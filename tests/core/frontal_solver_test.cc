#include "core/petsc/frontal_solver.h"

#include <gtest/gtest.h>

#include <algorithm>
#include <numeric>
#include <random>

#include "core/base/matrix.h"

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
      FrontalSolver solver(pattern, order, definite);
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

TEST(FrontalSolver, RefusesWhatNeedsPivoting) {
  const auto factorizes = [](double corner, bool definite) {
    const auto [pattern, values] = Compress((Matrix(2, 2) << corner, 1, 1, 1).finished());
    return FrontalSolver(pattern, {0, 1}, definite).Factorize(values);
  };
  EXPECT_FALSE(factorizes(0.5, true));
  EXPECT_TRUE(factorizes(-0.5, false));
  EXPECT_FALSE(factorizes(-1e-12, false));
}

}  // namespace
}  // namespace matident
