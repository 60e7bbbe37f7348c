#include "core/job/spec/resolved_job.h"

#include <algorithm>

#include "core/job/models/moduli/setup.h"
#include "core/job/procedures/procedure.h"
#include "core/job/spec/parameters.h"
#include "core/job/spec/series.h"

namespace matident {
namespace {

// Whether its loads, its weights or the rows that it leaves out depend on rows that are still to come.
bool LooksAhead(const v1::JobSpec& spec, int index) {
  const v1::Experiment& experiment = spec.experiments(index);
  if (ProcedureOf(experiment) != nullptr || MeasuresModuli(experiment)) return true;
  if (std::ranges::any_of(experiment.data(), [](const auto& entry) { return FitsClock(entry.second); }))
    return true;
  const Columns columns(spec, index);
  for (const ColumnUse& use : columns.uses()) {
    if (use.signal->interpolation() == v1::INTERPOLATION_BAND_LIMITED) return true;
    for (const CorrectionKind kind : kCorrectionKinds) {
      if (const v1::Correction* given = CorrectionOf(*use.signal, kind); given != nullptr && IsFitted(*given))
        return true;
    }
  }
  const auto by_other_column = [](const v1::LeaveOut& rows) { return rows.has_strain() || rows.has_cycle(); };
  return std::ranges::any_of(experiment.leave_out(), by_other_column) ||
         std::ranges::any_of(experiment.measure(), [&](const v1::Measure& measure) {
           return measure.noise().rule() == v1::NOISE_RULE_RELATIVE ||
                  std::ranges::any_of(measure.leave_out(), by_other_column);
         });
}

}  // namespace

bool IsLive(const v1::JobSpec& spec) {
  if (!MethodFor(spec.method()).sequential || spec.has_simulation() || KindOf(spec).needs_whole_records(spec))
    return false;
  const auto is_left_to_data = [](const auto& entry) { return entry.second.has_fitted(); };
  if (TakesSeriesFromData(spec) || std::ranges::any_of(spec.parameters(), is_left_to_data)) return false;
  for (int e = 0; e < spec.experiments_size(); ++e) {
    if (LooksAhead(spec, e)) return false;
  }
  return true;
}

ResolvedJob::Content::Content(v1::JobSpec given) : spec(std::move(given)) {
  RestateProcedures(spec);
  RestateModuli(spec);
  RestateSeries(spec);
  method.restate(spec);
}

ResolvedJob::ResolvedJob(v1::JobSpec spec) : content_(std::make_shared<Content>(std::move(spec))) {
  const v1::JobSpec& own = content_->spec;
  for (int e = 0; e < own.experiments_size(); ++e) {
    const v1::Specimen specimen = SpecimenOf(own, e);
    const ModelKind& own_kind = KindOf(own, e);
    content_->experiments.push_back({e, ExperimentName(own, e), ExperimentKey(e), own.experiments(e),
                                     specimen, own_kind, own_kind.material(own, specimen), Columns(own, e)});
    if (!own.experiments(e).validation()) content_->fitted.push_back(e);
  }
  content_->live = IsLive(own);
}

const std::vector<Parameter>& ResolvedJob::parameters() const {
  std::optional<std::vector<Parameter>>& kept = content_->parameters;
  return kept ? *kept : kept.emplace(ResolveParameters(*this));
}

bool ResolvedJob::has_mesh() const {
  return std::ranges::any_of(experiments(),
                             [](const ResolvedExperiment& one) -> bool { return one.kind.meshed; });
}

long ResolvedJob::FittedMeshes() const {
  return std::ranges::count_if(fitted(), [&](int e) -> bool { return experiment(e).kind.meshed; });
}

bool ResolvedJob::incompressible() const {
  return std::ranges::all_of(experiments(),
                             [](const ResolvedExperiment& one) { return one.specimen.incompressible(); });
}

bool ResolvedJob::fits_nodes() const {
  return std::ranges::any_of(spec().parameters(), [](const auto& entry) {
    const v1::Field& field = entry.second.field();
    return !entry.second.has_value() && (field.on() != v1::SUPPORT_UNSPECIFIED || !field.nodes().empty());
  });
}

bool ResolvedJob::drifts() const {
  return spec().solver().has_drift() || spec().solver().filter() == v1::FILTER_THESIS;
}

bool ResolvedJob::TakesSolverKey(const std::string& key) const {
  return std::ranges::any_of(experiments(), [&](const ResolvedExperiment& one) {
    return std::ranges::count(one.kind.solver_keys, key) > 0;
  });
}

double ResolvedJob::numerical_error() const {
  double error = 0;
  for (const ResolvedExperiment& one : experiments())
    error = std::max<double>(error, one.kind.numerical_error);
  return error;
}

}  // namespace matident
