#include "core/job/spec/weights.h"

#include <algorithm>

namespace matident {

bool IsWeightedByRule(const v1::Measure& measure) {
  const v1::NoiseRule rule = measure.noise().rule();
  return rule == v1::NOISE_RULE_HARTMANN_GILBERT || rule == v1::NOISE_RULE_MEAN_MAGNITUDE;
}

bool AllowsReweighting(const ResolvedJob& job) {
  // A paper's own weights stay, and so does a filter that forgets. mCRE weighs by the noise, and lets the law
  // yield.
  const auto has_papers_weights = [&](int e) {
    return std::ranges::any_of(job.experiment(e).given.measure(), IsWeightedByRule);
  };
  return job.method().runs_forward && !job.drifts() && std::ranges::none_of(job.fitted(), has_papers_weights);
}

}  // namespace matident
