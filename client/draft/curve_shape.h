#pragma once

#include "client/draft/curve.h"

namespace matident {

// Sets what the values of its motion and its force show: the course, the sizes, and any slack.
void ReadShape(TestCurve& curve);

// The largest change from the first value, with its sign.
double SignedChange(std::span<const double> values);

}  // namespace matident
