#include "core/job/spec/validate_source.h"

#include <algorithm>

#include "core/base/error.h"
#include "core/base/text.h"
#include "core/formula/formula.h"
#include "core/job/spec/names.h"
#include "core/job/spec/validate.h"
#include "core/job/spec/validate_corrections.h"

namespace matident {
namespace {

// Refuses the first of these keys that the source has.
void ForbidKeys(const v1::DataSource& source, std::string_view names, const std::string& key,
                const char* reason) {
  for (const std::string& name : GivenKeys(source)) {
    if (std::ranges::count(Split(names, ' '), name) > 0) RefuseKey(key + "." + name, "{}", reason);
  }
}

void CheckFrameKeys(const v1::DataSource& source, const std::string& key) {
  RequirePositive(source.has_pixel_size(), source.pixel_size(), key + ".pixel_size");
  const v1::Quality& quality = source.quality();
  if (source.has_quality() &&
      (quality.column().empty() ||
       !(quality.has_min() || quality.has_max() || quality.weight() != v1::QUALITY_WEIGHT_UNSPECIFIED)))
    RefuseKey(key + ".quality", "name its 'column', and give 'min', 'max' or 'weight'.");
  const v1::Align& align = source.align();
  if (source.has_align() && align.markers().empty() == (align.by() == v1::ALIGN_BY_UNSPECIFIED))
    RefuseKey(key + ".align", "give either 'by: outline' or 'markers'.");
  if (align.has_angle() && !align.markers().empty())
    RefuseKey(key + ".align.angle", "the markers give the angle. Remove it.");
  for (const v1::Marker& marker : align.markers()) {
    if (std::min(marker.dic_size(), marker.mesh_size()) < 2 ||
        std::max(marker.dic_size(), marker.mesh_size()) > 3)
      RefuseKey(key + ".align", "give each marker as {{dic: [x, y], mesh: [x, y]}}, or with z too.");
  }
  if (!source.has_times() && (source.has_rate() || source.has_time()))
    ForbidKeys(source, "zero", key, "is for times from a file. Remove it.");
}

void CheckFittedClock(const ResolvedJob& job, const v1::Experiment& experiment, const std::string& name,
                      const std::string& key) {
  if (!LoadColumns(experiment, name).empty())
    RefuseKey(key, "the load sets the experiment's clock. Fit the offset of the other data instead.");
  if (std::ranges::count(experiment.boundary(), name, &v1::Boundary::follow) > 0)
    RefuseKey(key,
              "the frames that a boundary follows set the experiment's clock. Fit the offset of the other "
              "data instead.");
  RequireFittedCorrections(job, experiment, key);
}

}  // namespace

void ValidateSource(const ResolvedJob& job, int index, const std::string& name) {
  const v1::JobSpec& spec = job.spec();
  const v1::Experiment& experiment = spec.experiments(index);
  const v1::DataSource& source = experiment.data().at(name);
  const std::string key = ExperimentKey(index) + ".data." + name;
  CheckName(name, "./", key);
  if (name.empty() || name == "mesh")
    RefuseKey(key, "{} cannot name data. Choose another name.", Quoted(name));
  if (source.kind_case() == v1::DataSource::KIND_NOT_SET)
    RefuseKey(key, "give a file name, or 'frames' for DIC.");
  if (source.has_table() && (source.has_times() || source.has_time()))
    RefuseKey(key, "'times' and 'time' are for frames. A table has its own time column.");
  if (source.has_frames()) {
    CheckFrameKeys(source, key);
    ForbidKeys(source, "join_blocks append waveform", key, "is for a table. Remove it.");
  } else {
    ForbidKeys(source, "positions reference quality pixel_size y_axis align flip", key,
               "is for frames. Remove it.");
  }
  if (source.has_rate()) ForbidKeys(source, "zero join_blocks", key, "is for times from a file. Remove it.");
  RequirePositive(source.has_rate(), source.rate(), key + ".rate");
  RequirePositive(source.has_thin(), source.thin(), key + ".thin");
  RequirePositive(source.has_block(), source.block(), key + ".block");
  if (!source.window().empty() && (source.window_size() != 2 || source.window(0) > source.window(1)))
    RefuseKey(key + ".window", "give the first and the last time, as in [0, 60].");
  if (source.has_clock_offset() && source.clock_offset().role_case() == v1::ClockOffset::ROLE_NOT_SET)
    RefuseKey(key + ".clock_offset", "give a number, or 'fit'.");
  if (FitsClock(source)) CheckFittedClock(job, experiment, name, key + ".clock_offset");
  if (spec.has_simulation() && !spec.simulation().plan())
    ForbidKeys(source,
               "rate sheet block units zero positions reference quality clock_offset pixel_size y_axis align "
               "flip append compute waveform",
               key, "simulated files are plain, and this key would misread them. Remove it.");

  const std::vector<std::string_view> names =
      Split(source.has_frames() ? "time x y z ux uy uz id" : "time", ' ');
  const std::vector<std::string> roles(names.begin(), names.end());
  for (const auto& [role, column] : source.columns()) {
    if (std::ranges::count(roles, role) == 0)
      RefuseKey(fmt::format("{}.columns.{}", key, role), "{} is not the role of a column. {}", Quoted(role),
                Suggest(role, roles));
  }
  for (const auto& [column, formula] : source.compute())
    Formula(formula, fmt::format("{}.compute.{}", key, column)).variables();
  for (const auto& [column, unit] : source.units()) {
    if (!ParseUnit(unit) && !IsPixelUnit(unit))
      RefuseKey(fmt::format("{}.units.{}", key, column),
                "{} is not a known unit. Write it like kN, mm or N/mm^2.", Quoted(unit));
  }
}

}  // namespace matident
