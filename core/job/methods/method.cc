#include "core/job/methods/method.h"

#include <algorithm>
#include <array>

#include "core/base/error.h"
#include "core/base/text.h"
#include "core/job/spec/resolved_job.h"
#include "core/job/spec/weights.h"

namespace matident {
namespace {

constexpr std::array kMethodRecords = {LeastSquaresMethod, RecursiveMethod, AdjointMethod, IntegralMethod,
                                       McreMethod};
static_assert(kMethodRecords.size() == v1::Method_MAX, "Each method of job.proto needs its record.");

const Method* FindMethod(v1::Method id) {
  if (id == v1::METHOD_UNSPECIFIED) return &LeastSquaresMethod();
  const auto found = std::ranges::find_if(Methods(), [&](const Method* method) { return method->id == id; });
  return found == Methods().end() ? nullptr : *found;
}

// The keys that a method may refuse, each as Method::keys has it and with its place in the job.
std::vector<std::pair<std::string, std::string>> KeysForMethods(const v1::JobSpec& spec) {
  std::vector<std::pair<std::string, std::string>> keys;
  for (const std::string& name : GivenKeys(spec.solver())) {
    // One start is what each method makes.
    if (name != "starts" || spec.solver().starts() > 1) keys.emplace_back("solver." + name, "solver." + name);
  }
  if (!spec.stages().empty()) keys.emplace_back("stages", "stages");
  for (int e = 0; e < spec.experiments_size(); ++e) {
    for (int b = 0; b < spec.experiments(e).boundary_size(); ++b) {
      if (spec.experiments(e).boundary(b).unknown())
        keys.emplace_back("boundary.unknown", fmt::format("{}.boundary[{}].unknown", ExperimentKey(e), b));
    }
  }
  return keys;
}

void CheckMethodKeys(const ResolvedJob& job) {
  for (const auto& entry : KeysForMethods(job.spec())) {
    const auto takes = [&](const Method& method) { return std::ranges::count(method.keys, entry.first) > 0; };
    const std::vector<std::string> takers = MethodNames(takes);
    if (!takers.empty() && !takes(job.method()))
      RefuseKey(entry.second, "needs 'method: {}'.", Join(takers, "' or '"));
  }
}

void CheckMethodModels(const ResolvedJob& job) {
  const auto fits_all = [&](const Method& method) {
    return std::ranges::all_of(job.fitted(), [&](int e) { return method.Fits(job.experiment(e)); });
  };
  if (job.spec().has_simulation() || fits_all(job.method())) return;
  std::vector<std::string> nouns;
  for (const ModelKind* kind : ModelKinds()) {
    if (kind->SupportBy(job.method().models) == Support::kYes) nouns.push_back(kind->noun);
  }
  RefuseKey("method", "{} is for {}. Methods that work here: {}.", job.method().Name(),
            Enumerate(nouns, "or"), Join(MethodNames(fits_all)));
}

void CheckNoiseRules(const ResolvedJob& job) {
  if (!job.method().needs_noise) return;
  for (int e = 0; e < job.spec().experiments_size(); ++e) {
    for (int m = 0; m < job.spec().experiments(e).measure_size(); ++m) {
      if (!IsWeightedByRule(job.spec().experiments(e).measure(m))) continue;
      RefuseKey(MeasureKey(e, m) + ".noise",
                "needs 'method: {}'. This one weighs by the noise: give a number, or remove the key.",
                Join(MethodNames([](const Method& method) { return !method.needs_noise; }), "' or '"));
    }
  }
}

}  // namespace

std::string Method::Name() const { return EnumWord(static_cast<v1::Method>(id)); }

bool Method::Fits(const ResolvedExperiment& experiment) const {
  return experiment.kind.SupportBy(models) == Support::kYes;
}

bool Method::TakesPreload(const v1::Experiment& experiment) const {
  if (preloads == Preloads::kWithAbsoluteMeasures)
    return std::ranges::none_of(experiment.measure(), CountsFromPreload);
  return preloads == Preloads::kAll;
}

const std::vector<const Method*>& Methods() {
  static const std::vector<const Method*> methods = [] {
    std::vector<const Method*> records;
    for (const auto record : kMethodRecords) records.push_back(&record());
    return records;
  }();
  return methods;
}

const Method& MethodFor(v1::Method id) {
  const Method* method = FindMethod(id);
  if (method == nullptr) RefuseKey("method", "{} is not a known choice.", static_cast<int>(id));
  return *method;
}

std::string MethodHelp() {
  std::vector<std::string> parts;
  for (const Method* method : Methods()) parts.push_back(method->Name() + " for " + method->purpose);
  return Join(parts, "; ");
}

std::string MethodTitle(v1::Method id) {
  const Method* method = FindMethod(id);
  if (method == nullptr) return "the method " + EnumWord(id);
  return method->title;
}

std::vector<std::string> MethodNames(const std::function<bool(const Method&)>& test) {
  std::vector<std::string> names;
  for (const Method* method : Methods()) {
    if (!test || test(*method)) names.push_back(method->Name());
  }
  return names;
}

void ValidateMethod(const ResolvedJob& job) {
  CheckMethodKeys(job);
  CheckMethodModels(job);
  CheckNoiseRules(job);
  job.method().check(job);
}

}  // namespace matident
