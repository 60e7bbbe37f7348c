#pragma once

namespace matident {

// Why an estimator stopped. result.proto explains each.
enum class Stop { kWithinTolerance, kPrecisionReached, kIterationLimit, kStalled };

inline bool Converged(Stop stop) { return stop == Stop::kWithinTolerance || stop == Stop::kPrecisionReached; }

}  // namespace matident
