#pragma once

#include <algorithm>
#include <cmath>

namespace matident {

// What turns a recorded column into what the specimen felt, in the column's own scale:
//
//     v = gain * recorded + offset - compliance * force,     corrected = sign(v) max(|v| - slack, 0)
struct Corrections {
  double offset = 0, gain = 1, slack = 0, compliance = 0;

  // For a `value` that has been multiplied by `scale`. The `force` is positive where it drives the column up.
  double Apply(double value, double scale, double force) const {
    const double yielded = compliance == 0 ? 0 : compliance * force;
    const double shifted = gain * value + scale * (offset - yielded);
    if (slack == 0) return shifted;
    return std::copysign(std::max(std::abs(shifted) - std::abs(scale) * slack, 0.0), shifted);
  }
};

}  // namespace matident
