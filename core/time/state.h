#pragma once

#include "core/base/matrix.h"

namespace matident {

// One rank's part of a system at one time: its unknowns, then what follows from them, such as internal
// variables.
struct State {
  Vector value;
  // A column for each free parameter, and zero columns up to a whole number of lanes.
  RowMatrix sensitivity;

  template <typename Archive>
  void Keep(Archive& archive) {
    archive(value, sensitivity);
  }
};

// One implicit stage, in which the rate of the state is (state - start) / step. With a step of zero, it gives
// the instantaneous response.
struct Stage {
  double time;
  double step;
  const State& start;
  double load_factor = 1;  // Below 1 while a sudden load is put on in increments.
};

// The squared size of what `change` has across `along`, or 0 where that is zero.
template <typename Part>
double SquareAcross(const Part& change, const Part& along) {
  const double square = along.squaredNorm();
  return square > 0 ? (change - change.dot(along) / square * along).squaredNorm() : 0;
}

}  // namespace matident
