#pragma once

#include "core/estimate/mcre/bar/relaxed_bar.h"
#include "core/estimate/mcre/latin.h"

namespace matident {

// LATIN's stages on a relaxed bar. The global one is a linear-quadratic control problem, which a Riccati
// sweep solves.
class BarStages final : public LatinStages {
 public:
  struct Task {
    double begin, step;
    Matrix probes;        // The channels from the gauges, times the roots of their weights.
    Matrix targets;       // Their values, likewise, with a column for each step.
    double error_weight;  // Of the mean squared error of the law.
    double force_weight;  // Of the square of an unknown force.
    double stress;        // What the indicator is relative to.
  };
  // Each has a column for each constant of the bar, and the steps follow each other in its rows.
  struct Fields {
    Matrix inputs, errors, misfits;  // The last two are times the roots of their weights.
  };

  // Both must outlive this.
  BarStages(RelaxedBar& bar, const Task& task);

  bool LocalStage(const Vector& inputs) override;
  std::optional<Global> GlobalStage(double tolerance) override;

  // Of the last global stage.
  const Fields& fields() const { return fields_; }

 private:
  RelaxedBar& bar_;
  const Task& task_;
  Riccati riccati_;
  std::vector<Riccati::Step> steps_;
  std::vector<RelaxedBar::Linear> linears_;
  Fields fields_;
};

}  // namespace matident
