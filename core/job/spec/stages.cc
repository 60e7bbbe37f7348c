#include "core/job/spec/stages.h"

#include <algorithm>

#include "core/base/error.h"
#include "core/base/text.h"
#include "core/job/spec/names.h"

namespace matident {
namespace {

std::vector<int> Choose(const google::protobuf::RepeatedPtrField<std::string>& chosen,
                        const std::vector<std::string>& names, const std::string& key, const char* what) {
  std::vector<int> positions;
  for (const std::string& name : chosen) {
    const auto found = std::ranges::find(names, name);
    if (found == names.end()) RefuseKey(key, "{} is not {}. {}", Quoted(name), what, Suggest(name, names));
    if (std::ranges::count(chosen, name) > 1) RefuseKey(key, "{} is named twice. Keep one.", Quoted(name));
    positions.push_back(static_cast<int>(found - names.begin()));
  }
  std::ranges::sort(positions);
  return positions;
}

}  // namespace

std::vector<StagePlan> PlanStages(const ResolvedJob& job, std::span<const Parameter> parameters) {
  const v1::JobSpec& spec = job.spec();
  const std::vector<int> free = FreeOf(parameters);
  if (spec.stages().empty()) return {{.free = free}};
  std::vector<std::string> free_names, experiment_names;
  for (const int i : free) free_names.push_back(parameters[i].info.name);
  for (const int e : job.fitted()) experiment_names.push_back(ExperimentName(spec, e));

  std::vector<StagePlan> plans;
  for (const v1::Stage& stage : spec.stages()) {
    const std::string key = fmt::format("stages[{}]", plans.size());
    StagePlan& plan = plans.emplace_back();
    if (stage.fit() != v1::PART_UNSPECIFIED) plan.part = stage.fit();
    if (plan.part != v1::PART_ALL && (job.kind().porous || job.kind().inertia))
      RefuseKey(key, "a mixture, a bar or a mechanism has no such parts. Name the stage's 'parameters'.");
    plan.experiments =
        Choose(stage.experiments(), experiment_names, key + ".experiments", "an experiment of the fit");
    if (plan.experiments.size() == experiment_names.size()) plan.experiments.clear();
    const std::vector<int> named =
        Choose(stage.parameters(), free_names, key + ".parameters", "a parameter with a start");
    for (int k = 0; k < std::ssize(free); ++k) {
      const bool belongs =
          plan.part == v1::PART_ALL || parameters[free[k]].info.viscous == (plan.part == v1::PART_OVERSTRESS);
      const bool is_named = std::ranges::count(named, k) > 0;
      if (is_named && !belongs)
        RefuseKey(key + ".parameters", "{} is no part of the {}. Remove it.", free_names[k],
                  EnumWord(plan.part));
      if (is_named || (belongs && named.empty())) plan.free.push_back(free[k]);
    }
    if (plan.free.empty())
      RefuseKey(key, "no parameter of the {} has a start. Give one a start, or remove the stage.",
                EnumWord(plan.part));
  }
  if (plans.back().part == v1::PART_EQUILIBRIUM || plans.back().free != free ||
      !plans.back().experiments.empty()) {
    RefuseKey("stages",
              "the last stage must fit all parameters to all data, or the error bars would be too small. Add "
              "the stage 'all'.");
  }
  return plans;
}

}  // namespace matident
