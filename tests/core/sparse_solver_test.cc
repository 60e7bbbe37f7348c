#include "core/petsc/sparse_solver.h"

#include <gmock/gmock.h>

#include <numeric>

#include "core/base/index_range.h"
#include "tests/support/scratch.h"

namespace matident {
namespace {

// MUMPS sizes its work arrays for a dominant diagonal. A cyclic shift then delays nearly each pivot.
TEST(SparseSolver, AWorkArrayThatWasEstimatedTooSmallGrows) {
  constexpr int kRows = 1500;
  SparsePattern pattern{.starts = {0}};
  for (int i = 0; i < kRows; ++i) {
    std::array columns = {(i + kRows - 1) % kRows, i, (i + 1) % kRows};
    std::ranges::sort(columns);
    pattern.columns.insert(pattern.columns.end(), columns.begin(), columns.end());
    pattern.starts.push_back(3 * (i + 1));
  }
  std::vector<int> numbers(kRows);
  std::iota(numbers.begin(), numbers.end(), 0);
  const RowLayout layout(Communicator::Self(), kRows, numbers);
  SparseSolver solver(layout, pattern, false);
  for (const int shift : {0, 1}) {
    for (int k = 0; k < 3 * kRows; ++k)
      solver.values()[k] = pattern.columns[k] == (k / 3 + shift) % kRows ? 1 : 1e-9;
    ASSERT_TRUE(solver.Factorize(true));
    std::vector<double> rows(kRows);
    std::iota(rows.begin(), rows.end(), 0);
    solver.Solve(rows.data(), 1, 1);
    EXPECT_NEAR(rows[700], 700 - shift, 1e-3);
  }
}

TEST(SparseSolver, ACountBeyond32BitsIsRefused) {
  EXPECT_EQ(AsIndex(2147483647, "entries"), 2147483647);
  EXPECT_THAT(Refusal([] { AsIndex(2147483648, "entries"); }), testing::HasSubstr("32-bit"));
}

}  // namespace
}  // namespace matident
