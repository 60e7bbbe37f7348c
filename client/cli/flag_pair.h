#pragma once

#include <string>
#include <utility>

#include "core/base/error.h"
#include "core/base/text.h"

namespace matident {

// The side of a flag's NAME=VALUE that is the user's own text, and so may hold further equals signs.
enum class FreeSide { kName, kValue };

// Throws an InputError that shows the `shape` of what the `flag` takes.
inline std::pair<std::string, std::string> SplitAtEquals(const std::string& text, const char* flag,
                                                         const char* shape,
                                                         FreeSide free = FreeSide::kValue) {
  const size_t equals = free == FreeSide::kValue ? text.find('=') : text.rfind('=');
  if (equals == 0 || equals == std::string::npos || equals + 1 == text.size())
    throw InputError(fmt::format("{} {}: write {}.", flag, Printable(text), shape));
  return {text.substr(0, equals), text.substr(equals + 1)};
}

}  // namespace matident
