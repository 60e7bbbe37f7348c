#pragma once

#include <algorithm>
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
  std::optional<double> movement;  // Under drift, in standard deviations.

  Estimate(const Parameter& of, double found, double deviation)
      : parameter(&of),
        value(found),
        std_dev(deviation),
        // The 95 % interval reaches less than 40 % of the parameter's size to either side.
        determined(deviation < 0.2 * std::max(std::abs(found), of.info.typical)),
        at_bound(found <= of.lower || found >= of.upper) {}
};

// One update of the recursive estimator.
struct Update {
  size_t experiment;
  double time;
  Vector values, std_devs;
  Vector innovations;  // For each channel, as in result.proto.
};

struct ChannelOutcome {
  std::string experiment;
  const Measure* measure;
  const Channel* channel;
  double noise;  // What each value's own spread was multiplied by.
  long downweighted;
  double scatter;  // Of the residuals, over their noise.
  ResidualSummary residuals;
  long set_aside = 0;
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
  std::vector<Update> history;
};

// As in service.proto.
struct Progress {
  int iteration = 0;
  double step = 0;
  std::optional<double> time;
  std::vector<Estimate> estimates;
};
using ProgressCallback = std::function<void(const Progress&)>;

}  // namespace matident
