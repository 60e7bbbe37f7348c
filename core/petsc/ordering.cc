#include "core/petsc/ordering.h"

#include <camd.h>
#include <metis.h>

#include <array>
#include <new>

namespace matident {
namespace {

struct Order {
  std::vector<int> rows;
  double multiplications = 0;
};

// Approximate minimum degree. Rows that `is_last` marks come after all others, unless that is empty.
Order ByMinimumDegree(const SparsePattern& pattern, const std::vector<int>& is_last) {
  Order order{std::vector<int>(pattern.starts.size() - 1)};
  std::array<double, CAMD_INFO> info{};
  const int status =
      camd_order(static_cast<int>(order.rows.size()), pattern.starts.data(), pattern.columns.data(),
                 order.rows.data(), nullptr, info.data(), is_last.empty() ? nullptr : is_last.data());
  if (status == CAMD_OUT_OF_MEMORY) throw std::bad_alloc();
  order.multiplications = info[CAMD_NMULTSUBS_LDL];
  return order;
}

// Marks a few rows that divide the others into two halves.
std::vector<int> Separator(const SparsePattern& pattern) {
  auto size = static_cast<idx_t>(pattern.starts.size() - 1);
  std::vector<idx_t> starts = {0}, neighbours;
  for (int row = 0; row < size; ++row) {
    for (int k = pattern.starts[row]; k < pattern.starts[row + 1]; ++k) {
      if (pattern.columns[k] != row) neighbours.push_back(pattern.columns[k]);
    }
    starts.push_back(static_cast<idx_t>(neighbours.size()));
  }
  std::vector<idx_t> parts(size);
  idx_t separator_size = 0;
  if (METIS_ComputeVertexSeparator(&size, starts.data(), neighbours.data(), nullptr, nullptr, &separator_size,
                                   parts.data()) != METIS_OK)
    return {};
  constexpr idx_t kSeparatorPart = 2;
  std::vector<int> marks;
  for (const idx_t part : parts) marks.push_back(part == kSeparatorPart ? 1 : 0);
  return marks;
}

}  // namespace

std::vector<int> FillReducingOrder(const SparsePattern& pattern) {
  // A smaller factorisation is not shared among threads.
  constexpr double kLeastMultiplications = 5e5;
  // Minimum degree often eats its way through a small mesh from one side, which leaves one thread all the
  // work. Two halves are worth so much more of it.
  constexpr double kMostExtraWork = 1.1;
  Order plain = ByMinimumDegree(pattern, {});
  if (plain.multiplications < kLeastMultiplications) return plain.rows;
  Order halved = ByMinimumDegree(pattern, Separator(pattern));
  return halved.multiplications < kMostExtraWork * plain.multiplications ? halved.rows : plain.rows;
}

}  // namespace matident
