#include "core/time/tape.h"

#include <algorithm>
#include <cmath>

namespace matident {
namespace {

// Where the next checkpoint goes on a way of more steps than `capacity`. With r passes, room for s serves
// (s + r - 1)! / ((s - 1)! r!) steps.
size_t NextCheckpoint(size_t steps, size_t capacity) {
  const auto s = static_cast<double>(capacity);
  double fewer = s, passes = 2;
  for (; fewer * (s + passes - 1) / passes < static_cast<double>(steps); ++passes)
    fewer *= (s + passes - 1) / passes;
  return std::min(static_cast<size_t>(std::lround(fewer)), steps - capacity + 1);
}

}  // namespace

bool Tape::Forward(Stepper& stepper, std::span<const double> times, const StepControl& control, double states,
                   const std::function<void()>& visit) {
  // With fewer, the time would grow with the square of the steps.
  constexpr double kLeastCapacity = 8;
  constexpr double kMostCapacity = 1e9;  // It only keeps the cast in range.
  stepper_ = &stepper;
  times_ = times;
  control_ = &control;
  // A step or a checkpoint has about two states, unless the system has its own scheme.
  capacity_ = static_cast<size_t>(
      std::clamp(states / (stepper.scheme() == Scheme::kOwn ? 1 : 2), kLeastCapacity, kMostCapacity));
  steps_taken_ = 0;
  checkpoints_ = {{0, stepper.position()}};
  return RecordUpTo(times.size() - 1, visit);
}

bool Tape::RecordUpTo(size_t end, const std::function<void()>& visit) {
  const bool two_stages = stepper_->TakesTwoStages(control_->stages);
  recorded_ = 0;
  for (bool last = false; !last;) {
    const size_t first = checkpoints_.back().index,
                 capacity = std::max<size_t>(capacity_ + 1 - checkpoints_.size(), 1);
    last = end - first <= capacity;
    size_t count = end - first;
    if (!last) count = capacity == 1 ? count - 1 : std::min(NextCheckpoint(count, capacity), count - 1);
    if (steps_.size() > capacity) steps_.resize(capacity);
    const std::optional<MarchReport> part =
        March(*stepper_, times_.subspan(first, count + 1), *control_, [&] {
          visit();
          ++steps_taken_;
          if (!last) return;
          Step& step = recorded_ < steps_.size() ? steps_[recorded_] : steps_.emplace_back();
          ++recorded_;
          step.end = stepper_->end_time();
          if (two_stages) step.middle.value = stepper_->state(1).value;
          step.last.value = stepper_->state(2).value;
        });
    if (!part) return false;
    if (!last) checkpoints_.push_back({first + count, stepper_->position()});
  }
  return true;
}

bool Tape::Backward(const Seed& seed) {
  const bool two_stages = stepper_->TakesTwoStages(control_->stages);
  std::array<Vector, 3> adjoints;
  adjoints[2].setZero(stepper_->traits().state_size);
  while (true) {
    const Stepper::Position& from = checkpoints_.back().position;
    for (size_t k = recorded_; k-- > 0;) {
      const double begin = k == 0 ? from.time : steps_[k - 1].end;
      seed(begin, steps_[k].end, adjoints);
      if (!stepper_->Reverse(begin, steps_[k].end,
                             {k == 0 ? &from.state : &steps_[k - 1].last,
                              two_stages ? &steps_[k].middle : nullptr, &steps_[k].last},
                             adjoints))
        return false;
      adjoints = {Vector(), Vector(), std::move(adjoints[0])};
    }
    if (checkpoints_.size() == 1) {
      seed(from.time, from.time, adjoints);
      return stepper_->ReverseStart(from.time, from.state, adjoints[2]);
    }
    const size_t end = checkpoints_.back().index;
    checkpoints_.pop_back();
    stepper_->position() = checkpoints_.back().position;
    if (!RecordUpTo(end, [] {})) return false;
  }
}

}  // namespace matident
