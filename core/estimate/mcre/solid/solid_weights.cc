#include "core/estimate/mcre/solid/solid_weights.h"

#include <algorithm>

#include "core/base/robust.h"

namespace matident {

SolidWeights::SolidWeights(const DicSetup& dic, const Measure& measure, const std::vector<FrameRows>& frames,
                           const SolidLoads& loads, const SolidSpaces& spaces, std::optional<double> balance,
                           bool finite, const McreSolidOptions& options)
    : measure_(measure),
      frames_(frames),
      loads_(loads),
      spaces_(spaces),
      options_(options),
      given_balance_(balance),
      weight_(dic.weighting.weight),
      loss_{dic.weighting.huber},
      held_turns_(finite && dic.rigid_motion ? 2 * dic.components - 3 : 0) {
  double radius = 0;
  for (const FrameRows& frame : frames) {
    huber_weights_.emplace_back(Vector::Ones(frame.values()));
    const double points = static_cast<double>(frame.values()) / dic.components;
    points_ += points;
    deviation_ += points * frame.deviation() * frame.deviation();
    radius += points * frame.radius() * frame.radius();
  }
  strain_ = std::sqrt(deviation_ / radius);
  deviation_ = std::sqrt(deviation_ / points_);
  // The first frame has the least strain that could pass for noise.
  for (int c = 0; const Channel& channel : measure.channels()) {
    const bool given = channel.rule == NoiseRule::kGiven;
    noise_.push_back(given ? channel.given_noise
                           : std::max(frames.front().OwnNoise(c), options.least_noise * deviation_));
    ++c;
  }
  SetLevel();
}

SparseMatrix SolidWeights::FurtherRows(const SolidSpaces& spaces, const StepSpace& space) {
  Triplets entries;
  Index row = 0;
  for (Index column = space.first_correction; column < space.first_rigid; ++column)
    entries.emplace_back(row++, column, 1);
  if (&space == &spaces.at_frames) {
    for (Index edge = 0; edge < spaces.roughness.rows(); ++edge, ++row) {
      for (SparseMatrix::InnerIterator entry(spaces.roughness, edge); entry; ++entry)
        entries.emplace_back(row, entry.col(), entry.value());
    }
    for (Index column = 0; column < space.size(); ++column) {
      if (column < spaces.moving_dofs || column >= space.first_rigid) entries.emplace_back(row++, column, 1);
    }
  }
  return FromTriplets(row, space.size(), entries);
}

// With the geometric mean s of the noise, the measurements' term is balance s^2 chi^2 / (2 sum of
// deviation^2). So a law that is off by the fraction e in one shape of one frame costs as much as a value
// that is off by its noise, if
//
//     balance = e^2 (sum of deviation^2) / (frames s^2)
void SolidWeights::SetLevel() {
  double level = 0, count = 0;
  for (size_t f = 0; f < frames_.size(); ++f) {
    level += NoiseOf(f, noise_).array().log().sum();
    count += static_cast<double>(frames_[f].values());
  }
  const double signal_over_noise = std::sqrt(points_) * deviation_ / std::exp(level / count);
  const double suited =
      std::pow(options_.law_error * signal_over_noise, 2) / static_cast<double>(frames_.size());
  balance_ = given_balance_.value_or(std::clamp(suited, options_.least_balance, options_.most_balance));
  precision_ = std::sqrt(balance_) / signal_over_noise;
}

Vector SolidWeights::NoiseOf(size_t frame, const std::vector<double>& noise) const {
  const Vector& spreads = frames_[frame].spreads();
  const Index count = spreads.size() / std::ssize(noise);
  return Vector::NullaryExpr(spreads.size(), [&](Index i) { return noise[i / count] * spreads[i]; });
}

Vector SolidWeights::RootsOf(const SolidStep& step) const {
  Vector roots(step.shown->rows());
  Index row = 0;
  if (step.frame >= 0) {
    row = frames_[step.frame].values();
    roots.head(row) =
        precision_ *
        (weight_ * huber_weights_[step.frame]).cwiseSqrt().cwiseQuotient(NoiseOf(step.frame, noise_));
  }
  for (Index c = 0; c < loads_.corrections(); ++c)
    roots[row++] = precision_ / loads_.Corrected(c).NoiseAt(step.time);
  if (step.frame < 0) return roots;
  const Index edges = spaces_.roughness.rows(), sizes = roots.size() - row - edges;
  roots.segment(row, edges).setConstant(precision_ / (options_.edge_roughness * strain_));
  const auto count = static_cast<double>(sizes * std::ssize(frames_));
  roots.tail(sizes).setConstant(std::sqrt(options_.size_penalty * balance_ / count) / deviation_);
  roots.tail(held_turns_).setConstant(precision_ / (options_.camera_turn * frames_[step.frame].radius()));
  return roots;
}

Vector SolidWeights::Component(const Vector& values, size_t c) const {
  const Index count = values.size() / std::ssize(noise_);
  return values.segment(static_cast<Index>(c) * count, count);
}

long SolidWeights::Downweighted(size_t component) const {
  long count = 0;
  for (const Vector& weights : huber_weights_) count += (Component(weights, component).array() < 1).count();
  return count;
}

std::vector<double> SolidWeights::ScatterOf(std::span<const Vector> residuals) const {
  std::vector<double> scatter;
  for (size_t c = 0; c < noise_.size(); ++c) {
    std::vector<double> sizes;
    for (size_t f = 0; f < frames_.size(); ++f) {
      for (const double residual : Component(residuals[f].cwiseQuotient(frames_[f].spreads()), c))
        sizes.push_back(std::abs(residual));
    }
    scatter.push_back(std::isfinite(loss_.threshold) ? kDeviationPerMedian * Median(sizes)
                                                     : RootMeanSquare(sizes));
  }
  return scatter;
}

std::vector<double> SolidWeights::NoiseAmong(std::span<const Vector> residuals) const {
  std::vector<double> noise = ScatterOf(residuals);
  for (size_t c = 0; c < noise.size(); ++c) {
    const bool given = measure_.channels()[c].rule == NoiseRule::kGiven;
    noise[c] = std::max(noise[c], given ? noise_[c] : options_.least_noise * deviation_);
  }
  return noise;
}

// Huber's loss by reweighted squares.
bool SolidWeights::Renew(std::span<const Vector> residuals) {
  const bool robust = std::isfinite(loss_.threshold);
  const double tolerance = robust ? options_.robust_noise_tolerance : options_.noise_tolerance;
  std::vector<double> noise = NoiseAmong(residuals);
  bool changed = false;
  for (size_t c = 0; c < noise.size(); ++c) {
    if (measure_.channels()[c].rule == NoiseRule::kGiven) noise[c] = noise_[c];
    changed = changed || std::abs(noise[c] / noise_[c] - 1) > tolerance;
  }
  std::vector<Vector> huber_weights;
  for (size_t f = 0; f < frames_.size(); ++f) {
    const Vector& weights =
        huber_weights.emplace_back(residuals[f].cwiseQuotient(NoiseOf(f, noise)).unaryExpr([&](double size) {
          return loss_.Curvature(size);
        }));
    changed = changed || (weights - huber_weights_[f]).cwiseAbs().mean() > options_.weight_tolerance;
  }
  if (!changed) return false;
  noise_ = std::move(noise);
  huber_weights_ = std::move(huber_weights);
  SetLevel();
  return true;
}

}  // namespace matident
