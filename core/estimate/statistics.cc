#include "core/estimate/statistics.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>

#include "core/optimize/dense.h"

namespace matident {
namespace {

// A direction that moves the residuals this much less than the strongest one is lost in rounding error.
constexpr double kRankTolerance = 1e-10;
// A parameter with this component in such a direction is lost with it.
constexpr double kLostComponent = 1e-5;
// This only keeps a channel that is fitted exactly from dividing by zero.
constexpr double kLeastChannelFreedom = 1e-9;

}  // namespace

Uncertainty::Uncertainty(std::span<const Information> channels, const Vector& sizes) {
  const Index count = sizes.size();
  RowReducer stacked(count);
  for (const Information& channel : channels) stacked.AddRows(channel.factor * sizes.asDiagonal());
  const Svd svd(stacked.Triangle());
  hessian_factor = stacked.Triangle() * sizes.cwiseInverse().asDiagonal();
  const Index rank = (svd.values.array() > kRankTolerance * svd.values[0]).count();
  // With H_c = factor' factor for each channel, and their sum H = (root root')^-1:
  //
  //     covariance = H^-1 (sum of variance_c H_c) H^-1
  const Matrix root =
      sizes.asDiagonal() * svd.v.leftCols(rank) * svd.values.head(rank).cwiseInverse().asDiagonal();

  covariance.setZero(count, count);
  for (const Information& channel : channels) {
    // The squares of these rows sum to the channel's leverage, which is the freedom that the fit takes from
    // it.
    const Matrix whitened = channel.factor * root;
    const double freedom =
        std::max(channel.count - channel.nuisances - whitened.squaredNorm(), kLeastChannelFreedom);
    degrees_of_freedom.push_back(freedom);
    const double scatter = channel.square_sum / channel.inliers * channel.count / freedom;
    const Matrix influence = whitened * root.transpose();
    covariance += std::max(scatter, channel.least_variance) * influence.transpose() * influence;
  }

  for (Index i = 0; i < count; ++i) {
    if (svd.v.row(i).tail(count - rank).norm() < kLostComponent) continue;
    covariance.row(i).setConstant(NAN);
    covariance.col(i).setConstant(NAN);
    covariance(i, i) = HUGE_VAL;
  }
}

Vector Uncertainty::DeviationsOf(const Matrix& sums) const {
  const Matrix finite = covariance.array().isFinite().select(covariance, 0);
  Vector deviations = (sums * finite).cwiseProduct(sums).rowwise().sum().cwiseMax(0).cwiseSqrt();
  for (Index k = 0; k < covariance.cols(); ++k) {
    if (std::isinf(covariance(k, k))) deviations = (sums.col(k).array() != 0).select(HUGE_VAL, deviations);
  }
  return deviations;
}

Matrix Uncertainty::Correlation() const {
  const Vector inverse = StandardDeviations().cwiseInverse();
  Matrix correlation = inverse.asDiagonal() * covariance * inverse.asDiagonal();
  correlation.diagonal().setOnes();
  return correlation;
}

HessianMeasures Uncertainty::Hessian() const {
  const Vector lengths = hessian_factor.colwise().norm();
  if (!(lengths.minCoeff() > 0)) return {};
  const Vector values = Svd(hessian_factor * lengths.cwiseInverse().asDiagonal()).values;
  return {std::pow(hessian_factor.diagonal().prod(), 2), std::pow(values.maxCoeff() / values.minCoeff(), 2)};
}

double Uncertainty::TotalFreedom() const {
  return std::accumulate(degrees_of_freedom.begin(), degrees_of_freedom.end(), 0.0);
}

}  // namespace matident
