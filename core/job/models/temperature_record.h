// An experiment's temperature from its data, in kelvins. The functions throw InputError.
#pragma once

#include "core/job/models/setup.h"

namespace matident {

// For an experiment that has one.
Signal TemperatureOf(const ExperimentContext& context);
// That of each row, for an experiment whose temperature is a column.
ColumnView TemperatureRows(const ExperimentContext& context, const ColumnName& column);

// That a shift law is not used near its pole, as far as the job gives its constants.
void CheckPole(const ExperimentContext& context, double coldest);

// Appends it to a model's `signals`, and returns its position there, or -1 if the experiment has none.
int AddTemperature(const ExperimentContext& context, std::vector<Signal>& signals, ExperimentSetup& setup);

}  // namespace matident
