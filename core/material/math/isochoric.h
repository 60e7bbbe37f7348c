#pragma once

#include "core/material/math/symmetric.h"

namespace matident {

// The right Cauchy-Green tensor without its change of volume, Cb = J^(-2/3) C.
template <typename T>
struct Isochoric {
  Symmetric<T> tensor;
  Symmetric<T> inverse;
  T volume_growth{};  // J^2 - 1

  T First() const { return Trace(tensor); }
  T Second() const { return Trace(inverse); }
};

}  // namespace matident
