#include "core/job/run/error_bars.h"

#include "core/base/error.h"
#include "core/estimate/error_bars/budget.h"
#include "core/estimate/error_bars/noise_budget.h"
#include "core/estimate/error_bars/other_model.h"
#include "core/estimate/error_bars/profile.h"
#include "core/estimate/residuals/model_error.h"
#include "core/job/run/assemble.h"
#include "core/job/spec/series.h"
#include "core/job/spec/uncertainty.h"

namespace matident {
ErrorBars::ErrorBars(JobFit& fit, Outcome& outcome, SetupMaker set_up, const Communicator& communicator,
                     JobHost& host)
    : fit_(fit),
      outcome_(outcome),
      set_up_(std::move(set_up)),
      communicator_(communicator),
      host_(host),
      plain_(PlainJob(fit.job())) {
  OpenBudget(outcome);
  // A live job may end without a value in one of its channels.
  const auto used = [](const ChannelOutcome& channel) { return channel.channel->used > 0; };
  if (plain_.ends_at_least_squares() && Converged(outcome.stop) &&
      std::ranges::all_of(outcome.channels, used))
    linearized_.emplace(fit.experiments(), fit.parameters(), outcome);
}

void ErrorBars::AddNoise() {
  if (!Converged(outcome_.stop)) return;
  if (linearized_) return AddNoiseSources(*linearized_, fit_.LoadNoises(), outcome_);
  // The other methods take the loads for measurements themselves.
  if (!plain_.drifts()) WidenByWorstChannel(outcome_);
  if (const Matrix& loads = outcome_.mcre().load_covariance; loads.size() > 0)
    AddSource(outcome_, "load_noise", loads);
}

std::optional<Vector> ErrorBars::ShiftUnder(const ResolvedJob& job, std::vector<ExperimentSetup> setups) {
  const auto values_under = [&](const ResolvedJob& changed,
                                std::vector<ExperimentSetup> own) -> std::optional<Vector> {
    JobFit again(changed, std::move(own), communicator_);
    again.StartFrom(outcome_.Values(fit_.parameters()));
    const std::optional<Outcome> found = again.Run(host_, nullptr);
    if (!found || !Converged(found->stop)) return std::nullopt;
    return Vector::NullaryExpr(outcome_.covariance.rows(),
                               [&](Index k) { return found->estimates[k].value; });
  };
  if (!repeated_) repeated_ = values_under(plain_, set_up_(plain_, MeshLevel::kOwn));
  const std::optional<Vector> values = repeated_ ? values_under(job, std::move(setups)) : std::nullopt;
  return values && repeated_ ? std::optional<Vector>(*values - *repeated_) : std::nullopt;
}

std::optional<Vector> ErrorBars::StepUnder(const ResolvedJob& job, std::span<const ExperimentSetup> setups) {
  // A filter takes other time steps than a whole run does.
  if (!linearized_ || job.FittedMeshes() == 0 || job.method().sequential) return std::nullopt;
  return ShiftUnderOtherModels(*linearized_, [&](size_t i) {
    const int e = job.fitted()[i];
    return AssembleExperiment({job, e, setups[e], fit_.parameters()}, fit_.teams().own());
  });
}

void ErrorBars::AddShift(const std::string& source, const std::optional<Vector>& shift, double factor) {
  if (!shift) return outcome_.uncounted.push_back(source);
  AddSource(outcome_, source, factor * factor * *shift * shift->transpose());
}

void ErrorBars::AddStated() {
  if (!Converged(outcome_.stop)) return;
  const auto& stated = plain_.spec().uncertainty();
  for (const auto& [name, deviation] : std::map<std::string, double>(stated.begin(), stated.end())) {
    if (name == kOutlineSource) {
      // A section that is larger by some fraction lowers each stress by as much.
      const auto shift_of = [&](Index k) {
        const Estimate& estimate = outcome_.estimates[k];
        return -estimate.parameter->info.dimension.force * estimate.value;
      };
      AddShift(name, Vector(Vector::NullaryExpr(outcome_.covariance.rows(), shift_of)), deviation);
      continue;
    }
    ResolvedJob shifted(Shifted(plain_.spec(), name, deviation));
    try {
      shifted.parameters();
    } catch (const InputError&) {
      // Past the end of its range, as a Poisson ratio near 0.5 would be.
      shifted = ResolvedJob(Shifted(plain_.spec(), name, -deviation));
    }
    AddShift(name, ShiftUnder(shifted, set_up_(shifted, MeshLevel::kOwn)), 1);
  }
}

void ErrorBars::AddDiscretization() {
  if (!plain_.spec().solver().refine() || !Converged(outcome_.stop)) return;
  const std::span<Experiment> experiments = fit_.experiments();
  const ModelRequest first{plain_, 0, fit_.setups()[0], fit_.parameters()};
  const bool backward_euler =
      (experiments.empty() ? SchemeOf(first) : experiments[0].stepper().scheme()) == Scheme::kBackwardEuler;
  for (const Refinement& refinement : MakerOf(plain_.kind()).refinements(first, backward_euler)) {
    const ResolvedJob refined(refinement.spec);
    std::vector<ExperimentSetup> setups = set_up_(refined, refinement.level);
    std::optional<Vector> shift = StepUnder(refined, setups);
    if (!shift) shift = ShiftUnder(refined, std::move(setups));
    AddShift(refinement.source, shift, refinement.factor);
    for (Index k = 0; shift && k < shift->size(); ++k)
      outcome_.estimates[k].shift = outcome_.estimates[k].shift.value_or(0) + (*shift)[k];
  }
}

void ErrorBars::AddProfiles() {
  if (!linearized_) return;
  const auto cheap = [](Experiment& experiment) { return experiment.model().traits().small; };
  // No interval holds for a wrong model, and its search strays to values that take very short steps.
  const bool by_default = std::ranges::all_of(fit_.experiments(), cheap) && !ChoosesTerms(plain_.spec()) &&
                          std::ranges::none_of(outcome_.channels, HasModelError);
  const v1::Solver& solver = plain_.spec().solver();
  if (solver.has_profile_likelihood() ? solver.profile_likelihood() : by_default)
    AddProfileIntervals(*linearized_, fit_.parameters(), outcome_);
}

}  // namespace matident
