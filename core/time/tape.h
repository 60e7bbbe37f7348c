#pragma once

#include <functional>
#include <vector>

#include "core/time/march.h"

namespace matident {

// Keeps a march for its transpose. If the steps do not fit the memory, it keeps checkpoints, placed by
// Griewank's binomial rule, and takes parts of the way again. All calls are collective.
class Tape {
 public:
  // Adds to the adjoints at the beginning, stage and end of a step, as Stepper::Reverse takes them. The start
  // is a step of no length, with its end alone.
  using Seed = std::function<void(double begin, double end, std::array<Vector, 3>& adjoints)>;

  // As March, for steps that are not adapted. So many `states` may be kept. The arguments must last until
  // Backward.
  bool Forward(Stepper& stepper, std::span<const double> times, const StepControl& control, double states,
               const std::function<void()>& visit);
  // Once after each Forward.
  bool Backward(const Seed& seed);
  // The steps that were taken since Forward began.
  long steps_taken() const { return steps_taken_; }

 private:
  struct Checkpoint {
    size_t index;  // Of its time.
    Stepper::Position position;
  };
  struct Step {
    double end;
    State middle, last;
  };

  // From where the stepper stands at the last checkpoint to times_[end]: sets further ones, and records the
  // steps after the last.
  bool RecordUpTo(size_t end, const std::function<void()>& visit);

  Stepper* stepper_ = nullptr;
  std::span<const double> times_;
  const StepControl* control_ = nullptr;
  size_t capacity_ = 0;
  std::vector<Checkpoint> checkpoints_;
  std::vector<Step> steps_;  // Their room is used again.
  size_t recorded_ = 0;
  long steps_taken_ = 0;
};

}  // namespace matident
