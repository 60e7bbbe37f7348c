// Where the parts of a tensile record end: the extensometer's, the uniform one, and the specimen's.
#pragma once

#include "core/records/curve.h"

namespace matident {

// The last row before the force drops for good, if it does.
std::optional<size_t> RowOfFracture(const Curve& curve);

struct Removal {
  enum class Sign { kEmpty, kFrozen, kJump };
  size_t row;  // The last good one.
  Sign sign;
};

// Where the strain stops telling of the specimen, if that is before the last row.
std::optional<Removal> FindRemoval(const Curve& curve);

struct PeakForce {
  size_t row;
  double stress;
  bool passed;  // The force falls after it.
};

// Among the rows from `first` on. A flat peak is taken at its middle, as in ISO 6892-1.
PeakForce FindPeak(const Curve& curve, size_t first, double noise);

// crosshead = a constant + compliance * stress + length * strain
struct Crosshead {
  double compliance, length;
};

// From the rows in which both were recorded: the compliance from those that are `elastic`, and the length
// from those that are `hardening`. What is `given` is kept, and NaN there is to be found. Nothing if the rows
// do not tell.
std::optional<Crosshead> FitCrosshead(const Curve& elastic, const Curve& hardening,
                                      const std::function<double(double time)>& travel, Crosshead given);

}  // namespace matident
