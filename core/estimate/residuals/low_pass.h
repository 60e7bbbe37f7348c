#pragma once

#include <vector>

#include "core/base/matrix.h"

namespace matident {

// Butterworth's filter of fourth order, for evenly spaced samples. Run backward in time, it is its own
// transpose.
class LowPass {
 public:
  // `cutoff` is the cut-off over the sampling rate. With 0, or near Nyquist's limit, it passes all.
  explicit LowPass(double cutoff = 0);

  // Takes the next sample of each column, and leaves what passes.
  void Filter(double* row, Index width);

 private:
  struct Section {
    double gain, first, second;
    Eigen::ArrayX2d memory;
  };

  std::vector<Section> sections_;
};

}  // namespace matident
