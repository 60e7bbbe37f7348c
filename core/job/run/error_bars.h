#pragma once

#include <functional>

#include "core/estimate/error_bars/linearized.h"
#include "core/job/run/job_fit.h"

namespace matident {

// Sets up the job's experiments for a changed job, perhaps on a finer mesh.
using SetupMaker = std::function<std::vector<ExperimentSetup>(const ResolvedJob& job, MeshLevel level)>;

// Takes the error bars of a fit from the textbook's to a whole budget. Collective. Throws InputError.
class ErrorBars {
 public:
  ErrorBars(JobFit& fit, Outcome& outcome, SetupMaker set_up, const Communicator& communicator,
            JobHost& host);

  // Null unless the method ends at the minimum of least squares.
  Linearized* linearized() { return linearized_ ? &*linearized_ : nullptr; }

  // Its correlation, that of the loads, and the model's error.
  void AddNoise();
  // Each of these fits again, by the job's own method.
  void AddStated();
  void AddDiscretization();
  void AddProfiles();

 private:
  // Of the scalars, from where a plain repetition of the fit ends. Nothing if either fails.
  std::optional<Vector> ShiftUnder(const ResolvedJob& job, std::vector<ExperimentSetup> setups);
  // The same to first order, for a model whose fit takes long. Nothing for any other.
  std::optional<Vector> StepUnder(const ResolvedJob& job, std::span<const ExperimentSetup> setups);
  void AddShift(const std::string& source, const std::optional<Vector>& shift, double factor);

  JobFit& fit_;
  Outcome& outcome_;
  SetupMaker set_up_;
  const Communicator& communicator_;
  JobHost& host_;
  ResolvedJob plain_;  // The job without its stages and further starts.
  std::optional<Linearized> linearized_;
  std::optional<Vector> repeated_;
};

}  // namespace matident
