#pragma once

#include <functional>
#include <span>
#include <vector>

#include "core/base/matrix.h"

namespace matident {

// Minimises the squares of rows z over many steps, at a cost linear in their number. In each step z holds a
// state, some constants that never change, and controls. The state starts at zero.
class Riccati {
 public:
  struct Step {
    Matrix next;  // The next state from z.
    Matrix rows;
  };

  // `weights` multiply the squares of the controls, which count too. False if some control has no effect on
  // the cost.
  bool Sweep(std::span<const Step> steps, Index constants, const Vector& weights);
  // Shows the best z of each step, with a column for each constant.
  void Follow(std::span<const Step> steps,
              const std::function<void(size_t step, const Matrix& z)>& visit) const;

 private:
  std::vector<Matrix> gains_;  // The controls from the state and the constants.
};

}  // namespace matident
