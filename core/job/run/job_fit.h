#pragma once

#include <optional>

#include "core/estimate/error_bars/load_noise.h"
#include "core/estimate/mcre/inner_problem.h"
#include "core/estimate/outcome.h"
#include "core/job/models/model_maker.h"
#include "core/job/run/run_job.h"
#include "core/petsc/teams.h"

namespace matident {

// The models and measures of a valid job, for its estimator. All calls are collective, and throw InputError.
class JobFit {
 public:
  JobFit(ResolvedJob job, std::vector<ExperimentSetup> setups, const Communicator& communicator);
  // Its experiments point into it.
  JobFit(JobFit&&) = delete;

  const ResolvedJob& job() const { return job_; }
  const v1::JobSpec& spec() const { return job_.spec(); }
  // Of all experiments.
  const std::vector<ExperimentSetup>& setups() const { return setups_; }
  const std::vector<Parameter>& parameters() const { return parameters_; }
  // Those that are fitted. A method that does not run the model forward has inner problems in their place.
  std::span<Experiment> experiments() { return experiments_; }
  std::span<std::unique_ptr<InnerProblem>> problems() { return problems_; }
  const Teams& teams() const { return teams_; }
  ModelRequest RequestFor(int experiment) const {
    return {job_, experiment, setups_[experiment], parameters_};
  }

  // For MethodRun::assemble.
  void Add(Experiment experiment) { experiments_.push_back(std::move(experiment)); }
  void Add(std::unique_ptr<InnerProblem> problem) { problems_.push_back(std::move(problem)); }

  // For a start that may be far off: `make` gives what RoughSetups does, if the estimator asks.
  void OfferRoughSetups(std::function<std::vector<ExperimentSetup>()> make) { make_rough_ = std::move(make); }
  std::vector<ExperimentSetup> MakeRoughSetups() const {
    return make_rough_ ? make_rough_() : std::vector<ExperimentSetup>();
  }

  // The free parameters start from these values of all.
  void StartFrom(std::span<const double> values);
  // The same, but for those with a prior or a penalty, which belong to the job's own start.
  void MoveStart(std::span<const double> values);
  // Nothing if the model has no solution at the start. With null for `checkpoints` it reports no progress.
  std::optional<Outcome> Run(JobHost& host, Checkpoints* checkpoints);
  // That each measure has enough values.
  void CheckMeasures() const;
  // For each fitted experiment.
  std::vector<LoadNoise> LoadNoises();

 private:
  ResolvedJob job_;
  std::vector<ExperimentSetup> setups_;
  std::vector<Parameter> parameters_;
  Teams teams_;
  std::vector<Experiment> experiments_;
  std::vector<std::unique_ptr<InnerProblem>> problems_;
  std::function<std::vector<ExperimentSetup>()> make_rough_;
};

// As SetUpExperiment, for each.
std::vector<ExperimentSetup> SetUpExperiments(const ResolvedJob& job, const JobData& data,
                                              MeshLevel level = MeshLevel::kOwn);
// The job as one plain fit by least squares.
v1::JobSpec ByLeastSquares(v1::JobSpec spec);
// The job as one fit by its own method, from a start that is near the answer.
ResolvedJob PlainJob(const ResolvedJob& job);

void CheckUsable(const Experiment& experiment, int index);
std::pair<v1::Progress, std::vector<v1::Estimate>> ToMessages(const v1::JobSpec& spec,
                                                              const Progress& progress);
// Has the host show the progress.
ProgressCallback Reporter(const v1::JobSpec& spec, JobHost& host);

}  // namespace matident
