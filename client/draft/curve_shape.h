#pragma once

#include "client/draft/curve.h"

namespace matident {

// Sets what the values of its motion and its force show: the course, the sizes, and any slack.
void ReadShape(TestCurve& curve);

// The largest change from the first value, with its sign.
double SignedChange(std::span<const double> values);

// Of a motion that swings to both sides of its start, the row in which it is half way to its first turn.
// Which side it reaches farthest may be a matter of noise.
std::optional<size_t> FirstSwing(std::span<const double> motion);

}  // namespace matident
