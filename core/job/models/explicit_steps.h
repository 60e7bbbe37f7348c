// How a model steps that may do so explicitly. Its set-up has a function FastestRate.
#pragma once

#include <algorithm>

#include "core/base/robust.h"
#include "core/job/models/model_maker.h"

namespace matident {

// The shortest usual interval between the samples of the measures so far.
inline double SampleInterval(const ExperimentSetup& setup) {
  double interval = HUGE_VAL;
  for (const MeasureSetup& measure : setup.measures)
    interval = std::min(interval, UsualGap(TimesOf(measure)));
  return interval;
}

template <typename Setup>
bool StepsExplicitly(const ModelRequest& request) {
  // Of the fastest rate times the sampling interval. An explicit step is stable up to a product of 2.8, and
  // costs a fifth of an implicit one.
  constexpr double kStiff = 30;
  const v1::Integrator integrator = request.solver().integrator();
  if (integrator != v1::INTEGRATOR_UNSPECIFIED) return integrator == v1::INTEGRATOR_RUNGE_KUTTA;
  // How a live job steps must not depend on how much data has come.
  if (request.job.live()) return true;
  const double rate = FastestRate(std::get<Setup>(request.setup.model), ValuesOf(request.parameters));
  return !(rate * SampleInterval(request.setup) > kStiff);
}

// The error of an undamped swing adds up from cycle to cycle.
template <typename Setup>
double ToleranceOfSwings(const ModelRequest& request) {
  constexpr double kOfFourthOrder = 1e-6, kOfSecondOrder = 1e-4;
  return StepsExplicitly<Setup>(request) ? kOfFourthOrder : kOfSecondOrder;
}

}  // namespace matident
