#include "core/estimate/recursive/posterior.h"

#include <algorithm>
#include <utility>

#include "core/optimize/bounded_step.h"

namespace matident {

Posterior::Posterior(const SearchSpace& space, std::span<const ChannelRef> refs,
                     const RecursiveOptions& options)
    : space_(space),
      options_(options),
      prior_std_devs_(space.size()),
      prior_mean_(Vector::Zero(space.size())),
      groups_(NoiseGroups(refs)) {
  const Vector slopes = space.Slopes(prior_mean_);
  // Without a prior of the job's, a parameter is known to a factor of e, or to its typical size.
  for (Index k = 0; k < space.size(); ++k)
    prior_std_devs_[k] = space.parameter(k).prior_std_dev.value_or(slopes[k]) / slopes[k];
  prior_factor_ = prior_std_devs_.cwiseInverse().asDiagonal();
  for (const ChannelRef& ref : refs)
    channels_.emplace_back(*ref.measure, *ref.channel, space.size(), options.screening);
}

Uncertainty Posterior::UncertaintyAt(const Vector& z) const {
  std::vector<Information> sources;
  for (const ChannelMemory& channel : channels_) sources.push_back(channel.InformationAt(z));
  sources.push_back(Information::OfPrior(prior_factor_));
  // In these units the prior keeps each direction above rounding error.
  RowReducer stacked(z.size());
  for (const Information& source : sources) stacked.AddRows(source.factor);
  return {sources, stacked.Triangle().colwise().norm().cwiseInverse().transpose()};
}

Vector Posterior::Solve(const Vector& from) {
  const UpdateOptions& update = options_.update;
  const Index count = from.size();
  Vector z = from;
  for (int round = 0; round < update.max_reweightings; ++round) {
    RowReducer stacked(count + 1);
    stacked.AddRows(
        (Matrix(count, count + 1) << prior_factor_, prior_factor_ * (from - prior_mean_)).finished());
    for (ChannelMemory& channel : channels_) {
      channel.Weigh(z);
      stacked.AddRows(channel.Rows(from));
    }
    const Matrix triangle = stacked.Triangle();
    const Matrix factor = triangle.topLeftCorner(count, count);
    const Vector before =
        std::exchange(z, from + BoundedStep(factor, triangle.col(count).head(count), space_.lower() - from,
                                            space_.upper() - from, update.radius));
    z = z.cwiseMax(space_.lower()).cwiseMin(space_.upper());

    const double change = RenewNoise(z);
    if (change < update.noise_tolerance && (factor * (z - before)).norm() < update.step_tolerance) break;
  }
  return z;
}

double Posterior::RenewNoise(const Vector& z) {
  const std::vector<double> freedoms = UncertaintyAt(z).degrees_of_freedom;
  std::vector<double> before;
  for (size_t c = 0; c < channels_.size(); ++c) {
    before.push_back(channels_[c].noise());
    channels_[c].RenewNoise(z, freedoms[c]);
  }
  for (const std::vector<size_t>& group : groups_) {
    double squares = 0, freedom = 0;
    for (const size_t c : group) {
      // Channels that have one noise between them pool their estimates of it, once they have any.
      const bool pooled = group.size() > 1 && channels_[c].InformationAt(z).square_sum > 0;
      if (!pooled) continue;
      squares += freedoms[c] * std::pow(channels_[c].noise(), 2);
      freedom += freedoms[c];
    }
    for (size_t k = 0; k < group.size() && freedom > 0; ++k)
      channels_[group[k]].set_noise(std::sqrt(squares / freedom));
  }
  double change = 0;
  for (size_t c = 0; c < channels_.size(); ++c)
    change = std::max(change, std::abs(channels_[c].noise() / before[c] - 1));
  return change;
}

// The next prior has the covariance P + Q, and the regression of the old parameters on the new is P (P +
// Q)^-1.
Matrix Posterior::AddProcessNoise(const Vector& z, const Vector& variances) {
  const Matrix covariance = UncertaintyAt(z).covariance;
  const Svd widened(covariance + Matrix(variances.asDiagonal()));
  prior_mean_ = z;
  prior_factor_ = widened.values.cwiseSqrt().cwiseInverse().asDiagonal() * widened.v.transpose();
  for (ChannelMemory& channel : channels_) channel.Forget();
  return covariance * prior_factor_.transpose() * prior_factor_;
}

void Posterior::DropDefaultPrior(Index k, double z) {
  if (space_.parameter(k).prior_std_dev) return;
  prior_mean_[k] = z;
  prior_factor_(k, k) /= options_.replay.borderline_prior_widening;
}

double Posterior::CommittedError(const Vector& z) const {
  double square = 0;
  for (const ChannelMemory& channel : channels_) square += channel.CommittedError(z);
  return std::sqrt(square);
}

double Posterior::ExpectedError(const Vector& z) const {
  const Vector variances = UncertaintyAt(z).covariance.diagonal();
  double square = 0;
  for (const ChannelMemory& channel : channels_)
    square += (channel.Rows(z).leftCols(z.size()) * variances.asDiagonal()).squaredNorm() / 4;
  return std::sqrt(square);
}

double Posterior::CurrentError(const Vector& z) const {
  double square = 0;
  for (const ChannelMemory& channel : channels_) square += channel.CurrentError(z);
  return std::sqrt(square);
}

}  // namespace matident
