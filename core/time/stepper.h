#pragma once

#include <algorithm>
#include <array>
#include <optional>
#include <span>

#include "core/time/system.h"

namespace matident {

// Takes a system through time, one step after another, with the sensitivities of the very steps it takes.
// All calls but the accessors are collective.
class Stepper {
 public:
  explicit Stepper(System& system) : system_(system), traits_(system.traits()) {}

  // Puts the loads of `time` on the system at rest. False if it has no solution.
  bool Start(double time, std::span<const double> parameters, std::span<const int> free);
  // Computes the step to `time`, and returns its estimated error in the units of strain(). Nothing if it has
  // no solution. Without `stages`, a system that has no history goes straight to the end.
  std::optional<double> Try(double time, bool stages = true);
  // Makes the end of the tried step the beginning of the next.
  void Accept();

  double time() const { return time_; }
  double end_time() const { return end_time_; }
  // At the beginning, the stage and the end of the tried step. After Start or Accept, only the first is
  // valid.
  const State& state(int node) const { return states_[node]; }
  // The largest strain so far, with the tried step.
  double strain() const { return std::max(peak_.strain, tried_peak_.strain); }

 private:
  // `state` comes with a guess of its unknowns.
  bool SolveStage(const Stage& stage, State& state);
  bool SolveValues(const Stage& stage, Vector& state);
  bool SolveSensitivities(const Stage& stage, State& state);
  bool Factorize(const Stage& stage, const Vector& state);

  System& system_;
  System::Traits traits_;
  int free_count_ = 0;
  double time_ = 0;
  double end_time_ = 0;
  std::array<State, 3> states_;
  State second_start_;
  Vector residual_;
  RowMatrix residual_derivative_;
  Balance peak_{}, tried_peak_{};
  std::optional<double> factorized_step_;  // Of a linear system.
};

}  // namespace matident
