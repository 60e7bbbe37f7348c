#include "core/job/run/rough_setups.h"

#include "core/base/error.h"
#include "core/job/run/job_fit.h"

namespace matident {
namespace {

bool GainsByLinearElements(const ResolvedExperiment& experiment, const ExperimentSetup& setup) {
  // With fewer unknowns, linear elements are far off, and the runs are short anyway.
  constexpr int kLeastDofs = 3000;
  const auto* solid = std::get_if<ContinuumSetup>(&setup.model);
  if (solid == nullptr || solid->body.porous || !solid->surfaces.empty()) return false;
  const LawInfo& law = experiment.material.info;
  // Only a law with a history gets a warm start.
  if ((law.linear && !law.finite) || law.internals.empty() || solid->body.dof_count() < kLeastDofs)
    return false;
  const Body& body = solid->body;
  for (int c = 0; c < body.mesh->cells.size(); ++c) {
    const Shape& shape = *body.mesh->cells[c].shape;
    const bool locks = body.three_field ? shape.simplex() : body.kinematics != Kinematics::kPlaneStress;
    if (shape.order() == 1 || locks) return false;
  }
  return true;
}

}  // namespace

std::vector<ExperimentSetup> RoughSetups(const ResolvedJob& job, std::span<const ExperimentSetup> own,
                                         const JobData& data) {
  const auto gains = [&](int e) { return GainsByLinearElements(job.experiment(e), own[e]); };
  if (job.live() || job.fits_nodes() || !std::ranges::all_of(job.fitted(), gains)) return {};
  try {
    return SetUpExperiments(job, data, MeshLevel::kCorners);
  } catch (const InputError&) {
    // A sensor or a support may lie where the straightened mesh has nothing.
    return {};
  }
}

}  // namespace matident
