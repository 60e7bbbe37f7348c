#pragma once

#include <functional>

#include "core/estimate/runs/experiment.h"
#include "core/job/models/setup.h"
#include "core/petsc/communicator.h"

namespace matident {

// What the measures of one experiment would record, at the times and points of their data. Data that came
// empty gets times and points of our choosing. Throws InputError.
class SimulatedExperiment {
 public:
  // A measure's stand-in data, whose values are all 1 so that none is left out, and what the model gave.
  struct Target {
    ColumnName name{""};
    std::vector<double> times, ones;
    std::deque<Frame> frames;
    std::vector<std::vector<std::vector<double>>>
        values;                                // [frame, or 0 for a sensor][component][point or row]
    std::vector<std::vector<double>> spreads;  // [frame, or 0][point or row], if each has its own noise.
    double factor = 1;                         // From the file's numbers to the model's.
    double rest = 0;
    size_t next = 0;

    double Peak() const;
  };

  SimulatedExperiment(const ResolvedJob& job, int index, const JobData& data);

  // `pause` sees the experiment at each frame, or else at ten times. Collective.
  void Run(std::span<const Parameter> parameters, const Communicator& communicator,
           const std::function<void(Experiment&)>& pause = {});

  const ExperimentContext& context() const { return context_; }
  // It points to the stand-in data.
  const ExperimentSetup& setup() const { return setup_; }
  std::deque<Target>& targets() { return targets_; }
  bool chose_times() const { return chose_times_; }

 private:
  std::vector<double> EvenTimes(uint32_t usual_count);
  void Blank(SensorSetup& sensor, Target& target);
  void Blank(DicSetup& dic, Target& target);
  std::vector<double> FieldTimes(const Experiment& experiment) const;

  ResolvedJob job_;
  int index_;
  ExperimentContext context_;
  ExperimentSetup setup_;
  std::deque<Target> targets_;
  bool chose_times_ = false;
};

// One for each of the job's, not yet run.
std::deque<SimulatedExperiment> SimulatedExperiments(const ResolvedJob& job, const JobData& data);

}  // namespace matident
