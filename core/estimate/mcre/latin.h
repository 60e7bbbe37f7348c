#pragma once

#include <optional>

#include "core/estimate/mcre/relaxed_bar.h"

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
  double least_relaxation = 0.1;  // Aitken's factor must not bring the iteration to a halt.
  // An unknown force that no channel shows, as in the last step, needs some cost too. This is its weight over
  // that of a measured one.
  double unknown_force_weight = 1e-12;
};

// Ladevèze's large time increment (LATIN) iteration on a relaxed bar, over its whole time at once. A local
// stage solves the law at each point and time. A global stage keeps the balance laws and minimises the cost,
// with the law's tangent as its search direction.
class Latin {
 public:
  struct Task {
    double begin, step;
    Matrix probes;        // The channels from the gauges, times the roots of their weights.
    Matrix targets;       // Their values, likewise, with a column for each step.
    double error_weight;  // Of the mean squared error of the law.
    double force_weight;  // What a measured force would have.
    double stress;        // What the indicator is relative to.
  };
  // Each has a column for each constant of the bar, and the steps follow each other in its rows.
  struct Fields {
    Matrix inputs, errors, misfits;  // The last two are times the roots of their weights.
  };

  explicit Latin(const LatinOptions& options) : options_(options) {}

  // Goes on from the last solution, carried to the bar's parameters by their `change`, or else from rest.
  // False if the indicator, which is the distance between the two stages' stresses, does not fall below
  // `tolerance`.
  bool Solve(RelaxedBar& bar, const Task& task, const Vector& change, double tolerance);
  void Forget() { fields_ = {}; }
  template <typename Archive>
  void Keep(Archive& archive) {
    archive(fields_.inputs, iterations_);
  }

  const Fields& fields() const { return fields_; }
  int iterations() const { return iterations_; }

 private:
  bool Iterate(RelaxedBar& bar, const Task& task, Vector inputs, double tolerance);

  LatinOptions options_;
  Riccati riccati_;
  std::vector<Riccati::Step> steps_;
  std::vector<RelaxedBar::Linear> linears_;
  Fields fields_;
  int iterations_ = 0;
};

}  // namespace matident
