#pragma once

#include <cmath>
#include <span>
#include <string>

namespace matident {

// The standard deviation that weighs a measure, an input or an equation. One that may move is estimated by
// maximum likelihood.
struct Level {
  std::string pool;  // Those of one pool have one estimate.
  double value = 0;
  double least = 0, most = HUGE_VAL;
  // Of the residuals that it weighs: their squares in its units, and what these should sum to.
  double squares = 0, freedom = 0;
  double floor = 0;  // For the present iterate, which is too far from the minimum to tell less.
  double last_change = 0, pace = 1;  // Of the logarithm, and the factor that over-relaxes it.

  void Fix(double given) { value = least = most = given; }
  bool estimated() const { return least < most; }
  template <typename Archive>
  void Keep(Archive& archive) {
    archive(value, least, most, floor, last_change, pace);
  }
};

// Where no reason is given, a value is a choice within a wide range.
struct LevelOptions {
  int max_passes = 6;  // In one Newton iteration.
  // A level stays if it is within so many standard deviations of its estimate. From `late_iteration` on that
  // band is wider, since small changes would only take turns with the corners of a law.
  double dead_band = 0.2;
  double late_dead_band = 2;
  int late_iteration = 15;
  // A level far too low has next to no freedom, so the band would hold it. Squares of this multiple of their
  // expected sum raise it all the same.
  double too_low_ratio = 2;
  // The iteration creeps if a change keeps its sign and this fraction of its size. Its pace then doubles, up
  // to a change of the logarithm by `longest_change`.
  double creep_fraction = 0.5;
  double longest_change = 0.7;
  double tolerance = 1e-3;  // A smaller relative change counts as none.
};

// One step of MacKay's iteration for the most likely levels:
//
//     next level^2 = level^2 squares / freedom
//
// `dead_band` is one of those of the options. True if a level has changed.
bool RenewLevels(std::span<Level* const> levels, double dead_band, const LevelOptions& options);

}  // namespace matident
