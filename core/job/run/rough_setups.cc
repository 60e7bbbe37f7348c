#include "core/job/run/rough_setups.h"

#include "core/base/error.h"
#include "core/job/models/model_maker.h"
#include "core/job/run/job_fit.h"

namespace matident {

std::vector<ExperimentSetup> RoughSetups(const ResolvedJob& job, std::span<const ExperimentSetup> own,
                                         const JobData& data) {
  const auto gains = [&](int e) { return MakerOf(job.kind()).starts_on_corners(job.experiment(e), own[e]); };
  if (job.live() || job.fits_nodes() || !std::ranges::all_of(job.fitted(), gains)) return {};
  try {
    return SetUpExperiments(job, data, MeshLevel::kCorners);
  } catch (const InputError&) {
    // A sensor or a support may lie where the straightened mesh has nothing.
    return {};
  }
}

}  // namespace matident
