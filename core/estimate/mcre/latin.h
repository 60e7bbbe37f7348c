// Ladevèze's large time increment (LATIN) iteration, which treats the whole record at once. A local stage
// solves the law at each point and time. A global stage keeps the balance laws and minimises the cost, with
// the law's tangent as its search direction. The indicator is the relative distance between the two.
#pragma once

#include <optional>
#include <vector>

#include "core/base/matrix.h"

namespace matident {

// Where no reason is given, a value is a choice within a wide range.
struct LatinOptions {
  // A few points on the border of the elastic range may keep changing sides, to no effect on the cost. So the
  // iteration also ends once the cost has varied by no more than `variation` over the last `iterations`, if
  // the indicator is within `indicator`.
  struct Plateau {
    double indicator;
    size_t iterations;
    double variation;
  };

  int max_iterations = 60;
  Plateau near_plateau{.indicator = 10, .iterations = 2, .variation = 0.01};  // Both are over the tolerance.
  Plateau long_plateau{.indicator = 1e-2, .iterations = 8, .variation = 1e-3};
  // Among kinks, the tangent promises more than a search finds. That ends once so many iterations together
  // have gained less than the tolerance.
  size_t creeping_iterations = 3;
  double least_relaxation = 0.1;  // Aitken's factor must not bring the iteration to a halt.
  // A search along the step takes a point that gains this fraction of what the tangent promises, and shortens
  // the step so many times at most.
  double sufficient_gain = 0.1;
  int max_shortenings = 8;
  // As in Levenberg and Marquardt's method, a step that had to be shortened makes the next one pay for its
  // length. The damping changes by this factor, and begins with the least.
  double least_damping = 2e-4, damping_factor = 5;
  // Under a smooth law, so many steps are first taken in full. That may raise the cost of a slender body a
  // thousandfold on the way to its minimum, where a search would creep.
  int full_steps = 8;
  size_t kept_indicators = 2000;
};

// What a bar or a solid gives the iteration.
class LatinStages {
 public:
  struct Global {
    Vector inputs;  // Of the next local stage.
    double cost, indicator;
    Vector gaps;  // Between the stresses of the two stages. They are needed only without a LocalCost.
  };

  virtual ~LatinStages() = default;

  // False where the law has no answer.
  virtual bool LocalStage(const Vector& inputs) = 0;
  // If the last local stage leads to balanced fields by itself, their cost.
  virtual std::optional<double> LocalCost() const { return std::nullopt; }
  // Whether that cost has no kinks.
  virtual bool IsSmooth() const { return false; }
  // Makes the global stage pay for its step, by this multiple of the step's elastic energy.
  virtual void SetDamping(double /*damping*/) {}
  // Nothing if its equations are singular.
  virtual std::optional<Global> GlobalStage(double tolerance) = 0;
};

class Latin {
 public:
  explicit Latin(const LatinOptions& options) : options_(options) {}

  // False if it stalls. Else the last two stages are the solution.
  bool Solve(LatinStages& stages, Vector inputs, double tolerance);

  // Over all calls. The indicators are those of the latest iterations.
  int iterations() const { return iterations_; }
  const std::vector<double>& indicators() const { return indicators_; }
  template <typename Archive>
  void Keep(Archive& archive) {
    archive(iterations_, indicators_);
  }

 private:
  // Three ways to step from one global stage to the next local one. The last two follow a local stage at
  // `inputs`.
  bool SolveByFullSteps(LatinStages& stages, Vector inputs, double tolerance);
  bool SolveBySearching(LatinStages& stages, Vector inputs, double tolerance);
  bool SolveByRelaxing(LatinStages& stages, Vector inputs, double tolerance);
  // Counts the iteration, and appends its cost to `costs`.
  std::optional<LatinStages::Global> GlobalStage(LatinStages& stages, double damping, double tolerance,
                                                 std::vector<double>& costs);
  bool HasEnded(const std::vector<double>& costs, double indicator, double tolerance) const;
  bool Creeps(const std::vector<double>& costs, double indicator, double tolerance) const;
  // Moves `inputs` toward those of `global` as far as lowers the `cost`, and ends with a local stage there.
  // It returns the fraction of the way, which is 0 if no step gains.
  double SearchAlong(LatinStages& stages, const LatinStages::Global& global, double cost,
                     Vector& inputs) const;
  double NextDamping(double damping, double length) const;

  LatinOptions options_;
  int iterations_ = 0;
  std::vector<double> indicators_;
};

}  // namespace matident
