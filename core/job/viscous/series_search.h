// A fit of a Prony series in which a term may vanish and come back. Each Gauss-Newton step is the exact
// non-negative least-squares solution for the terms, so moduli that enter linearly take one step.
#pragma once

#include "core/job/run/job_fit.h"
#include "core/optimize/box_minimum.h"

namespace matident {

// Whether it is the modulus of a term, its fraction of the whole, or the modulus that is left in the end.
bool IsWeightOfSeries(const ParameterInfo& info);

struct SeriesFit {
  std::vector<Parameter> parameters;  // With the values that were found.
  std::vector<int> free;
  double cost = 0;
  // The cost's change for steps of the free parameters, in multiples of `scales`. A logarithmic one changes
  // by its logarithm, unless it is a weight.
  Quadratic model;
  Vector scales, lower, upper;
  double count = 0;           // Of the measured values.
  double own_variance = 1;    // Of the records' own noise, in the units of the cost.
  std::vector<double> noise;  // What each channel was weighted by.

  double ValueAfter(const Vector& step, Index k) const;
};

// From the job's start values, and with the weights of `noise` unless that is empty. Nothing if the model has
// no solution there. Collective.
std::optional<SeriesFit> SearchSeries(const v1::JobSpec& spec, const JobData& data,
                                      const Communicator& communicator, const std::vector<double>& noise);

}  // namespace matident
