#pragma once

#include <vector>

namespace matident {

// Over dofs, over a model's outputs, or the like.
struct Entry {
  int index;
  double value;
};
using SparseVector = std::vector<Entry>;

}  // namespace matident
