#pragma once

#include "core/base/band.h"
#include "core/time/signal.h"

namespace matident {

// The mean of a signal over each of `count` steps from `begin`.
Vector StepMeans(const Signal& signal, double begin, double step, Index count);

// A low-pass filter without a shift of phase, for a record that begins at rest. It is Whittaker's smoother
// with the third difference D, and is symmetric:
//
//     (I + D'D / (2 pi cutoff)^6) y = data
class RecordFilter {
 public:
  // `cutoff` is the cut-off over the sampling rate. With 0 it passes all.
  RecordFilter(Index count, double cutoff);

  Vector operator()(Vector record) const;

 private:
  Band band_;
};

// The cut-off that generalised cross-validation picks.
double BestCutoff(const Vector& record);

}  // namespace matident
