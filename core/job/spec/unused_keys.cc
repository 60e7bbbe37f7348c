#include "core/job/spec/unused_keys.h"

#include <fmt/core.h>

#include <algorithm>

#include "core/job/spec/weights.h"

namespace matident {
namespace {

// Then its response is exact at any time, whatever the steps.
bool IsLinearAndElastic(const ResolvedExperiment& experiment) {
  const LawInfo& law = experiment.material.info;
  const bool law_remembers = law.viscous() || !law.internals.empty();
  const bool has_linear_law = experiment.kind.has_material && !law.finite && !law.opaque && !law_remembers;
  const bool has_contact = std::ranges::any_of(experiment.given.boundary(), &v1::Boundary::has_tool);
  return has_linear_law && !experiment.kind.porous && !has_contact;
}

}  // namespace

std::vector<std::string> UnusedKeys(const ResolvedJob& job) {
  std::vector<std::string> unused;
  const auto add = [&](const std::string& key, const char* reason) {
    unused.push_back(fmt::format("{} has no effect, since {}.", key, reason));
  };
  const v1::Solver& solver = job.spec().solver();
  if (std::ranges::all_of(job.experiments(), IsLinearAndElastic)) {
    constexpr const char* kReason = "the time steps of a linear elastic model have no error";
    if (solver.has_time_tolerance()) add("solver.time_tolerance", kReason);
    if (solver.integrator() != v1::INTEGRATOR_UNSPECIFIED) add("solver.integrator", kReason);
  }
  if (solver.reweight() && !AllowsReweighting(job))
    add("solver.reweight", "the weights stay under mCRE, a filter that forgets, and a rule that sets them");
  for (const ResolvedExperiment& experiment : job.experiments()) {
    if (experiment.given.validation() && experiment.given.has_weight())
      add(experiment.key + ".weight", "that experiment is kept out of the fit");
  }
  return unused;
}

}  // namespace matident
