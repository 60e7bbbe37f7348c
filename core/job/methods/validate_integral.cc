#include "core/job/methods/validate_integral.h"

#include <algorithm>

#include "core/base/error.h"
#include "core/job/spec/names.h"
#include "core/job/spec/validate.h"
#include "core/job/spec/validate_experiment.h"

namespace matident {
namespace {

void CheckLoadNoise(const v1::JobSpec& spec, int e) {
  const auto check = [&](const auto& load, const std::vector<KeyedSignal>& signals, const char* list, int i) {
    if (!load.has_noise()) return;
    const std::string key = fmt::format("{}.{}[{}].noise", ExperimentKey(e), list, i);
    if (FitsNodes(spec) && MethodOf(spec) != v1::METHOD_MCRE)
      RefuseKey(key, "the band of a field on nodes takes the loads as exact. Remove it.");
    if (std::ranges::none_of(signals, [](const KeyedSignal& keyed) { return keyed.signal->has_column(); }))
      RefuseKey(key, "needs a measured load. Name a column, or remove the key.");
    RequirePositive(true, load.noise(), key);
  };
  for (int i = 0; const v1::Boundary& boundary : spec.experiments(e).boundary())
    check(boundary, SignalsOf(boundary), "boundary", i++);
  for (int i = 0; const v1::Load& load : spec.experiments(e).load())
    check(load, {QuantityOf(load)}, "load", i++);
}

}  // namespace

void ValidateIntegral(const v1::JobSpec& spec, std::span<const Parameter> parameters) {
  const bool integral = MethodOf(spec) == v1::METHOD_INTEGRAL;
  const auto check = [&](const auto& levels, const std::string& key) {
    if (!levels.empty() && !integral) RefuseKey(key, "needs 'method: integral'.");
    for (const auto& [name, level] : levels) RequirePositive(true, level, fmt::format("{}.{}", key, name));
  };
  check(spec.solver().equation_noise(), "solver.equation_noise");
  check(spec.solver().initial_noise(), "solver.initial_noise");
  for (int e = 0; e < spec.experiments_size(); ++e) CheckLoadNoise(spec, e);
  if (!integral || spec.has_simulation()) return;

  for (const int e : FittedExperiments(spec)) {
    if (spec.model().has_bar() || (HasMesh(spec, e) && !spec.model().has_mixture()))
      RefuseKey("method",
                "integral is for mixtures, mechanisms and homogeneous tests. Methods that work here: "
                "least_squares, recursive, adjoint.");
  }
  for (const Parameter& p : parameters) {
    if (p.varies >= 0 && spec.solver().has_drift())
      RefuseKey("solver.drift", "a field cannot vary in time as well. Remove one of them.");
  }
}

}  // namespace matident
