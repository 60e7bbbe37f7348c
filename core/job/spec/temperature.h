// What a job says of temperature. All values here are in kelvins, and the functions throw InputError.
#pragma once

#include <optional>
#include <string>

#include "core/job/spec/resolved_job.h"

namespace matident {

inline constexpr double kZeroCelsius = 273.15;

// Of a number with its unit, as in "23 °C". Nothing for any other text.
std::optional<double> ParseTemperature(const std::string& text);
// As in "23 °C".
std::string ShowTemperature(double temperature);

// Nothing if the experiment has no temperature, or a fixed one.
std::optional<ColumnName> TemperatureColumn(const v1::Experiment& experiment);

// Of the job's material, which is described by `law` without it.
TemperatureLaw TemperatureLawOf(const v1::JobSpec& spec, const LawInfo& law);

void ValidateTemperature(const ResolvedJob& job, const ResolvedExperiment& experiment);

}  // namespace matident
