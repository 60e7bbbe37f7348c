#pragma once

#include <vector>

#include "core/petsc/sparse_solver.h"

namespace matident {

// An order of elimination for a symmetric pattern, which keeps the factor sparse.
std::vector<int> FillReducingOrder(const SparsePattern& pattern);

}  // namespace matident
