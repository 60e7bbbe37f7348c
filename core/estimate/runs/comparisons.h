#pragma once

#include "core/estimate/runs/experiment.h"

namespace matident {

// Does what Experiment::Comparing does, in the same order, but gathers a few frames and compares them on all
// threads. The arguments must outlive it.
class Comparisons {
 public:
  Comparisons(Experiment& experiment, size_t first_channel, std::span<const Weight> weights,
              const Experiment::ResidualVisitor& visit);

  void Add(size_t measure, size_t sample, const RowMatrix& selected);
  // After the last of those.
  void Finish();

 private:
  Experiment& experiment_;
  size_t first_channel_;
  std::span<const Weight> weights_;
  const Experiment::ResidualVisitor& visit_;
  Experiment::Visitor at_once_;  // Null if it gathers.
  std::vector<Observation> waiting_;
  size_t waiting_frames_ = 0;
  std::vector<std::vector<Residuals>> slots_;
};

}  // namespace matident
