#include "core/estimate/integral/trajectory.h"

#include "core/estimate/residuals/model_error.h"

namespace matident {
namespace {

double CorrelationOf(const Eigen::ArrayXd& a, const Eigen::ArrayXd& b) {
  const Eigen::ArrayXd x = a - a.mean(), y = b - b.mean();
  const double norms = std::sqrt(x.square().sum() * y.square().sum());
  return norms > 0 ? (x * y).sum() / norms : 0;
}

// What is left of `values` beside a straight line over `state`.
Eigen::ArrayXd BesideLine(const Eigen::ArrayXd& values, const Eigen::ArrayXd& state) {
  const Eigen::ArrayXd x = state - state.mean(), y = values - values.mean();
  const double square = x.square().sum();
  return square > 0 ? Eigen::ArrayXd(y - (x * y).sum() / square * x) : y;
}

}  // namespace

void JudgeResidual(const Eigen::RowVectorXd& stages, double evidence, const Slack& slack, bool inertia,
                   Trajectory& trajectory) {
  // Beyond what noise puts into an equation, and beyond the error of the steps.
  constexpr double kLeastEvidence = 30, kLeastShare = 1e-3;
  constexpr double kLeastStructure = 0.5, kLeastLikeness = 0.3, kMostErrors = 7;
  Trajectory::Track& track = trajectory.tracks.back();
  const Index count = stages.size();
  const Eigen::ArrayXd residual = Eigen::Map<const Eigen::ArrayXd>(track.values.data(), count);
  const auto offer = [&](const Trajectory::Track& state, double correlation, bool sign, bool cube) {
    if (std::abs(correlation) <= std::abs(track.correlation)) return;
    track.follows = state.name;
    track.follows_sign = sign;
    track.follows_cube = cube;
    track.correlation = correlation;
  };
  for (const Trajectory::Track& state : trajectory.tracks) {
    if (state.kind != Trajectory::Kind::kState) continue;
    const Eigen::ArrayXd values = Eigen::Map<const Eigen::ArrayXd>(state.values.data(), count);
    offer(state, CorrelationOf(residual, values), false, false);
    offer(state, CorrelationOf(residual, values.sign()), true, false);
    // The parameters have taken up the straight part of a cube.
    offer(state, CorrelationOf(residual, BesideLine(values.cube(), values)), false, true);
  }

  const auto correlation = [&](Index lag) {
    return count > lag ? stages.head(count - lag).dot(stages.tail(count - lag)) / stages.squaredNorm() : 0;
  };
  const double structure = correlation(1);
  // Without inertia, a white residual of an equation cannot be told from the noise of a measure.
  const bool told = inertia || structure > kLeastStructure;
  // A short record has little evidence, even against a residual that is a state all over again.
  const bool plain = count >= 10 && std::abs(track.correlation) > 0.95 && track.rms > 0.1 * slack.size;
  if (!plain && !(track.rms > kLeastShare * slack.size && evidence > kLeastEvidence && told)) return;
  const double pattern = std::max(structure, track.correlation * track.correlation);
  const auto values = static_cast<double>(count);
  // What follows a state repeats itself with that.
  const double errors =
      pattern > structure ? kIndependentErrors : IndependentErrors(values, structure, correlation(2));
  // Nor can one that soon fades, and follows no state, be told from noise that does.
  const bool fades = errors > kMostErrors && std::abs(track.correlation) < kLeastLikeness;
  if (!inertia && fades) return;
  track.share = track.rms / slack.size;
  track.lasting = pattern > 4 / std::sqrt(values) ? pattern : 0;
  track.variance_ratio = track.lasting * std::max(values / errors - 1, 0.0);
}

}  // namespace matident
