#include "core/job/run/assemble.h"

#include "core/base/error.h"
#include "core/time/holds.h"

namespace matident {
namespace {

std::unique_ptr<Model> AssembleModel(const ModelRequest& request, const Communicator& communicator) {
  return MakerOf(request.experiment().kind).make(request, communicator);
}

std::unique_ptr<Measure> AssembleMeasure(const MeasureSetup& measure) {
  return std::visit([](const auto& kind) { return MakeMeasure(kind); }, measure);
}

TimeOptions TimeOptionsOf(const ModelRequest& request) {
  const v1::Solver& solver = request.solver();
  TimeOptions time{.tolerance = TimeTolerance(request),
                   .scheme = SchemeOf(request),
                   .preloaded = request.experiment().columns.HasPreload()};
  if (solver.has_max_time_step()) time.max_step = solver.max_time_step();
  return time;
}

void CheckStepCount(const ModelRequest& request, const MeasureSetup& measure, const TimeOptions& time) {
  constexpr double kMostSteps = 1e7;
  const std::vector<double> times = TimesOf(measure);
  if (times.empty()) return;
  const double begin = CommonSpan(request.setup.signals()).begin;
  const double duration = times.back() - (std::isinf(begin) ? 0 : begin);
  const std::optional<double>& own_step = request.setup.grid_time_step;
  if (duration > kMostSteps * own_step.value_or(time.max_step)) {
    RefuseKey(own_step ? request.job.kind().JobKey() + ".time_step" : "solver.max_time_step",
              "this would take over ten million steps. Allow longer ones.");
  }
}

}  // namespace

Experiment AssembleExperiment(const ModelRequest& request, const Communicator& communicator) {
  const TimeOptions time = TimeOptionsOf(request);
  std::vector<std::unique_ptr<Measure>> measures;
  for (const MeasureSetup& measure : request.setup.measures) {
    measures.push_back(AssembleMeasure(measure));
    CheckStepCount(request, measure, time);
  }
  return {request.setup.name, AssembleModel(request, communicator), std::move(measures), time};
}

Experiment AssembleForTeam(const ModelRequest& request, const Teams& teams) {
  // With fewer, most of a rank's nodes lie on its interfaces with the others.
  constexpr int kLeastCellsPerRank = 30;
  Experiment experiment = AssembleExperiment(request, teams.own());
  const std::shared_ptr<const Mesh>& mesh = request.setup.mesh;
  if (mesh && mesh->cells.size() >= kLeastCellsPerRank * teams.all().size())
    experiment.OfferSplit([request, &teams] { return AssembleExperiment(request, teams.all()); });
  return experiment;
}

std::optional<Experiment> AssembleHolds(const ModelRequest& request, const Communicator& communicator) {
  const ExperimentSetup& setup = request.setup;
  const TimeOptions time{.scheme = Scheme::kRelaxed, .windows = EndsOfHolds(setup.signals())};
  if (time.windows.empty()) return std::nullopt;
  std::vector<std::unique_ptr<Measure>> measures;
  for (const MeasureSetup& measure : setup.measures) {
    measures.push_back(AssembleMeasure(measure));
    measures.back()->Update({.windows = time.windows}, true);
    if (measures.back()->times().empty()) measures.pop_back();
  }
  if (measures.empty()) return std::nullopt;
  return std::optional<Experiment>(std::in_place, setup.name, AssembleModel(request, communicator),
                                   std::move(measures), time);
}

std::vector<Parameter> AssembleParameters(const ResolvedJob& job, const ExperimentSetup& first) {
  std::vector<Parameter> parameters = job.parameters();
  MakerOf(job.kind()).size_parameters(job, first, parameters);
  AddFieldNodes(job, first, parameters);
  return parameters;
}

void RefuseStartValues() {
  RefuseKey("parameters",
            "the model has no solution at the start values. Check that they describe a stable material that "
            "can carry the load, and that the load record has no spikes.");
}

}  // namespace matident
