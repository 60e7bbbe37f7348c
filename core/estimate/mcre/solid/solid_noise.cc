#include "core/estimate/mcre/solid/solid_noise.h"

#include "core/base/normal_noise.h"

namespace matident {

SolidNoise::SolidNoise(const SolidSteps& steps, const SolidLoads& loads, const SolidWeights& weights,
                       std::span<const Vector> residuals)
    : steps_(steps), loads_(loads), precision_(weights.precision()) {
  const std::vector<double> noise = weights.NoiseAmong(residuals);
  for (size_t f = 0; f < residuals.size(); ++f) {
    const Vector of_values = weights.NoiseOf(f, noise);
    sizes_.emplace_back(steps.AtFrame(f).roots.head(of_values.size()).cwiseProduct(of_values));
  }
}

// A measured value moves the gradient by its root times the slopes of its misfit.
void SolidNoise::AddCovariances(const Matrix& misfit_slopes, InnerMinimum& minimum) const {
  for (size_t f = 0; f < sizes_.size(); ++f) {
    const Matrix influence =
        sizes_[f].asDiagonal() * misfit_slopes.middleRows(steps_.AtFrame(f).first_misfit, sizes_[f].size());
    minimum.gradient_covariance += influence.transpose() * influence;
  }
  for (Index c = 0; c < loads_.corrections(); ++c) {
    Matrix influence(std::ssize(steps_.all()), misfit_slopes.cols());
    for (Index k = 0; const SolidStep& step : steps_.all()) {
      const Index row = ValuesOf(step) + c;
      influence.row(k++) = step.roots[row] * misfit_slopes.row(step.first_misfit + row);
    }
    minimum.load_covariance += loads_.Corrected(c).Covariance(steps_.times(), influence);
  }
}

double SolidNoise::DepartureOf(const RelaxedSolid::Fields& fields) const {
  double sum = fields.imbalances.cwiseProduct(fields.gaps).sum();
  for (const SolidStep& step : steps_.all())
    sum += fields.misfits.middleRows(step.first_misfit + ValuesOf(step), loads_.corrections()).squaredNorm();
  return sum / static_cast<double>(fields.misfits.cols());
}

// The fields follow the noise in their smoothest shapes. A few draws of noise tell what that costs.
std::optional<double> SolidNoise::DepartureOfNoise(RelaxedSolid& relaxed, double redundancy) const {
  RowMatrix misfits = RowMatrix::Zero(relaxed.local().misfits.rows(), kLanes);
  NormalNoise random(1);
  for (const SolidStep& step : steps_.all()) {
    const Index values = ValuesOf(step);
    Vector sizes = Vector::Constant(values + loads_.corrections(), precision_);
    if (values > 0) sizes.head(values) = std::sqrt(redundancy) * sizes_[step.frame];
    for (Index row = 0; row < sizes.size(); ++row) {
      for (double& misfit : misfits.row(step.first_misfit + row)) misfit = sizes[row] * random();
    }
  }
  const std::optional<RelaxedSolid::Fields> response = relaxed.ResponseTo(std::move(misfits));
  return response ? std::optional(DepartureOf(*response)) : std::nullopt;
}

double SolidNoise::Excess(const RelaxedSolid::Fields& fields, double of_noise, double redundancy,
                          const McreSolidOptions& options) const {
  const double departure = DepartureOf(fields);
  const double chance = options.chance_values * redundancy * precision_ * precision_;
  return departure > options.excess_ratio * of_noise + chance ? departure - of_noise : 0;
}

void SolidNoise::JudgeModelError(RelaxedSolid& relaxed, std::span<const ChannelOutcome> channels,
                                 const McreSolidOptions& options, Reconstruction& found) const {
  double redundancy = 1, lasting = 0;
  for (const ChannelOutcome& channel : channels) {
    redundancy = std::max(redundancy, channel.residuals.noise_redundancy);
    lasting += channel.residuals.lasting / static_cast<double>(channels.size());
  }
  const double of_noise = DepartureOfNoise(relaxed, redundancy).value_or(0);
  const double excess = Excess(relaxed.local(), of_noise, redundancy, options);
  if (excess == 0) return;
  found.excess_cost = (excess + lasting * relaxed.local().misfits.squaredNorm()) / 2;
  found.model_error = std::sqrt(excess);
}

}  // namespace matident
