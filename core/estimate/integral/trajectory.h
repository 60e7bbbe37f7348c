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
  struct Track {
    Kind kind;
    std::string name;
    Dimension dimension;
    std::vector<double> values, std_devs;
    double noise = 0, rms = 0;
    // Of a residual: its root mean square over the equation's largest term, if it is beyond what noise puts
    // there.
    double share = 0;
    double lasting = 0;         // The share of its variance that is then a pattern in time or in a state.
    double variance_ratio = 0;  // As in ModelError.
    std::string follows;
    bool follows_sign = false, follows_cube = false;
    double correlation = 0;
    // Of a mechanism's residual with a `share`: its value in each stage, then its derivatives in the free
    // parameters.
    Matrix stages;
    Index entry = 0;  // Among the smoother's controls.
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

// Finds out whether the last track, which is a residual, shows a fault of the model, and which state it
// follows. `stages` are its values before any averaging, and `evidence` their weighted squares.
void JudgeResidual(const Eigen::RowVectorXd& stages, double evidence, const Slack& slack, bool inertia,
                   Trajectory& trajectory);

}  // namespace matident
