#include "core/estimate/mcre/solid/solid_steps.h"

#include <algorithm>

#include "core/base/error.h"

namespace matident {

SolidSteps::SolidSteps(const SolidLoads& loads, const SolidSpaces& spaces,
                       const std::vector<FrameRows>& frames, const std::vector<double>& frame_times,
                       const SparseMatrix& between)
    : loads_(loads), spaces_(spaces), frames_(frames), frame_times_(frame_times), between_(between) {}

std::vector<double> SolidSteps::Plan(double begin, double longest, double most) const {
  if ((frame_times_.back() - begin) / longest > most)
    RefuseKey("solver.max_time_step",
              "mCRE keeps all steps in memory, and takes {:g} at most. Allow longer ones.", most);
  std::vector<double> landings = frame_times_;
  for (const double corner : loads_.Corners()) {
    if (corner > begin && corner < frame_times_.back() && std::ranges::count(landings, corner) == 0)
      landings.push_back(corner);
  }
  // A load that is there from the beginning has come suddenly.
  if (begin < frame_times_.front() && loads_.Acts(begin)) landings.push_back(begin);
  std::ranges::sort(landings);
  std::vector<double> times;
  for (double from = begin; const double to : landings) {
    constexpr double kRounding = 1e-9;
    const int parts = static_cast<int>(std::ceil((to - from) / longest - kRounding));
    for (int part = 1; part < parts; ++part)
      times.push_back(std::lerp(from, to, static_cast<double>(part) / parts));
    times.push_back(from = to);
  }
  return times;
}

void SolidSteps::Lay(double begin, const std::vector<double>& times) {
  begin_ = begin;
  times_ = times;
  steps_.clear();
  of_frames_.clear();
  const Index rows = spaces_.tests.rows();
  Index unknowns = 0, misfits = 0;
  for (const double time : times) {
    const size_t next = of_frames_.size();
    const bool seen = next < frames_.size() && frame_times_[next] == time;
    if (seen) of_frames_.push_back(std::ssize(steps_));
    const SolidStep& step =
        steps_.emplace_back(SolidStep{.time = time,
                                      .frame = seen ? static_cast<int>(next) : -1,
                                      .space = seen ? &spaces_.at_frames : &spaces_.between_frames,
                                      .given = loads_.Displacements(time, rows),
                                      .loads = loads_.Forces(time, rows),
                                      .shown = seen ? &frames_[next].shown() : &between_,
                                      .targets = Vector::Zero(between_.rows()),
                                      .first_unknown = unknowns,
                                      .first_misfit = misfits});
    unknowns += step.space->size();
    misfits += step.shown->rows();
  }
  TakeTargets();
}

void SolidSteps::TakeTargets() {
  for (size_t f = 0; f < frames_.size(); ++f) steps_[of_frames_[f]].targets = frames_[f].targets();
}

// The body follows the loads where those change, and the time where they are held.
Vector SolidSteps::Interpolated(const Matrix& at_frames, const SolidStep& step) const {
  const Index next = std::ranges::lower_bound(frame_times_, step.time) - frame_times_.begin();
  const std::optional<double> last = next > 0 ? std::optional(frame_times_[next - 1]) : std::nullopt;
  const double from = last.value_or(begin_), to = frame_times_[next];
  const double by_time = to > from ? (step.time - from) / (to - from) : 1;
  // Far beyond the two frames, the noise of their difference would count for too much.
  constexpr double kFarthest = 2;
  const double fraction =
      std::clamp(loads_.Progress(last, to, step.time).value_or(by_time), -kFarthest, 1 + kFarthest);
  Vector displacements = fraction * at_frames.col(next);
  if (last) displacements += (1 - fraction) * at_frames.col(next - 1);
  return displacements;
}

void SolidSteps::Match(const SolidStep& step, const Vector& displacements, Vector& unknowns) const {
  const Vector wanted = displacements - step.given, ones = Vector::Ones(wanted.size());
  Vector sums = Vector::Zero(step.space->size()), counts = sums;
  AddTransposedProduct(1, step.space->motions, wanted.data(), sums.data());
  AddTransposedProduct(1, step.space->motions, ones.data(), counts.data());
  for (Index i = 0; i < sums.size(); ++i) {
    if (counts[i] > 0) unknowns[step.first_unknown + i] = sums[i] / counts[i];
  }
}

Vector SolidSteps::UnknownsAlong(const std::vector<double>& times, const Matrix& displacements) const {
  Vector all = Vector::Zero(unknowns());
  for (const SolidStep& step : steps_) {
    const Index next =
        std::min(std::ranges::lower_bound(times, step.time) - times.begin(), std::ssize(times) - 1);
    const double from = next > 0 ? times[next - 1] : begin_;
    const double fraction = times[next] > from ? (step.time - from) / (times[next] - from) : 1;
    Vector between = fraction * displacements.col(next);
    if (next > 0) between += (1 - fraction) * displacements.col(next - 1);
    Match(step, between, all);
  }
  return all;
}

double SolidSteps::ShapeEdges(const Matrix& at_frames, Vector& unknowns) {
  double change = 0;
  for (SolidStep& step : steps_) {
    if (step.frame >= 0) continue;
    const Vector displacements = Interpolated(at_frames, step);
    for (const int dof : spaces_.edge_dofs) {
      change = std::max(change, std::abs(displacements[dof] - step.given[dof]));
      step.given[dof] = displacements[dof];
    }
    Match(step, displacements, unknowns);
  }
  return change;
}

}  // namespace matident
