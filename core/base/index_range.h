#pragma once

#include <cstdint>
#include <limits>

#include "core/base/error.h"

namespace matident {

// PETSc, MUMPS and the mesh count with 32 bits. Throws an InputError for a `count` of `things` beyond that.
inline int AsIndex(uint64_t count, const char* things) {
  constexpr uint64_t kMost = std::numeric_limits<int>::max();
  if (count > kMost) {
    throw InputError(
        fmt::format("the model has over {} {}, which is more than its 32-bit indices can count. Use a "
                    "coarser mesh.",
                    kMost, things));
  }
  return static_cast<int>(count);
}

}  // namespace matident
