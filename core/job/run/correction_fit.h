#pragma once

#include <string>
#include <vector>

#include "core/job/run/estimation.h"

namespace matident {

// The clock offsets and the corrections of columns that a job wants fitted.
struct CorrectionFit {
  std::vector<std::string> names;
  std::vector<Dimension> dimensions;
  Vector values;
  Vector limits;  // Of one step. Nothing is known of one whose error bar is larger.
  Matrix covariance;
  Matrix slopes;  // Of the free parameters in the corrections.
  bool converged = true;
};

// Finds them together with the parameters, and puts them into `spec` as given. Collective. Throws InputError.
CorrectionFit FitCorrections(v1::JobSpec& spec, const JobData& data, Estimation& estimation);

// Their part in the error bars. They are widened as the noise has widened the others.
void AddCorrectionSource(CorrectionFit& corrections, Outcome& outcome);

// They follow the other parameters.
void AddCorrectionEstimates(const CorrectionFit& corrections, v1::Result& result);

}  // namespace matident
