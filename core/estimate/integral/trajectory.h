#pragma once

#include <string>
#include <vector>

#include "core/base/matrix.h"
#include "core/base/units.h"
#include "core/model/slack.h"
#include "core/time/sdirk.h"

namespace matident {

// As in result.proto.
struct Trajectory {
  enum class Kind { kState, kInput, kResidual, kParameter };
  struct Proposal {
    std::string term, place;
    double factor = 0, correlation = 0;
  };
  struct Track {
    Kind kind;
    std::string name;
    Dimension dimension;
    std::vector<double> values, std_devs;
    double noise = 0, rms = 0;
    // Of a residual: its root mean square over the equation's largest term, if it is beyond what noise puts
    // there.
    double relative_rms = 0;
    double lasting = 0;         // The fraction of its variance that is then a pattern in time or in a state.
    double variance_ratio = 0;  // As in ModelError.
    std::string follows;
    bool follows_sign = false, follows_cube = false;
    double correlation = 0;
    // Of a mechanism's residual with a `relative_rms`: its value in each stage, then its derivatives in the
    // free parameters.
    Matrix stages;
    Index entry = 0;  // Among the smoother's controls.
    Proposal proposal;
  };
  // Of a body: its outputs, and its slack without that of the loads.
  struct Snapshot {
    double time;
    Vector outputs, residuals;
  };

  std::string experiment;
  std::vector<double> times;
  std::vector<Track> tracks;
  std::vector<Snapshot> snapshots;
  Scheme scheme = Scheme::kSdirk;
  size_t steps = 0, intervals = 1;
  int jacobians = 0;
};

// When an equation's residual counts as a fault of the model. These decide a grade. Each is a choice, meant
// to be safe from noise and from the error of the numerics.
struct ResidualTestOptions {
  double least_evidence = 30;        // Its weighted squares, which are next to 0 for a right model.
  double least_relative_rms = 1e-3;  // Over the equation's terms. Less may be the error of the time steps.
  // A short record has little evidence, even against a residual that is a state all over again. So that
  // counts too: with so many values, this correlation with a state, and this size.
  Index obvious_count = 10;
  double obvious_correlation = 0.95;
  double obvious_relative_rms = 0.1;
  // Without inertia, a residual can be told from a measure's noise only if successive values correlate by
  // `least_structure`, and it either has at most `most_errors` independent values or follows a state by
  // `least_likeness`.
  double least_structure = 0.5;
  double most_errors = 7;
  double least_likeness = 0.3;
  double significance = 4;  // Of a correlation, in standard deviations of that of white noise.
};

// Finds out whether the last track, which is a residual, shows a fault of the model, and which state it
// follows. `stages` are its values before any averaging, and `evidence` their weighted squares.
void JudgeResidual(const Eigen::RowVectorXd& stages, double evidence, const Slack& slack, bool inertia,
                   const ResidualTestOptions& options, Trajectory& trajectory);

}  // namespace matident
