// The sizes that an experiment's records show by themselves, without a model.
#pragma once

#include <optional>

#include "core/job/models/setup.h"
#include "core/job/procedures/reduction.h"

namespace matident {

struct RecordScales {
  // Of the mean stress over the mean strain. The modulus is its first secant.
  Reduction::Scales curve;
  double strain = 1;  // The largest.
  std::optional<double> poisson_ratio;
  // Any other quantity is about a product of their powers. A force is the modulus times the length squared.
  double force = 1, length = 1, angle = 1, time = 1;
};

// Nothing unless the records hold both a force or a stress, and a motion or a strain.
std::optional<RecordScales> ScalesOf(const ExperimentSetup& setup);

}  // namespace matident
