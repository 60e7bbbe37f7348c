#pragma once

#include "core/material/math/symmetric.h"

namespace matident {

// The right Cauchy-Green tensor without its change of volume, Cb = J^(-2/3) C.
template <typename T>
struct Isochoric {
  Symmetric<T> tensor;
  Symmetric<T> inverse;

  T First() const { return Trace(tensor); }
  T Second() const { return Trace(inverse); }

  // 2 dW/dCb, given the slopes of an energy W in the first invariant, or in both.
  static Symmetric<T> Stress(const T& w1) { return {2.0 * w1, 2.0 * w1, 2.0 * w1, T(0), T(0), T(0)}; }
  Symmetric<T> Stress(const T& w1, const T& w2) const {
    Symmetric<T> stress = Stress(w1 + w2 * First());
    const T factor = 2.0 * w2;
    for (int k = 0; k < 6; ++k) stress[k] -= factor * tensor[k];
    return stress;
  }
};

}  // namespace matident
