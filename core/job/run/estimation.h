#pragma once

#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "core/job/run/job_fit.h"
#include "core/job/run/restarts.h"
#include "core/job/run/reweighting.h"

namespace matident {

// A job's own method, run as often as it takes: from other starts if it is stuck, and under other weights if
// the model's error calls for them. Collective. Throws InputError.
class Estimation {
 public:
  Estimation(const JobData& data, const Communicator& communicator, JobHost& host)
      : data_(data), communicator_(communicator), host_(host) {}

  // From the job's start, or from these values of all parameters. It keeps the weights of any earlier call,
  // and the checkpoints are for its first run. False if the model has no solution at the start.
  bool Run(const ResolvedJob& job, Checkpoints& checkpoints, std::span<const double> start = {});

  const JobData& data() const { return data_; }
  JobFit& fit() { return *best_.fit; }
  Outcome& outcome() { return best_.outcome; }
  std::vector<double> values() const { return best_.outcome.Values(best_.fit->parameters()); }
  // With the weights that it has chosen.
  std::vector<ExperimentSetup> SetUp(const ResolvedJob& job, MeshLevel level) const;
  // What it has done beyond one run, in sentences.
  std::vector<std::string> Notes() const;

  // The outcome points into the fit.
  struct Attempt {
    std::unique_ptr<JobFit> fit;
    Outcome outcome;
  };

  // One run of the method, which changes nothing here. Nothing if the model has no solution at the start.
  std::optional<Attempt> Try(const ResolvedJob& job, std::span<const double> start, Checkpoints* checkpoints);

 private:
  // Makes it the best, which inherits the effort so far.
  void Keep(Attempt attempt);
  // True if one has done better.
  bool Restart(const ResolvedJob& job, Restarts& restarts);
  void OrderTerms(const ResolvedJob& job);
  void Reweight(const ResolvedJob& job);

  const JobData& data_;
  const Communicator& communicator_;
  JobHost& host_;
  Reweighting reweighting_;
  Attempt best_;
  bool restarted_ = false;
};

}  // namespace matident
