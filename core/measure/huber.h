#pragma once

#include <algorithm>
#include <cmath>

namespace matident {

// Huber's loss of a residual in standard deviations. An infinite threshold makes it the square.
struct Huber {
  double threshold = HUGE_VAL;
  // The fraction of residuals that are expected beyond the threshold.
  double outlier_fraction = 1;

  bool Beyond(double residual) const { return std::abs(residual) > threshold; }
  double Cost(double residual) const {
    return Beyond(residual) ? threshold * (std::abs(residual) - threshold / 2) : residual * residual / 2;
  }
  double Slope(double residual) const { return std::clamp(residual, -threshold, threshold); }
  // Beyond the threshold the true curvature is zero, which converges fast but fails where few residuals are
  // inside. Reweighted least squares takes slope / residual, which is safe but slow. This blends the two.
  double Curvature(double residual) const {
    return Beyond(residual) ? std::max(outlier_fraction, 0.05) * threshold / std::abs(residual) : 1;
  }
};

}  // namespace matident
