#include "core/job/setup.h"

namespace matident {

ExperimentSetup SetUpExperiment(const v1::JobSpec& spec, int index, const JobData& data) {
  const ExperimentContext context(spec, index, data);
  ExperimentSetup setup{.name = ExperimentName(spec, index), .solid = {.body = context.body()}};
  SetUpBoundary(context, setup);
  SetUpMeasures(context, setup);
  return setup;
}

}  // namespace matident
