// Takes from a measure with model error, and from a dense stretch of a curve, the weight that comes from
// their mere number of values. docs/verdict.md has the rules.
#pragma once

#include <map>
#include <span>
#include <string>
#include <vector>

#include "core/estimate/outcome.h"
#include "core/job/run/job_fit.h"

namespace matident {

class Reweighting {
 public:
  // To the set-ups of all experiments.
  void Apply(std::vector<ExperimentSetup>& setups) const;
  // From a fit under the present weights. True if they have changed.
  bool Renew(JobFit& fit, const Outcome& outcome);
  // What it has done, in sentences.
  std::vector<std::string> Notes() const;

 private:
  using Place = std::pair<int, size_t>;  // An experiment and a measure.
  struct Change {
    std::string name;
    double weight = 1;
    std::vector<double> crowding;
  };

  bool RenewWeights(std::span<const Place> places, const Outcome& outcome);

  std::map<Place, Change> changes_;
};

}  // namespace matident
