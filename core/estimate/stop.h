#pragma once

namespace matident {

// Why an estimator stopped. result.proto explains each.
enum class Stop {
  kWithinTolerance,
  kRoundingLevel,
  kIterationLimit,
  kStalled,
  kEndOfData,
  kNoiseLevel,
  kCollapse
};

inline bool Converged(Stop stop) {
  return stop != Stop::kIterationLimit && stop != Stop::kStalled && stop != Stop::kCollapse;
}

}  // namespace matident
