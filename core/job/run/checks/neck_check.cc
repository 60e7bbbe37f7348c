#include "core/job/run/checks/neck_check.h"

#include <fmt/core.h>

#include "core/estimate/error_bars/budget.h"
#include "core/estimate/error_bars/noise_budget.h"
#include "core/estimate/residuals/model_error.h"
#include "core/job/run/assemble.h"

namespace matident {
namespace {

// The force of an experiment that has fallen from its peak by its last row, or null.
const ChannelOutcome* FallingForce(const std::string& experiment, const Outcome& outcome) {
  for (const ChannelOutcome& channel : outcome.channels) {
    const std::vector<double>& measured = channel.residuals.measured;
    if (channel.experiment != experiment || channel.channel->dimension != kForce || measured.empty())
      continue;
    const double peak = std::max(channel.residuals.largest, -channel.residuals.least);
    if (std::abs(measured.back()) < peak - 2 * ModelErrorOf(channel).noise) return &channel;
  }
  return nullptr;
}

// What the sensors read on another mesh. Frames select a mesh's own nodes, and are left out.
std::optional<std::vector<Matrix>> SensorSamples(Experiment experiment, std::span<const double> values) {
  std::vector<Matrix> samples;
  if (!WholeRun(experiment, 0).Run(values, {}, Collecting(experiment, samples))) return std::nullopt;
  for (size_t m = 0; m < samples.size(); ++m) {
    if (experiment.measures()[m]->is_field()) samples[m] = {};
  }
  return samples;
}

double LargestGap(const Matrix& a, const Matrix& b) {
  const Eigen::ArrayXXd gaps = (a - b).array().abs();
  return gaps.isNaN().select(0, gaps).maxCoeff();
}

}  // namespace

std::optional<std::string> CheckNeck(const JobFit& fit, Linearized& linearized, const SetupMaker& set_up,
                                     Outcome& outcome) {
  // The time steps alone move a force by up to this fraction of its range.
  constexpr double kLeastGap = 3e-3;
  const ResolvedJob& job = fit.job();
  Linearized::OtherRun finer(job.fitted().size());
  std::vector<ExperimentSetup> setups;
  double worst = 0;
  for (size_t i = 0; i < finer.size(); ++i) {
    const ResolvedExperiment& own = job.experiment(job.fitted()[i]);
    const ChannelOutcome* force = FallingForce(own.name, outcome);
    if (!own.kind.meshed || !own.material.options.logarithmic || force == nullptr) continue;
    if (setups.empty()) setups = set_up(job, MeshLevel::kFiner);
    const auto coarse = linearized.Samples(i);
    const auto fine = SensorSamples(
        AssembleExperiment({job, own.index, setups[own.index], fit.parameters()}, fit.teams().own()),
        linearized.values());
    if (!coarse || !fine)
      return "On a finer mesh the model finds no way past the peak force, so what the fit says of larger "
             "strains belongs to this mesh.";
    const auto& measures = linearized.experiments()[i].measures();
    const size_t m =
        std::ranges::find(measures, force->measure, &std::unique_ptr<Measure>::get) - measures.begin();
    const double gap = LargestGap((*coarse)[m], (*fine)[m]);
    if (gap > 2 * ModelErrorOf(*force).noise) worst = std::max(worst, gap / force->range);
    finer[i] = *fine;
  }
  if (worst <= kLeastGap) return std::nullopt;
  // The error of quadratic elements falls to a quarter at least, as under solver.refine, which counts it
  // itself.
  const std::optional<Vector> shift =
      job.spec().solver().refine() ? std::nullopt : ShiftToward(linearized, finer);
  if (shift) AddSource(outcome, "mesh", 16.0 / 9 * *shift * shift->transpose());
  return fmt::format(
      "Past its peak the force depends on the mesh: elements of half the size move it by up to {:.2g} % of "
      "its range. The error bars count that. For the flow curve in the neck, refine the mesh there.",
      100 * worst);
}

}  // namespace matident
