#pragma once

#include <cstddef>

namespace matident {

// For a loop that goes through a long array in short pieces, and is at the `count` numbers from `first`. The
// processor sees no pattern in such a loop by itself, so this asks it for those that come 4 KB later.
inline void FetchAhead(const double* first, std::ptrdiff_t count) {
  constexpr std::ptrdiff_t kCacheLine = 8, kDistance = 512;
  for (std::ptrdiff_t k = 0; k < count; k += kCacheLine) __builtin_prefetch(first + kDistance + k);
}

}  // namespace matident
