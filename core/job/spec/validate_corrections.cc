#include "core/job/spec/validate_corrections.h"

#include <algorithm>

#include "core/base/error.h"
#include "core/base/text.h"
#include "core/job/spec/columns.h"
#include "core/job/spec/names.h"
#include "core/job/spec/validate.h"

namespace matident {
namespace {

// A number and frames take none of the keys of a column.
void ForbidColumnKeys(const KeyedSignal& keyed, const std::string& parent) {
  if (!NamesFrames(*keyed.signal)) return;
  std::vector<const google::protobuf::FieldDescriptor*> given;
  v1::Signal::GetReflection()->ListFields(*keyed.signal, &given);
  for (const auto* field : given) {
    if (field->number() >= v1::Signal::kOffsetFieldNumber)
      RefuseKey(fmt::format("{}.{}.{}", parent, keyed.key, field->name()),
                "is for a table's column. Remove it.");
  }
}

void CheckPreload(const ResolvedJob& job, const ResolvedExperiment& experiment, const ColumnUse& use,
                  const std::string& key) {
  if (!use.is_load()) RefuseKey(key, "belongs to the load. Move it there.");
  if (experiment.kind.inertia)
    RefuseKey(key, "a model with inertia starts from rest. Give the column an 'offset'.");
  const auto takes_it = [&](const Method& method) { return method.TakesPreload(experiment.given); };
  if (!takes_it(job.method()))
    RefuseKey(key,
              "this method does not take it. Methods that work here: {}. Under a linear law, an 'offset' "
              "does the same.",
              Join(MethodNames(takes_it)));
}

void CheckCorrection(const ResolvedJob& job, const ResolvedExperiment& experiment, const ColumnUse& use,
                     CorrectionKind kind) {
  const v1::JobSpec& spec = job.spec();
  const Columns& columns = experiment.columns;
  const v1::Correction& correction = *CorrectionOf(*use.signal, kind);
  const std::string key = use.key + "." + KeyOf(kind);
  if (const ColumnUse* first = columns.Giver(use.column(), kind); first != &use)
    RefuseKey(key, "{} corrects this column already, wherever the experiment uses it. Keep one of the two.",
              first->key);
  if (correction.role_case() == v1::Correction::ROLE_NOT_SET ||
      (correction.has_shown() && kind != CorrectionKind::kPreload))
    RefuseKey(key, "give a number, or 'fit'.");
  if (IsFitted(correction)) RequireFittedCorrections(job, experiment.given, key);
  if (spec.has_simulation() && !spec.simulation().plan() && !use.is_load())
    RefuseKey(key, "simulated files are plain, and this key would misread them. Remove it.");
  const double value = columns.ValueOf(use.column(), kind);
  if (kind == CorrectionKind::kGain) RequirePositive(true, value, key);
  if (kind == CorrectionKind::kPreload) CheckPreload(job, experiment, use, key);
  if (kind != CorrectionKind::kSlack && kind != CorrectionKind::kCompliance) return;
  if (!use.is_travel() || !experiment.kind.has_material)
    RefuseKey(key, "is for the displacement or the strain of a specimen. Remove it.");
  if (value < 0) RefuseKey(key, "must not be below 0, whichever way the load goes.");
  if (kind == CorrectionKind::kCompliance && !columns.PartnerOf(use.column()))
    RefuseKey(key, "needs a force or a stress from the same table, as a load or as a measure.");
}

void CheckInterval(const v1::Interval& interval, const std::string& key) {
  const bool named = interval.has_min() || interval.has_max();
  if (named != interval.ends().empty() || interval.ends_size() > 2)
    RefuseKey(key, "give both ends, as in [2, 5], or one value, or 'min' or 'max'.");
  const bool reversed = named ? interval.has_min() && interval.has_max() && interval.min() > interval.max()
                              : interval.ends(0) > *interval.ends().rbegin();
  if (reversed) RefuseKey(key, "give the lower end first.");
}

// `frames` says that one of the measures which they are for compares frames.
void CheckLeaveOut(const google::protobuf::RepeatedPtrField<v1::LeaveOut>& list, bool frames,
                   const std::string& parent) {
  for (int i = 0; const v1::LeaveOut& rows : list) {
    const std::string key = fmt::format("{}.leave_out[{}]", parent, i++);
    if (!rows.has_time() && !rows.has_strain() && !rows.has_value() && !rows.has_cycle())
      RefuseKey(key, "name the rows by time, strain, value or cycle.");
    if (rows.has_time()) CheckInterval(rows.time(), key + ".time");
    if (rows.has_strain()) CheckInterval(rows.strain(), key + ".strain");
    if (rows.has_value()) CheckInterval(rows.value(), key + ".value");
    if (rows.has_cycle()) CheckInterval(rows.cycle(), key + ".cycle");
    if (rows.has_value() && frames)
      RefuseKey(key + ".value", "frames have many values. Put this into the measure of a sensor.");
  }
}

void CheckLoadNoise(const ResolvedJob& job, const ResolvedExperiment& experiment) {
  const auto check = [&](const auto& load, const std::vector<KeyedSignal>& signals, const char* list, int i) {
    if (!load.has_noise()) return;
    const std::string key = fmt::format("{}.{}[{}].noise", experiment.key, list, i);
    if (job.fits_nodes() && job.method().runs_forward)
      RefuseKey(key, "the band of a field on nodes takes the loads as exact. Remove it.");
    if (std::ranges::none_of(signals, [](const KeyedSignal& keyed) { return keyed.signal->has_column(); }))
      RefuseKey(key, "needs a measured load. Name a column, or remove the key.");
    RequirePositive(true, load.noise(), key);
  };
  for (int i = 0; const v1::Boundary& boundary : experiment.given.boundary())
    check(boundary, SignalsOf(boundary), "boundary", i++);
  for (int i = 0; const v1::Load& load : experiment.given.load())
    check(load, {QuantityOf(load)}, "load", i++);
}

}  // namespace

void RequireFittedCorrections(const ResolvedJob& job, const v1::Experiment& experiment,
                              const std::string& key) {
  if (job.method().runs_forward && !job.fits_nodes() && !experiment.validation() &&
      !job.spec().has_simulation())
    return;
  RefuseKey(key,
            "is not fitted under mCRE, with a field on nodes, for validation or in a plan. Give the number "
            "that a plain fit finds.");
}

void ValidateCorrections(const ResolvedJob& job, const ResolvedExperiment& resolved) {
  const v1::Experiment& experiment = resolved.given;
  const std::string& key = resolved.key;
  CheckLoadNoise(job, resolved);
  for (int i = 0; i < experiment.boundary_size(); ++i) {
    for (const KeyedSignal& keyed : SignalsOf(experiment.boundary(i)))
      ForbidColumnKeys(keyed, fmt::format("{}.boundary[{}]", key, i));
  }
  for (int i = 0; i < experiment.load_size(); ++i)
    ForbidColumnKeys(QuantityOf(experiment.load(i)), fmt::format("{}.load[{}]", key, i));

  bool any_frames = false;
  for (int m = 0; const v1::Measure& measure : experiment.measure()) {
    const std::string own = MeasureKey(resolved.index, m++);
    const bool frames = NamesFrames(*QuantityOf(measure).signal);
    any_frames = any_frames || frames;
    ForbidColumnKeys(QuantityOf(measure), own);
    RequirePositive(measure.has_weight(), measure.weight(), own + ".weight");
    CheckLeaveOut(measure.leave_out(), frames, own);
    if (measure.noise().rule() == v1::NOISE_RULE_RELATIVE && (frames || !job.method().runs_forward))
      RefuseKey(
          own + ".noise",
          "relative residuals are for a table's column, under another method than mCRE. Remove the key.");
  }
  RequirePositive(experiment.has_weight(), experiment.weight(), key + ".weight");
  CheckLeaveOut(experiment.leave_out(), any_frames, key);

  for (const ColumnUse& use : resolved.columns.uses()) {
    if (!use.is_load() && use.signal->interpolation() != v1::INTERPOLATION_UNSPECIFIED)
      RefuseKey(use.key + ".interpolation", "is for a load. Remove it.");
    if (!use.is_load() && use.signal->spikes() != v1::SPIKES_UNSPECIFIED)
      RefuseKey(use.key + ".spikes", "is for a load. Remove it.");
    for (const CorrectionKind kind : kCorrectionKinds) {
      if (CorrectionOf(*use.signal, kind) != nullptr) CheckCorrection(job, resolved, use, kind);
    }
  }
}

}  // namespace matident
