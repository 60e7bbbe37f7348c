#include "core/estimate/integral/backtracking.h"

#include <algorithm>
#include <cmath>

namespace matident {

std::optional<double> Backtrack(double start, double slope,
                                const std::function<std::optional<double>(double length)>& merit,
                                const BacktrackingOptions& options) {
  double earlier_length = 0, earlier_bend = 0;
  for (double length = 1; length > options.least_step_length && slope < 0;) {
    const double value = merit(length).value_or(NAN);
    if (value <= start + options.sufficient_decrease * length * slope) return length;
    if (!std::isfinite(value)) {
      earlier_length = 0;
      length /= options.shrink_without_solution;
      continue;
    }
    // The merit is start + slope s + b s^2 + a s^3.
    const double bend = (value - start - slope * length) / (length * length);
    const double a = earlier_length > 0 ? (bend - earlier_bend) / (length - earlier_length) : 0,
                 b = bend - a * length;
    const double best = -slope / (b + std::sqrt(std::max(b * b - 3 * a * slope, 0.0)));
    earlier_length = length;
    earlier_bend = bend;
    const double longest = length / options.least_shrink;
    length = best > 0 ? std::clamp(best, length / options.most_shrink, longest) : longest;
  }
  return std::nullopt;
}

}  // namespace matident
