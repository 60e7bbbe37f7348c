#include "core/job/run/checks/equation_evidence.h"

#include <algorithm>

namespace matident {
namespace {

// A noisy input takes its fraction of a change, and leaves the equation the rest.
double FractionOfEquation(const Trajectory& trajectory, const Trajectory::Track& equation,
                          const std::string& column) {
  const auto input = std::ranges::find(trajectory.tracks, column, &Trajectory::Track::name);
  return input == trajectory.tracks.end() ? 1 : 1 / (1 + std::pow(input->noise / equation.noise, 2));
}

}  // namespace

std::vector<const Trajectory::Track*> YieldingEquations(const Outcome& outcome) {
  std::vector<const Trajectory::Track*> equations;
  for (const Trajectory& trajectory : outcome.integral().trajectories) {
    for (const Trajectory::Track& track : trajectory.tracks) {
      if (track.stages.size() > 0) equations.push_back(&track);
    }
  }
  return equations;
}

Evidence EquationEvidence(JobFit& fit, const Outcome& outcome, std::span<const LoadChange> changes) {
  Evidence evidence{std::ssize(outcome.estimates)};
  const std::vector<int>& fitted = fit.job().fitted();
  for (size_t e = 0; e < fitted.size(); ++e) {
    const Trajectory& trajectory = outcome.integral().trajectories[e];
    const ExperimentSetup& setup = fit.setups()[fitted[e]];

    for (const Trajectory::Track& track : trajectory.tracks) {
      if (track.stages.size() == 0) continue;
      Matrix rows = Matrix::Zero(track.stages.rows(), track.stages.cols() + std::ssize(changes));
      rows.leftCols(track.stages.cols()) = track.stages;
      for (size_t s = 0; s < setup.loaded_equations.size(); ++s) {
        if (setup.loaded_equations[s] != track.name) continue;
        const double fraction = FractionOfEquation(trajectory, track, setup.load_labels[s].column);
        for (Index column = track.stages.cols(); const LoadChange& change : changes) {
          // A stage ends at its time.
          for (Index k = 1; k < rows.rows(); ++k)
            rows(k, column) += fraction * change(e, s, (trajectory.times[k - 1] + trajectory.times[k]) / 2);
          ++column;
        }
      }
      evidence.products.emplace_back(rows.transpose() * rows / (track.noise * track.noise));
      evidence.kept.push_back(evidence.counts.emplace_back(rows.rows()));
    }
  }
  return evidence;
}

}  // namespace matident
