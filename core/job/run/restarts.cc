#include "core/job/run/restarts.h"

#include <algorithm>

#include "core/job/spec/series.h"
#include "core/job/verdict/grade.h"

namespace matident {
namespace {

// The data says nothing of it, not even its order of magnitude.
bool IsFlat(const Estimate& estimate) {
  constexpr double kFlatDeviation = 3;
  return !(estimate.textbook < kFlatDeviation * estimate.size());
}

v1::Grade GradeOf(const v1::JobSpec& spec, const Outcome& outcome) {
  const std::vector<Misfit> misfits = MisfitsOf(spec, outcome);
  return misfits.empty() ? v1::GRADE_NOISE : misfits[0].grade;
}

// So many factors of ten, or typical sizes, from `value`, but at most halfway to a bound.
double Moved(const Parameter& p, double value, double decades) {
  if (p.logarithmic()) return std::clamp(value * std::pow(10, decades), p.lower, p.upper);
  const double moved = value + decades * p.info.typical;
  if (moved > p.lower && moved < p.upper) return moved;
  return (value + (moved <= p.lower ? p.lower : p.upper)) / 2;
}

// Within one standard deviation, of parameters that act linearly there, a search only comes back.
bool LiesInMinimum(std::span<const double> start, std::span<const Parameter> parameters,
                   const Outcome& best) {
  return std::ranges::all_of(best.estimates, [&](const Estimate& estimate) {
    const double way = std::abs(start[estimate.parameter - parameters.data()] - estimate.value);
    const bool acts_linearly = estimate.textbook < estimate.parameter->info.typical;
    return way == 0 || (acts_linearly && way < estimate.textbook);
  });
}

}  // namespace

std::vector<double> ScaledStart(std::span<const Parameter> parameters, std::vector<double> start,
                                double decades) {
  for (const int i : FreeOf(parameters)) {
    if (parameters[i].logarithmic()) start[i] = Moved(parameters[i], start[i], decades);
  }
  return start;
}

bool AllowsRestarts(const ResolvedJob& job) {
  const v1::Solver& solver = job.spec().solver();
  const bool lays_out_search = solver.has_max_iterations() || solver.starts() > 1 ||
                               !job.spec().stages().empty() || ChoosesTerms(job.spec());
  return !lays_out_search && !job.drifts() && solver.equation_noise().empty() && !job.fits_nodes();
}

Restarts::Restarts(ResolvedJob job, JobFit& fit)
    : job_(std::move(job)), original_(ValuesOf(fit.parameters())), tried_{original_} {
  constexpr int kMostOfCheapFits = 12, kMostOfOthers = 4;
  if (!AllowsRestarts(job_)) return;
  const bool cheap = !fit.experiments().empty() && fit.experiments()[0].model().traits().small;
  left_ = cheap ? kMostOfCheapFits : kMostOfOthers;
}

std::optional<std::vector<double>> Restarts::Next(JobFit& fit, const Outcome& best) {
  const std::vector<Parameter>& parameters = fit.parameters();
  const v1::Grade grade = GradeOf(job_.spec(), best);
  const bool failed = !Converged(best.stop) || grade == v1::GRADE_WRONG;
  // On a long way from the start, a parameter can run out onto a plateau that fits almost as well.
  const auto came_far = [&](const Estimate& estimate) {
    constexpr double kFar = 30;
    const double ratio = estimate.value / original_[estimate.parameter - parameters.data()];
    return estimate.parameter->logarithmic() && estimate.determined && std::max(ratio, 1 / ratio) > kFar;
  };
  const bool far = tried_.size() == 1 && std::ranges::any_of(best.estimates, came_far);
  const auto is_lost = [&](const Estimate& estimate) {
    return IsFlat(estimate) || estimate.at_bound || (far && !estimate.determined);
  };
  const bool trapped = (grade != v1::GRADE_NOISE || far) && std::ranges::any_of(best.estimates, is_lost);
  if (left_ <= 0 || !(failed || trapped)) return std::nullopt;

  const std::vector<double> found = best.Values(parameters);
  std::vector<std::vector<double>> starts;
  // A filter's prior, and a limit of iterations, may have held it back.
  const bool held_back = job_.method().sequential || best.stop == Stop::kIterationLimit;
  if (failed && held_back && tried_.size() == 1) starts.push_back(found);
  // What is lost goes back, and then aside, while the rest keeps what it has found.
  for (const double decades : {0.0, 1.0, -1.0, 2.0, -2.0, 5.0}) {
    std::vector<double>& start = starts.emplace_back(found);
    for (const Estimate& estimate : best.estimates) {
      const size_t i = estimate.parameter - parameters.data();
      if (is_lost(estimate)) start[i] = Moved(parameters[i], original_[i], estimate.at_bound ? 0 : decades);
    }
    // A mechanism whose springs and masses move apart swings so fast that a run takes millions of steps.
    const bool too_stiff = job_.kind().explicit_steps && std::abs(decades) > 1;
    if (start == found || too_stiff || (!failed && LiesInMinimum(start, parameters, best))) starts.pop_back();
    if (decades != 0 && failed) starts.push_back(ScaledStart(parameters, original_, decades));
  }
  const auto fresh =
      std::ranges::find_if(starts, [&](const auto& start) { return std::ranges::count(tried_, start) == 0; });
  if (fresh == starts.end()) return std::nullopt;
  --left_;
  return tried_.emplace_back(*fresh);
}

double LogMisfit(const Outcome& outcome) {
  // Less is the error of the numerics.
  constexpr double kLeastYield = 1e-3, kLeastFractionOfError = 1e-3;
  double sum = 0, yield = kLeastYield;
  for (const ChannelOutcome& channel : outcome.channels)
    sum += std::log(std::max(channel.residuals.rms, kLeastFractionOfError * channel.least_error) + 1e-300) /
           static_cast<double>(outcome.channels.size());
  for (const Trajectory& trajectory : outcome.integral().trajectories) {
    for (const Trajectory::Track& track : trajectory.tracks) yield = std::max(yield, track.relative_rms);
  }
  for (const Reconstruction& found : outcome.mcre().reconstructions)
    yield = std::max(yield, found.model_error);
  return sum + std::log(yield);
}

bool IsBetter(const Outcome& other, const Outcome& best) {
  // Of the residuals. Two ends of one valley differ by less.
  constexpr double kLeastGain = 0.01;
  const double gain = LogMisfit(best) - LogMisfit(other);
  if (Converged(other.stop) && !Converged(best.stop)) return gain > -kLeastGain;
  // One that has not converged must be far better than one that has.
  constexpr double kLeastGainUnconverged = 10 * kLeastGain;
  return gain > (Converged(other.stop) == Converged(best.stop) ? kLeastGain : kLeastGainUnconverged);
}

bool IsStuckAtStart(const v1::JobSpec& spec, const Outcome& outcome) {
  // Of its size.
  constexpr double kLeastMove = 0.01;
  const auto stayed = [](const Estimate& estimate) {
    // A modulus that is still growing has not left the plateau on which it started.
    const double change = estimate.parameter->ChangeTo(estimate.value);
    const bool grew = estimate.parameter->logarithmic() && change > 0 && IsFlat(estimate);
    return !estimate.determined && (grew || std::abs(change) < kLeastMove);
  };
  return Converged(outcome.stop) && std::ranges::all_of(outcome.estimates, stayed) &&
         GradeOf(spec, outcome) > v1::GRADE_CLOSE;
}

}  // namespace matident
