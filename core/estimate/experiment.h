#pragma once

#include <functional>
#include <memory>
#include <span>
#include <string>
#include <vector>

#include "core/measure/measure.h"
#include "core/model/model.h"
#include "core/time/march.h"

namespace matident {

struct TimeOptions {
  double tolerance = 1e-3;
  double max_step = HUGE_VAL;
};

// A model with its measures, and the time steps that serve both.
class Experiment {
 public:
  // Gets what a measure selected of the outputs, at the time of one of its samples.
  using Visitor = std::function<void(size_t measure, size_t sample, const RowMatrix& selected)>;

  // Each measure has a sample. `memory` limits the bytes that are kept to repeat a run without solving.
  Experiment(std::string name, std::unique_ptr<Model> model, std::vector<std::unique_ptr<Measure>> measures,
             const TimeOptions& options, size_t memory);

  const std::string& name() const { return name_; }
  const std::vector<std::unique_ptr<Measure>>& measures() const { return measures_; }
  // How often the model was solved through the record, and the steps of the last time.
  int runs() const { return runs_; }
  size_t steps() const { return report_.times.size() - 1; }

  // Visits each sample of each measure. False if the model has no solution. Collective.
  // The first run chooses the steps, and later ones keep them so that their costs can be compared.
  bool Run(std::span<const double> parameters, std::span<const int> free, const Visitor& visit);
  // If the steps no longer suit the parameters of the last run, has the next run choose again and returns
  // true.
  bool ReviseSteps();

 private:
  struct Observation {
    size_t measure, sample;
    RowMatrix selected;
  };

  bool Solve(std::span<const double> parameters, std::span<const int> free, const Visitor& visit);
  void Observe(const Stepper& stepper, std::vector<size_t>& next_samples, const Visitor& visit);

  std::string name_;
  std::unique_ptr<Model> model_;
  std::vector<std::unique_ptr<Measure>> measures_;
  StepControl control_;
  Stepper stepper_;
  std::vector<double> plan_, steps_;
  MarchReport report_;
  bool steps_are_fresh_ = false;
  int runs_ = 0;

  size_t memory_;
  std::vector<double> kept_parameters_;  // Empty unless `kept_` holds a whole run.
  std::vector<int> kept_free_;
  std::vector<Observation> kept_;
  RowMatrix outputs_;
};

}  // namespace matident
