// Error bars from a linearisation. They assume that the model is right, that the noise of each value is
// independent of the others', and that the loads and the geometry are exact.
#pragma once

#include <span>
#include <vector>

#include "core/base/matrix.h"

namespace matident {

// What one channel says about the parameters.
struct Information {
  Matrix factor;  // The cost's Hessian is factor' factor.
  double count = 0;
  double nuisances = 0;  // Further unknowns that were fitted to it.
  // The sum of squared residuals and the number of them, each as far as the loss counts them.
  double square_sum = 0;
  double inliers = 0;
  double least_variance = 0;  // Of a residual.

  static Information OfPrior(Matrix factor) {
    return {.factor = std::move(factor), .inliers = 1, .least_variance = 1};
  }
};

// Noise-free data would get infinite weight without this floor, which is relative to the measure's magnitude.
inline constexpr double kLeastNoise = 1e-8;
// This floor on a ratio of variances only keeps an exact fit from dividing by zero.
inline constexpr double kLeastVarianceRatio = 1e-30;

// As in result.proto.
struct HessianMeasures {
  double determinant = 0;
  double condition = HUGE_VAL;
};

struct Uncertainty {
  Matrix covariance;  // Infinite on the diagonal, and NaN beside it, for a parameter that no data depends on
                      // alone.
  std::vector<double> degrees_of_freedom;  // Of each channel.
  Matrix hessian_factor;                   // A triangle.

  // The sandwich estimate, which holds for any weights and for Huber's loss. `sizes` are the parameters' own
  // scales.
  Uncertainty(std::span<const Information> channels, const Vector& sizes);

  Vector StandardDeviations() const { return covariance.diagonal().cwiseSqrt(); }
  Matrix Correlation() const;
  HessianMeasures Hessian() const;
  double TotalFreedom() const;
  // Of sums of the parameters, with a row of factors for each.
  Vector DeviationsOf(const Matrix& sums) const;
};

}  // namespace matident
