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
  kCollapse,
  kStuckAtStart  // A kind of stall.
};

inline bool Converged(Stop stop) {
  return stop != Stop::kIterationLimit && stop != Stop::kStalled && stop != Stop::kCollapse &&
         stop != Stop::kStuckAtStart;
}

}  // namespace matident
