#include "core/job/run/run_job.h"

#include <deque>

#include "core/base/error.h"
#include "core/base/text.h"
#include "core/estimate/error_bars/budget.h"
#include "core/estimate/error_bars/noise_budget.h"
#include "core/estimate/error_bars/prediction.h"
#include "core/estimate/residuals/model_error.h"
#include "core/job/data/alignment.h"
#include "core/job/data/vtk.h"
#include "core/job/methods/method_run.h"
#include "core/job/output/plots.h"
#include "core/job/output/result.h"
#include "core/job/own/law_check.h"
#include "core/job/own/loaded_routine.h"
#include "core/job/run/assemble.h"
#include "core/job/run/checks/neck_check.h"
#include "core/job/run/correction_fit.h"
#include "core/job/run/elastic_line.h"
#include "core/job/run/error_bars.h"
#include "core/job/run/flow_curve.h"
#include "core/job/run/plan.h"
#include "core/job/run/simulate.h"
#include "core/job/spec/series.h"
#include "core/job/spec/validate.h"
#include "core/job/starts/start_values.h"
#include "core/job/verdict/plausibility.h"
#include "core/job/verdict/verdict.h"
#include "core/job/verdict/warnings.h"
#include "core/job/viscous/series_setup.h"
#include "core/job/viscous/viscous_results.h"
#include "core/mesh/nodal_field.h"

namespace matident {
namespace {

std::vector<std::string> LoadLosses(const Experiment& experiment, const ExperimentSetup& setup) {
  std::vector<std::string> losses;
  for (size_t s = 0; s < setup.load_labels.size(); ++s) {
    const Signal& load = experiment.loads()[s];
    if (const Record& record = load.record(); record.source && record.index == 0)
      std::ranges::copy(record.source->Losses(), std::back_inserter(losses));
    for (const auto& [count, what] :
         {std::pair{load.empty_cells(), "empty cell(s)"}, {load.outliers(), "gross outlier(s)"}}) {
      if (count > 0)
        losses.push_back(fmt::format("The load is interpolated across {} {} of {}.", count, what,
                                     Printable(setup.load_labels[s].column)));
    }
    if (load.outliers() > 0) losses.back() += " If they are impacts, give that load 'spikes: keep'.";
  }
  return losses;
}

// Runs the fitted model through the experiments that were kept out of the fit, which `kept` then holds.
void Validate(const JobFit& fit, const JobData& data, JobHost& host, std::deque<Experiment>& kept,
              Outcome& outcome) {
  const v1::JobSpec& spec = fit.spec();
  for (int e = 0; e < spec.experiments_size(); ++e) {
    if (!spec.experiments(e).validation()) continue;
    for (const StreamInfo& stream : StreamsOf(spec)) {
      while (stream.experiment == e && !data.state(stream.name).sealed) host.AwaitData({stream.name});
    }
    Experiment& experiment = kept.emplace_back(AssembleExperiment(fit.RequestFor(e), fit.teams().own()));
    CheckUsable(experiment, e);
    if (const auto channels = Predict(experiment, outcome.Values(fit.parameters()))) {
      outcome.validation.insert(outcome.validation.end(), channels->begin(), channels->end());
    } else {
      outcome.unpredicted.push_back(experiment.name());
    }
  }
  SetRanges(outcome.validation, fit.job().numerical_error());
}

void WarnOfIdleRanks(const ResolvedJob& job, const Teams& teams, v1::Result& result) {
  if (job.has_mesh() || teams.count() == teams.all().size()) return;
  Warn(result, "idle_ranks",
       fmt::format("This job has work for {} of its {} ranks, and is no faster for the others.",
                   teams.count(), teams.all().size()));
}

// Under mCRE the loads are measurements, and are not interpolated.
void AddInterpolation(Estimation& estimation, PlainView& plain) {
  if (Converged(estimation.outcome().stop) &&
      std::ranges::any_of(estimation.fit().experiments(), HasCoarseLoad) && plain.Make())
    AddInterpolationSource(plain.linearized(), estimation.outcome());
}

// A mistake may hide within the noise of the residuals, and still move the values far.
void AddSuspectSource(std::span<const Suspect> suspects, Outcome& outcome) {
  if (suspects.empty() || suspects[0].shift.size() == 0 || !Converged(outcome.stop)) return;
  if (std::ranges::count(outcome.estimates[0].budget, "model_error", &ErrorSource::name) == 0)
    AddSource(outcome, "suspect", suspects[0].shift * suspects[0].shift.transpose());
}

void AddStartsFromData(const v1::JobSpec& given, const v1::JobSpec& started, v1::Result& result) {
  for (v1::Estimate& estimate : *result.mutable_parameters()) {
    const auto asked = given.parameters().find(estimate.name());
    const auto found = started.parameters().find(estimate.name());
    if (asked == given.parameters().end() || found == started.parameters().end()) continue;
    if (asked->second.has_fitted() && found->second.has_start() &&
        !IsJudgedByItsCurve(given, estimate.name()))
      estimate.set_start_from_data(found->second.start());
  }
}

[[noreturn]] void RefuseStart(const ResolvedJob& job) {
  if (job.method().runs_forward) RefuseStartValues();
  RefuseKey("parameters",
            "the LATIN iteration stalls at the start values. Start nearer the material's, or lower "
            "'solver.balance' or a bar's 'solver.cutoff'.");
}

v1::Result RunFit(const ResolvedJob& valid, const JobData& data, const Communicator& communicator,
                  JobHost& host) {
  const ResolvedJob started(WithStartsFromData(valid, data));
  v1::JobSpec spec = WithSeriesFromData(started, data, communicator);
  PlotRecorder plots(host);
  Estimation estimation(data, communicator, plots);
  CorrectionFit corrections = FitCorrections(spec, data, estimation);
  const ResolvedJob job(spec);
  Checkpoints checkpoints(host.checkpoints(), communicator);
  if (!estimation.Run(job, checkpoints)) RefuseStart(job);
  JobFit& fit = estimation.fit();
  Outcome& outcome = estimation.outcome();
  const std::vector<ExperimentSetup>& setups = fit.setups();
  const std::vector<Parameter>& parameters = fit.parameters();

  const SetupMaker set_up = [&](const ResolvedJob& changed, MeshLevel level) {
    return estimation.SetUp(changed, level);
  };
  ErrorBars error_bars(fit, outcome, set_up, communicator, host);
  error_bars.AddNoise();
  AddCorrectionSource(corrections, outcome);
  PlainView plain(estimation, error_bars.linearized(), communicator, host);
  AddInterpolation(estimation, plain);
  const Findings findings{MisfitsOf(spec, outcome), FindSuspects(estimation, plain), estimation.Notes()};
  const std::optional<std::string> neck = error_bars.linearized() != nullptr
                                              ? CheckNeck(fit, *error_bars.linearized(), set_up, outcome)
                                              : std::nullopt;
  error_bars.AddStated();
  error_bars.AddDiscretization();
  if (findings.suspects.empty()) error_bars.AddProfiles();
  AddSuspectSource(findings.suspects, outcome);
  AddElasticLineSource(fit, outcome);
  outcome.standard_tests = StandardTestsOf(job, outcome.Values(parameters));
  std::deque<Experiment> kept;
  Validate(fit, data, host, kept, outcome);

  const std::vector<v1::DataNote> notes = data.Notes();
  std::vector<std::string> losses = LossesAmong(notes);
  for (size_t i = 0; i < fit.experiments().size(); ++i) {
    for (const std::string& loss : LoadLosses(fit.experiments()[i], setups[job.fitted()[i]]))
      losses.push_back(loss);
  }
  v1::Result result = MakeResult(job, parameters, outcome, losses);
  result.mutable_data_notes()->Add(notes.begin(), notes.end());
  AddStartsFromData(valid.spec(), spec, result);
  AddCorrectionEstimates(corrections, result);
  AddAlignments(spec, data, result);
  RunOf(job.method()).add_results(fit, outcome, result, host);
  for (int f = 0; const FieldOutcome& field : outcome.fields)
    host.WriteFile("field-" + field.field->name + ".vtu", VtkField(field.field->mesh, result.fields(f++)));
  AddPlasticResults(fit, outcome, error_bars.linearized(), result);
  AddViscousResults(fit, outcome, result);
  if (neck) Warn(result, "mesh_dependent", *neck);
  WarnOfIdleRanks(job, fit.teams(), result);
  plots.Write(fit, outcome);
  for (const std::string& sentence : data.SpreadClocks()) Warn(result, "coarse_clock", sentence);
  WarnOfImplausibles(job, setups, outcome, result);
  AddVerdict(spec, findings, result);
  return result;
}

}  // namespace

v1::Result RunJob(const v1::JobSpec& given, const JobData& data, const Communicator& communicator,
                  JobHost& host) {
  const LoadedRoutine routine(given, data, host);
  const ResolvedJob valid = ValidateJob(routine.spec());
  for (std::vector<std::string> lacking; !(lacking = data.Lacking()).empty();) host.AwaitData(lacking);
  if (given.simulation().check_law()) {
    v1::Result checked = CheckLaw(valid);
    routine.AddCheck(checked);
    return checked;
  }
  if (given.simulation().plan()) return Plan(valid, data, communicator, host);
  if (given.has_simulation()) return Simulate(valid, data, communicator, host);
  v1::Result result = RunFit(valid, data, communicator, host);
  routine.AddFindings(result);
  return result;
}

}  // namespace matident
