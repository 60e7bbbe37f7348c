// The mistakes that the job and its files show without a trial.
#include <fmt/core.h>

#include <algorithm>

#include "core/base/robust.h"
#include "core/base/text.h"
#include "core/job/suspects/inquiry.h"
#include "core/job/verdict/grade.h"
#include "core/time/coarse_clock.h"

namespace matident {
namespace {

// A live job cannot spread out its rows, since it does not know how many more a tick will have.
void AskClocks(const Inquiry& inquiry, std::vector<Suspect>& suspects) {
  for (size_t e = 0; e < inquiry.fit().experiments().size(); ++e) {
    const auto& measures = inquiry.setup(e).measures;
    const auto sensor = std::ranges::find_if(measures, [](const MeasureSetup& measure) {
      return std::holds_alternative<SensorSetup>(measure) && RowsPerTick(TimesOf(measure)) > 0;
    });
    if (sensor == measures.end()) continue;
    std::vector<double> times = TimesOf(*sensor);
    const std::string data = ColumnName(std::get<SensorSetup>(*sensor).name).data;
    Mistake mistake{.cause = "coarse_clock", .best_grade = v1::GRADE_ROUGH};
    mistake.what = fmt::format(
        "The clock of {} is too coarse: about {:.2g} rows share each time stamp, and were taken for jumps.",
        data, RowsPerTick(times));
    SpreadStamps(times);
    mistake.settings = {Setting(ExperimentKey(inquiry.JobIndex(e)) + ".data." + data, "rate",
                                fmt::format("{:.5g}", 1 / UsualGap(times)))};
    mistake.mend = WriteSettings(mistake.settings);
    suspects.push_back(inquiry.Accuse(mistake));
  }
}

// A bound of the job's that holds a parameter back while the model misses the data. Where it holds the
// moduli, their unit is the likelier fault.
void AskBounds(const Inquiry& inquiry, std::vector<Suspect>& suspects) {
  const v1::JobSpec& spec = inquiry.fit().spec();
  if (MisfitsOf(spec, inquiry.outcome()).empty()) return;
  std::vector<std::string> held, moduli;
  long free_moduli = 0;
  for (const Estimate& estimate : inquiry.outcome().Scalars()) {
    const ParameterInfo& info = estimate.parameter->info;
    const auto given = spec.parameters().find(info.name);
    free_moduli += info.dimension == kStress ? 1 : 0;
    if (given == spec.parameters().end()) continue;
    const bool at_most = given->second.has_max() && estimate.value >= given->second.max();
    // A term that has shrunk to nothing is only not needed.
    const bool at_least = given->second.has_min() && estimate.value <= given->second.min() &&
                          estimate.textbook < std::abs(estimate.value);
    if (!at_most && !at_least) continue;
    held.push_back(info.name);
    if (info.dimension == kStress) moduli.push_back(info.name);
  }
  if (held.empty()) return;
  const bool unit = 2 * std::ssize(moduli) > free_moduli;
  Mistake mistake{.cause = unit ? "unit" : "bound", .best_grade = v1::GRADE_ROUGH};
  mistake.what = fmt::format("The job's bounds hold {} back.", Printable(Join(unit ? moduli : held), 200));
  if (unit)
    mistake.what +=
        " The stresses or the forces may be in another unit than the job takes them in, such as kPa for MPa.";
  mistake.mend = unit ? "State the columns' 'units' in their data, or widen the bounds." : "Widen them.";
  // A mistake that explains the pattern may have driven a parameter there.
  if (suspects.empty()) suspects.push_back(inquiry.Accuse(mistake));
}

}  // namespace

void AskJob(const Inquiry& inquiry, std::vector<Suspect>& suspects) {
  AskClocks(inquiry, suspects);
  AskBounds(inquiry, suspects);
}

}  // namespace matident
