#pragma once

#include <functional>
#include <string>
#include <vector>

#include "core/base/parameter.h"
#include "core/estimate/residual_review.h"
#include "core/estimate/stop.h"

namespace matident {

struct Estimate {
  const Parameter* parameter;
  double value;
  double std_dev;
  bool determined;
  bool at_bound;
};

struct ChannelOutcome {
  std::string experiment;
  const Measure* measure;
  const Channel* channel;
  double noise;  // What each value's own spread was multiplied by.
  long downweighted;
  double scatter;  // Of the residuals, over their noise.
  ResidualSummary residuals;
};

// What an estimator found. It points into the parameters and experiments that the estimator was given.
struct Outcome {
  Stop stop = Stop::kIterationLimit;
  int iterations = 0;
  int model_runs = 0;
  double reduced_chi_square = 0;
  std::vector<Estimate> estimates;
  Matrix covariance, correlation;
  std::vector<ChannelOutcome> channels;
};

// `step` is the length of the next step, in standard deviations.
using ProgressCallback =
    std::function<void(int iteration, double step, const std::vector<Estimate>& estimates)>;

}  // namespace matident
