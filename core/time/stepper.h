#pragma once

#include <algorithm>
#include <array>
#include <functional>
#include <optional>
#include <span>
#include <vector>

#include "core/base/archive.h"
#include "core/time/sdirk.h"
#include "core/time/system.h"

namespace matident {

// Takes a system through time, one step after another, with the sensitivities of the very steps it takes.
// All calls but the accessors are collective.
class Stepper {
 public:
  // All that the stepper needs to go on from one time.
  struct Position {
    double time = 0;
    State state;
    State rate;  // Of the unknowns, for the next first guess. Backward Euler keeps that of all values.
    std::array<State, 2> misses;  // The errors of the linear predictors in each stage.
    double stage_length = 0;
    Balance peak;
    std::array<double, 2> output_peaks{};

    template <typename Archive>
    void Keep(Archive& archive) {
      archive(time, state, rate, misses, stage_length, peak.force, peak.strain, output_peaks);
    }
  };

  // A nonlinear system keeps its factorisation over many stages, and corrects values and sensitivities with
  // it until their relative errors are below these.
  struct Tolerances {
    // The residual's lets costs be compared near a minimum. The sensitivity's is far inside an error bar's
    // digits.
    double residual = 1e-8;
    double sensitivity = 1e-4;
    // Whether it also tries the factorisation of a step of another length. That is faster, and leaves errors
    // that are nearer to these tolerances.
    bool any_step = false;
  };

  // What a step's accuracy is judged by.
  struct Errors {
    double history = 0;  // The error of the internal variables, in the units of strain().
    double bend = 0;     // How far the outputs depart from a straight line, over their largest size so far.
    double stride = 0;   // The change of the strain.
  };

  explicit Stepper(System& system, Scheme scheme = Scheme::kSdirk)
      : system_(system),
        traits_(system.traits()),
        scheme_(traits_.own_scheme ? Scheme::kOwn : scheme),
        start_step_(scheme_ == Scheme::kRelaxed ? kForever : 0) {}

  Scheme scheme() const { return scheme_; }
  // From now on the first loads have acted for ever.
  void StartRelaxed() { start_step_ = kForever; }

  // They hold for the steps that follow.
  void SetParameters(std::span<const double> values, std::span<const int> free);
  // The sensitivities are those along the columns of `mix`, which has a row for each of `free`.
  void SetParameters(std::span<const double> values, std::span<const int> free, const Matrix& mix);
  int directions() const { return free_count_; }
  const System::Traits& traits() const { return traits_; }
  const Tolerances& tolerances() const { return tolerances_; }
  void SetTolerances(const Tolerances& tolerances) { tolerances_ = tolerances; }
  // Whether the tolerances matter.
  bool Iterates() const { return !traits_.linear && !traits_.small; }
  // Is called before each step is tried or transposed, and before the start, which is a step of no length. It
  // may change the system for that step, and says whether it has.
  using Disturbance = std::function<bool(double begin, double end)>;
  void SetDisturbance(Disturbance disturbance) { disturbance_ = std::move(disturbance); }

  // What lasts from step to step beside the position, for a caller that will put a position back. The
  // parameters must be set before, and again after.
  void Keep(Archive& archive);
  // Puts the loads of `time` on the system at rest. False if it has no solution.
  bool Start(double time);
  // Computes the step to `time`. Nothing if it has no solution. Without `stages`, a system that has no
  // history goes straight to the end.
  std::optional<Errors> Try(double time, bool stages = true);
  bool TakesTwoStages(bool stages) const { return scheme_ == Scheme::kSdirk && (traits_.history || stages); }
  // Makes the end of the tried step the beginning of the next.
  void Accept();
  // The next step turns a load around, so the last one may be no guide to it.
  void DoubtPredictor() { doubts_predictor_ = true; }

  // The transpose of a step that was taken. `states` and `adjoints` are at its beginning, stage and end. The
  // adjoint of the stage may be empty, as may the first, which this adds to. A step of one stage has no state
  // there.
  bool Reverse(double begin, double end, const std::array<const State*, 3>& states,
               std::array<Vector, 3>& adjoints);
  // That of Start.
  bool ReverseStart(double time, const State& state, const Vector& adjoint);

  // A caller may keep it and put it back, or shift its state.
  Position& position() { return position_; }
  double time() const { return position_.time; }
  double end_time() const { return end_time_; }
  // At the beginning, the stage and the end of the tried step. After Start or Accept, only the first is
  // valid.
  const State& state(int node) const { return node == 0 ? position_.state : node == 1 ? middle_ : end_; }
  // The largest strain so far, with the tried step.
  double strain() const { return tried_peak_.strain; }

 private:
  // A nonlinear system keeps a factorisation for a step whose length differs by less than this fraction. The
  // iteration makes up for that, so it is a choice of speed.
  static constexpr double kSimilarStep = 0.05;

  // Where the factorisation that is kept was taken.
  struct Origin {
    std::vector<double> parameters;
    State start;
    Vector state;
    bool careful = false;
  };

  void Reset();
  // They leave in `change_` the difference of the end from a straight line, and return false without a
  // solution.
  bool TrySdirk();
  bool TryOneStage();
  bool TryOwn();
  bool TransposeStage(const Stage& stage, const Vector& state, const Vector& adjoint, Vector& start);
  void ApplyDisturbance(double begin, double end) {
    may_move_unloaded_ = (disturbance_ && disturbance_(begin, end)) || traits_.inertia;
  }
  // Extrapolates the unknowns over the time `step`, as a first guess.
  void Predict(double step, State& state) const;
  // `state` comes with a guess of its unknowns.
  bool SolveStage(const Stage& stage, State& state);
  bool SolveFromGuess(const Stage& stage, State& state, size_t index);
  void CheckPredictor();
  // The relative size of the residual, which is infinite if there is none. It also gives the `peak` with this
  // state. `solved` is for a linear system after its one solve.
  double ErrorAt(const Stage& stage, Vector& state, bool solved, Balance& peak);
  bool SolveValues(const Stage& stage, Vector& state, bool careful);
  bool SolveSensitivities(const Stage& stage, State& state);
  bool Factorize(const Stage& stage, const Vector& state, bool careful, bool transposed = false);
  bool HasFactorFor(const Stage& stage, double tolerance, bool transposed = false) const;
  bool MayIterateOnFactor(const Stage& stage) const;
  double SquaredNorm(const Vector& unknowns) const;

  System& system_;
  System::Traits traits_;
  Scheme scheme_;
  double start_step_;
  int free_count_ = 0;
  Tolerances tolerances_;
  Disturbance disturbance_;
  bool may_move_unloaded_ = false;  // Something but the loads may move the system in this step.
  double contraction_ = 0;          // Of the error in an iteration with the present factorisation.
  Position position_;
  double end_time_ = 0;
  double tried_length_ = 0;  // Of a stage.
  State middle_, second_start_, end_;
  State tried_rate_;
  std::array<State, 2> tried_misses_;
  Vector residual_, newton_step_, change_, multipliers_, pulled_;
  bool doubts_predictor_ = false;
  RowMatrix residual_derivative_;
  Balance tried_peak_;
  std::array<double, 2> tried_output_peaks_{};
  double tangent_error_ = 0;  // Of the factorised one, where it was taken.
  std::optional<double> factorized_step_;
  std::vector<double> parameters_;
  Origin origin_;
  bool transposed_ = false;
  bool careful_ = false;  // The last stage took a fresh, accurate factorisation in each iteration.
};

}  // namespace matident
