#include "core/job/models/point/sizes.h"

#include <algorithm>

#include "core/base/error.h"
#include "core/job/procedures/procedure.h"

namespace matident {
namespace {

struct SizeOfSpecimen {
  const char* key;
  const char* quantity;  // That is divided by it.
  bool (v1::Specimen::*given)() const;
};

// The key of the first load or measure that needs the size, or nothing.
std::optional<std::string> FirstUseOf(const SizeOfSpecimen& size, const ResolvedExperiment& experiment) {
  if (!experiment.kind.homogeneous) return std::nullopt;
  for (int i = 0; i < experiment.given.load_size(); ++i) {
    if (QuantityOf(experiment.given.load(i)).key == size.quantity)
      return fmt::format("{}.load[{}]", experiment.key, i);
  }
  for (int i = 0; i < experiment.given.measure_size(); ++i) {
    if (QuantityOf(experiment.given.measure(i)).key == size.quantity) return MeasureKey(experiment.index, i);
  }
  return std::nullopt;
}

[[noreturn]] void RefuseUnusedSize(const SizeOfSpecimen& size, const std::string& parent) {
  RefuseKey(parent + "." + size.key, "no load and no measure is a '{}' that needs it. Remove it.",
            size.quantity);
}

void CheckSize(const ResolvedJob& job, const SizeOfSpecimen& size) {
  bool common_is_used = false;
  for (const ResolvedExperiment& experiment : job.experiments()) {
    // A procedure asks for what it needs, and a lab may state the rest with it.
    if (ProcedureOf(experiment.given) != nullptr) {
      common_is_used = true;
      continue;
    }
    const std::optional<std::string> use = FirstUseOf(size, experiment);
    const bool own = (experiment.given.specimen().*size.given)();
    if (use && !(experiment.specimen.*size.given)())
      RefuseKey(*use + "." + size.quantity, "needs the specimen's '{}'. Add that beside its 'test'.",
                size.key);
    if (own && !use) RefuseUnusedSize(size, experiment.key + ".specimen");
    common_is_used = common_is_used || (use && !own);
  }
  if ((job.kind().specimen(job.spec().model()).*size.given)() && !common_is_used)
    RefuseUnusedSize(size, job.kind().JobKey());
}

}  // namespace

void ValidateSizes(const ResolvedJob& job) {
  CheckSize(job, {"area", "force", &v1::Specimen::has_area});
  CheckSize(job, {"gauge_length", "displacement", &v1::Specimen::has_gauge_length});
}

}  // namespace matident
