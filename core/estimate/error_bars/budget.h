#pragma once

#include <string>

#include "core/estimate/outcome.h"

namespace matident {

// Begins the budget of each scalar estimate with its error bar, which is then the textbook's.
void OpenBudget(Outcome& outcome);
// Puts another covariance in place of the textbook's, before any source is added.
void ReplaceNoise(Outcome& outcome, const Matrix& covariance);
// Widens the error bars of the scalars. `freedom` is that of the estimate of this `covariance`.
void AddSource(Outcome& outcome, const std::string& source, const Matrix& covariance,
               double freedom = HUGE_VAL);

}  // namespace matident
