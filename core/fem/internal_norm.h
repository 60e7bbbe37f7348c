#pragma once

#include <span>

#include "core/base/matrix.h"
#include "core/material/law.h"
#include "core/time/state.h"

namespace matident {

// The size of a change of one point's internal variables, each over its scale.
class InternalNorm {
 public:
  explicit InternalNorm(std::span<const InternalVariable> internals) : weights_(CountOf(internals)) {
    for (Index first = 0; const InternalVariable& variable : internals) {
      weights_.segment(first, variable.size).setConstant(1 / variable.scale);
      first += variable.size;
    }
  }

  // The point's variables begin at `first`. What lies `along` another change does not count, unless that is
  // null.
  double Square(const Vector& change, const Vector* along, Index first) const {
    const auto scaled = [&](const Vector& state) {
      return state.segment(first, weights_.size()).cwiseProduct(weights_);
    };
    return along == nullptr ? scaled(change).squaredNorm() : SquareAcross(scaled(change), scaled(*along));
  }

 private:
  Vector weights_;
};

}  // namespace matident
