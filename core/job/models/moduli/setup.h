#pragma once

#include "core/job/models/setup.h"

namespace matident {

// Where the clock of a table of moduli starts again with each sweep, a client counts its rows, and sends the
// clock under this name.
inline constexpr const char* kSweepTimeColumn = "sweep time";

// Gives each table of moduli the test that its columns' names show, if the job leaves that out, and the job
// the defaults that go with them.
void RestateModuli(v1::JobSpec& spec);

std::vector<MeasureRule> ModuliMeasures();
void SetUpModuli(const ExperimentContext& context, ExperimentSetup& setup);

}  // namespace matident
