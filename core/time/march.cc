#include "core/time/march.h"

namespace matident {
namespace {

// Steps are halves of halves of an interval, so that a linear system meets few lengths and keeps its
// factorisation. This limits the halving of a step without solution.
constexpr int kMaxFailures = 5;
// A contact begins at one point, and a metal yields there under a thousandth of the load.
constexpr int kMaxFailuresOfOvershoot = 12;

// The largest of the tried step's errors over what it may be. It grows with the square of the step.
double ErrorRatio(const Stepper& stepper, const Stepper::Errors& errors, const StepControl& control) {
  if (errors.history == 0 && !control.interpolates) return 0;
  double reached = 0;
  double tolerance = control.tolerance;
  for (const Load& load : control.loads) {
    if (load.peak == 0) continue;
    reached = std::max(reached, load.signal->PeakUntil(stepper.end_time()) / load.peak);
    // The estimate sees what smoothing leaves of a load's noise as curvature, which no shorter step removes.
    // So the tolerance is at least so many standard deviations of that.
    constexpr double kNoiseDeviations = 3;
    const std::span<const double> times = load.signal->times();
    const auto samples = static_cast<size_t>(std::ranges::upper_bound(times, stepper.end_time()) -
                                             std::ranges::lower_bound(times, stepper.time()));
    const size_t averaged = samples < Signal::kLeastSmoothedSamples ? 1 : samples;
    tolerance = std::max(tolerance, kNoiseDeviations * load.noise / load.peak / std::sqrt(averaged));
  }
  // Early in a ramp, the strain that counts is the one still to come. The floor is for a load that has not
  // begun.
  constexpr double kLeastReached = 1e-6;
  reached = stepper.traits().inertia && reached == 0 ? 1 : std::max(reached, kLeastReached);
  const double ratio = errors.history > 0 ? errors.history * reached / (tolerance * stepper.strain()) : 0;
  if (!control.interpolates) return ratio;
  // A straight line between the ends is off by a quarter of the bend.
  if (stepper.scheme() == Scheme::kBackwardEuler)
    return std::max(ratio, errors.bend * reached / (4 * tolerance));
  // A parabola is off by about 0.06 bend^(3/2), so this bend gives a sixth of the tolerance. At a turning
  // point there is no bend, so the stride is limited too. The two factors are choices.
  constexpr double kBendFactor = 2, kStrideFactor = 4;
  const double curvature =
      std::max(errors.bend * reached / kBendFactor, errors.stride * errors.stride / kStrideFactor);
  return std::max(ratio, curvature / std::pow(tolerance, 2.0 / 3));
}

// The stages see only two instants of a load. Where its noise matters, they get the trend of all its samples.
std::optional<Stepper::Errors> TrySmoothly(Stepper& stepper, double end, const StepControl& control) {
  const auto turns = [&](const Load& load) {
    const Signal& signal = *load.signal;
    const double now = signal(stepper.time());
    return (signal(end) - now) * (now - signal(stepper.time() - stepper.position().stage_length)) <= 0 &&
           signal(end) != now;
  };
  if (stepper.traits().yields && std::ranges::any_of(control.loads, turns)) stepper.DoubtPredictor();
  for (const Load& load : control.loads) {
    if (load.noise > kLeastLoadNoise * load.peak) load.signal->SmoothOver(stepper.time(), end, load.noise);
  }
  const std::optional<Stepper::Errors> error = stepper.Try(end, control.stages);
  for (const Load& load : control.loads) load.signal->StopSmoothing();
  return error;
}

bool IsHold(std::span<const Load> loads, double begin, double end) {
  return std::ranges::all_of(loads,
                             [&](const Load& load) { return (*load.signal)(begin) == (*load.signal)(end); });
}

}  // namespace

std::optional<MarchReport> March(Stepper& stepper, std::span<const double> times, const StepControl& control,
                                 const std::function<void()>& visit) {
  MarchReport report{.times = {times.front()}};
  const bool overshoots = stepper.traits().overshoots;
  double& wanted = report.next_step = control.first_step;
  for (size_t i = 1; i < times.size(); ++i) {
    const double length = times[i] - times[i - 1];
    int failures = 0;
    // The steps of a ramp say nothing of the hold after it.
    if (i > 1 && IsHold(control.loads, times[i - 1], times[i]) &&
        !IsHold(control.loads, times[i - 2], times[i - 1]))
      wanted = HUGE_VAL;
    for (double done = 0; done < 1;) {
      double fraction = 1;
      while ((fraction > control.shortest_fraction && fraction * length > wanted) ||
             std::fmod(done, fraction) != 0)
        fraction /= 2;
      const double end = done + fraction == 1 ? times[i] : times[i - 1] + (done + fraction) * length;
      const std::optional<Stepper::Errors> error = TrySmoothly(stepper, end, control);
      if (!error) {
        if (++failures > (overshoots ? kMaxFailuresOfOvershoot : kMaxFailures)) return std::nullopt;
        wanted = fraction * length / 2;
        continue;
      }
      const double ratio = ErrorRatio(stepper, *error, control);
      // The error grows with the square of the step. The floor keeps the next step finite, and the safety
      // factor keeps it from just missing the tolerance.
      constexpr double kLeastErrorRatio = 1e-12, kSafetyFactor = 0.95;
      const double fitting = fraction * length / std::sqrt(std::max(ratio, kLeastErrorRatio));
      wanted = control.adapt ? kSafetyFactor * fitting : HUGE_VAL;
      if (control.adapt && ratio > 1 && fraction > control.shortest_fraction) continue;
      visit();
      stepper.Accept();
      done += fraction;
      // Toward a limit load, successes and failures would take turns for long.
      if (failures > 0 && overshoots) wanted = std::min(wanted, 2 * fraction * length);
      if (overshoots || !stepper.traits().yields) failures = std::max(failures - 1, 0);
      report.times.push_back(end);
      report.worst_error = std::max(report.worst_error, ratio);
      report.needed_steps += std::sqrt(ratio);
    }
  }
  return report;
}

}  // namespace matident
