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
                   const ResidualTestOptions& options, Trajectory& trajectory) {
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
  const bool unlike_noise = inertia || structure > options.least_structure;
  const bool proven = track.rms > options.least_relative_rms * slack.size &&
                      evidence > options.least_evidence && unlike_noise;
  const bool obvious = count >= options.obvious_count &&
                       std::abs(track.correlation) > options.obvious_correlation &&
                       track.rms > options.obvious_relative_rms * slack.size;
  if (!proven && !obvious) return;
  const double pattern = std::max(structure, track.correlation * track.correlation);
  const auto values = static_cast<double>(count);
  // What follows a state repeats itself with that.
  const double errors =
      pattern > structure ? kIndependentErrors : IndependentErrors(values, structure, correlation(2));
  // Nor can one that soon fades, and follows no state, be told from noise that does.
  const bool fades = errors > options.most_errors && std::abs(track.correlation) < options.least_likeness;
  if (!inertia && fades) return;
  track.relative_rms = track.rms / slack.size;
  track.lasting = pattern > options.significance / std::sqrt(values) ? pattern : 0;
  track.variance_ratio = track.lasting * std::max(values / errors - 1, 0.0);
}

}  // namespace matident
