// The times and temperatures that a job's fitted experiments cover.
#pragma once

#include "core/job/models/setup.h"

namespace matident {

// At the reference temperature.
struct TimeRange {
  double shortest = HUGE_VAL, longest = 0;

  double decades() const { return std::log10(longest / shortest); }
};

// The relaxation times that the records could show, under the shift that the law's `values` give.
TimeRange TimeRangeOf(const ResolvedJob& job, std::span<const ExperimentSetup> setups,
                      std::span<const double> values);

// Of each row, or the one that is fixed. Empty without any.
std::span<const double> TemperaturesOf(const ExperimentSetup& setup);
// Of all of them.
std::vector<double> FittedTemperatures(const ResolvedJob& job, std::span<const ExperimentSetup> setups);

// Null unless it is a table of moduli that has this one.
const ColumnView* ColumnOfModulus(const ExperimentSetup& setup, Modulus modulus);

}  // namespace matident
