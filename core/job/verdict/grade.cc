#include "core/job/verdict/grade.h"

#include <fmt/core.h>

#include <algorithm>

#include "core/estimate/residuals/model_error.h"

namespace matident {
namespace {

// Published fits of common laws to real curves miss by a few per cent of their range.
constexpr double kAcceptableForSensors = 0.05;
// A displacement sums the strain along the specimen, which hides a local error.
constexpr double kAcceptableForFrames = 0.02;
// Half of what a constant would leave of a ramp.
constexpr double kLeastWrong = 0.15;

double Acceptable(const v1::JobSpec& spec, bool frames) {
  if (spec.has_acceptable_misfit()) return spec.acceptable_misfit();
  return frames ? kAcceptableForFrames : kAcceptableForSensors;
}

// `judged` is the fraction that sets the grade.
Misfit Graded(Misfit::Kind kind, std::string name, double fraction, double judged, double acceptable) {
  v1::Grade grade = v1::GRADE_WRONG;
  if (judged <= std::max(kLeastWrong, 2 * acceptable)) grade = v1::GRADE_ROUGH;
  if (judged <= acceptable) grade = v1::GRADE_CLOSE;
  if (judged == 0) grade = v1::GRADE_NOISE;
  return {kind, std::move(name), fraction, judged / acceptable, grade};
}

std::string Within(const v1::JobSpec& spec, const std::string& experiment, const std::string& name) {
  return (spec.experiments_size() > 1 ? experiment + "/" : "") + name;
}

// Empty if it has none.
std::string LikenessOf(const Trajectory::Track& track) {
  // Below these, a likeness is no guide to what the model lacks. A cube has its rare peaks alone to show
  // itself.
  constexpr double kLeastCorrelation = 0.6, kLeastForCube = 0.3;
  if (std::abs(track.correlation) < (track.follows_cube ? kLeastForCube : kLeastCorrelation)) return "";
  std::string shape, like;
  if (track.follows_sign) shape = "the sign of ";
  if (track.follows_cube) shape = "the cube of ";
  if (track.follows_sign && track.follows.ends_with("_velocity")) like = ", as friction does";
  if (track.follows_cube && track.follows.ends_with("_displacement")) like = ", as a nonlinear spring does";
  return fmt::format("Its residual follows {}{}, with a correlation of {:.2f}{}.", shape, track.follows,
                     track.correlation, like);
}

std::string HintFrom(const Trajectory::Track& track) {
  const std::string likeness = LikenessOf(track);
  const Trajectory::Proposal& proposal = track.proposal;
  if (proposal.term.empty())
    return likeness.empty() ? "Plot its residual against the states to see what the model lacks." : likeness;
  return fmt::format("{}{}Try a further term in {}: about {:.2g} * {}, with a parameter for that factor.",
                     likeness, likeness.empty() ? "" : " ", proposal.place, proposal.factor, proposal.term);
}

}  // namespace

std::string Misfit::Describe() const {
  const std::string percent = fraction >= 1 ? fmt::format("{:.0f}", 100 * fraction)
                                            : fmt::format("{:.2g}", std::min(100 * fraction, 99.0));
  switch (kind) {
    case Kind::kEquation:
      return fmt::format("the equation {} by {} % of its largest term", name, percent);
    case Kind::kLaw:
      return fmt::format("the {} by {} % of the stress", name, percent);
    case Kind::kChannel:
      break;
  }
  return fmt::format("{} by {} % of its range", name, percent);
}

std::string ChannelName(const v1::JobSpec& spec, const ChannelOutcome& channel) {
  return Within(spec, channel.experiment, channel.channel->name);
}

Misfit MisfitOf(const v1::JobSpec& spec, const ChannelOutcome& channel) {
  // A few pulses in a long record have a large range, and a model could miss them altogether within it.
  constexpr double kMostRangePerRms = 5;
  const bool field = channel.measure->is_field();
  const double error = ModelErrorOf(channel).rms;
  if (error == 0)
    return Graded(Misfit::Kind::kChannel, ChannelName(spec, channel), 0, 0, Acceptable(spec, field));
  const ResidualSummary& summary = channel.residuals;
  const bool pulses = !field && summary.largest - summary.least > kMostRangePerRms * summary.signal_rms;
  const double size =
      pulses ? channel.range * kMostRangePerRms * summary.signal_rms / (summary.largest - summary.least)
             : channel.range;
  return Graded(Misfit::Kind::kChannel, ChannelName(spec, channel), error / channel.range, error / size,
                Acceptable(spec, field));
}

std::vector<Misfit> MisfitsOf(const v1::JobSpec& spec, const Outcome& outcome) {
  std::vector<Misfit> misfits;
  for (const ChannelOutcome& channel : outcome.channels) misfits.push_back(MisfitOf(spec, channel));
  for (const Trajectory& trajectory : outcome.integral().trajectories) {
    for (const Trajectory::Track& track : trajectory.tracks) {
      misfits.push_back(Graded(Misfit::Kind::kEquation, Within(spec, trajectory.experiment, track.name),
                               track.relative_rms, track.relative_rms, Acceptable(spec, false)));
      misfits.back().hint = HintFrom(track);
    }
  }
  for (const Reconstruction& found : outcome.mcre().reconstructions) {
    // The grid's own error.
    constexpr double kLeastYield = 2e-3;
    const double yield = found.model_error > kLeastYield ? found.model_error : 0;
    misfits.push_back(Graded(Misfit::Kind::kLaw,
                             spec.experiments_size() > 1 ? "law in " + found.experiment : "law", yield, yield,
                             Acceptable(spec, found.signals.empty())));
    misfits.back().hint = "The map of its error shows where.";
  }
  std::erase_if(misfits, [](const Misfit& misfit) { return misfit.grade == v1::GRADE_NOISE; });
  std::ranges::stable_sort(misfits, std::greater(),
                           [](const Misfit& misfit) { return std::pair(misfit.grade, misfit.severity); });
  return misfits;
}

}  // namespace matident
