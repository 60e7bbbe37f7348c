#include "core/job/run/error_bars.h"

#include "core/base/error.h"
#include "core/estimate/error_bars/budget.h"
#include "core/estimate/error_bars/noise_budget.h"
#include "core/estimate/error_bars/profile.h"
#include "core/estimate/residuals/model_error.h"
#include "core/job/run/assemble.h"
#include "core/job/spec/parameters.h"
#include "core/job/spec/uncertainty.h"
#include "core/job/spec/validate.h"

namespace matident {

ErrorBars::ErrorBars(JobFit& fit, Outcome& outcome, SetupMaker set_up, const Communicator& communicator,
                     JobHost& host)
    : fit_(fit),
      outcome_(outcome),
      set_up_(std::move(set_up)),
      communicator_(communicator),
      host_(host),
      plain_(fit.spec()) {
  plain_.clear_stages();
  plain_.mutable_solver()->clear_starts();
  plain_.mutable_solver()->clear_reidentify();
  if (plain_.model().has_bar()) plain_.mutable_solver()->set_continuation(false);
  OpenBudget(outcome);
  // A live job may end without a value in one of its channels.
  const auto used = [](const ChannelOutcome& channel) { return channel.channel->used > 0; };
  if (EndsAtLeastSquares(fit.spec()) && Converged(outcome.stop) &&
      std::ranges::all_of(outcome.channels, used))
    linearized_.emplace(fit.experiments(), fit.parameters(), outcome);
}

void ErrorBars::AddNoise() {
  constexpr int kFitsUnderNoise = 12;
  if (!Converged(outcome_.stop)) return;
  const std::vector<int> fitted = FittedExperiments(plain_);
  const std::vector<LoadNoise> loads = fit_.LoadNoises();
  if (linearized_) return AddNoiseSources(*linearized_, loads, outcome_);
  if (!plain_.solver().has_drift() && plain_.solver().filter() != v1::FILTER_THESIS)
    WidenByWorstChannel(outcome_);

  // The integral method, and mCRE on a bar, take the loads for measurements themselves.
  if (MethodOf(plain_) != v1::METHOD_MCRE || plain_.model().has_bar() ||
      std::ranges::none_of(loads, &LoadNoise::any))
    return;
  Matrix sum = Matrix::Zero(outcome_.covariance.rows(), outcome_.covariance.cols());
  int draws = 0;
  for (size_t draw = 0; draw < kFitsUnderNoise; ++draw) {
    std::vector<ExperimentSetup> setups = fit_.setups();
    for (size_t i = 0; i < fitted.size(); ++i)
      loads[i].Disturb(setups[fitted[i]].continuum().signals, draw * fitted.size() + i);
    const std::optional<Vector> shift = ShiftUnder(plain_, std::move(setups));
    if (shift) sum += *shift * shift->transpose();
    draws += shift ? 1 : 0;
  }
  if (draws > 0) AddSource(outcome_, "load_noise", sum / draws, draws);
}

std::optional<Vector> ErrorBars::ShiftUnder(const v1::JobSpec& spec, std::vector<ExperimentSetup> setups) {
  const auto values_under = [&](const v1::JobSpec& changed,
                                std::vector<ExperimentSetup> own) -> std::optional<Vector> {
    JobFit again(changed, std::move(own), communicator_);
    again.StartFrom(outcome_.Values(fit_.parameters()));
    const std::optional<Outcome> found = again.Run(host_, nullptr);
    if (!found || !Converged(found->stop)) return std::nullopt;
    return Vector::NullaryExpr(outcome_.covariance.rows(),
                               [&](Index k) { return found->estimates[k].value; });
  };
  if (!repeated_) repeated_ = values_under(plain_, set_up_(plain_, false));
  const std::optional<Vector> values = repeated_ ? values_under(spec, std::move(setups)) : std::nullopt;
  return values && repeated_ ? std::optional<Vector>(*values - *repeated_) : std::nullopt;
}

void ErrorBars::AddShift(const std::string& source, const std::optional<Vector>& shift, double factor) {
  if (!shift) return outcome_.uncounted.push_back(source);
  AddSource(outcome_, source, factor * factor * *shift * shift->transpose());
}

void ErrorBars::AddStated() {
  if (!Converged(outcome_.stop)) return;
  for (const auto& [name, deviation] :
       std::map<std::string, double>(plain_.uncertainty().begin(), plain_.uncertainty().end())) {
    v1::JobSpec spec = Shifted(plain_, name, deviation);
    try {
      ResolveParameters(spec);
    } catch (const InputError&) {
      // Past the end of its range, as a Poisson ratio near 0.5 would be.
      spec = Shifted(plain_, name, -deviation);
    }
    AddShift(name, ShiftUnder(spec, set_up_(spec, false)), 1);
  }
}

// An error of order p in a step that is cut to 1 / k is k^p / (k^p - 1) times the shift that this makes.
void ErrorBars::AddDiscretization() {
  if (!plain_.solver().refine() || !Converged(outcome_.stop)) return;
  const auto add = [&](const char* source, const std::optional<Vector>& shift, double factor) {
    AddShift(source, shift, factor);
    for (Index k = 0; shift && k < shift->size(); ++k)
      outcome_.estimates[k].shift = outcome_.estimates[k].shift.value_or(0) + (*shift)[k];
  };
  v1::JobSpec spec = plain_;
  if (spec.model().has_bar()) {
    if (spec.model().bar().has_time_step())
      spec.mutable_model()->mutable_bar()->set_time_step(spec.model().bar().time_step() / 2);
    for (v1::Experiment& experiment : *spec.mutable_experiments()) {
      if (experiment.specimen().bar().has_time_step())
        experiment.mutable_specimen()->mutable_bar()->set_time_step(experiment.specimen().bar().time_step() /
                                                                    2);
    }
    // Flow in which time plays no part follows backward Euler.
    const bool first_order = MethodOf(spec) != v1::METHOD_MCRE && LawOf(spec, 0).rate_independent();
    return add("mesh", ShiftUnder(spec, set_up_(spec, true)), first_order ? 2 : 4.0 / 3);
  }
  if (MethodOf(spec) != v1::METHOD_MCRE) {
    spec.mutable_solver()->set_time_tolerance(
        std::max(TimeTolerance(spec, fit_.setups()[0], fit_.parameters()) / 16, 1e-9));
    if (spec.solver().has_max_time_step())
      spec.mutable_solver()->set_max_time_step(spec.solver().max_time_step() / 4);
    // That tolerance cuts the steps to a quarter.
    const bool first_order = fit_.experiments()[0].stepper().scheme() == Scheme::kBackwardEuler;
    add("time_step", ShiftUnder(spec, set_up_(spec, false)), first_order ? 4.0 / 3 : 16.0 / 15);
  }
  if (std::ranges::any_of(FittedExperiments(spec), [&](int e) { return HasMesh(spec, e); }))
    add("mesh", ShiftUnder(plain_, set_up_(plain_, true)), 4.0 / 3);
}

void ErrorBars::AddProfiles() {
  const auto cheap = [](Experiment& experiment) { return experiment.model().traits().small; };
  // No interval holds for a wrong model, and its search strays to values that take very short steps.
  if (linearized_ &&
      (plain_.solver().has_profile_likelihood() ? plain_.solver().profile_likelihood()
                                                : std::ranges::all_of(fit_.experiments(), cheap) &&
                                                      std::ranges::none_of(outcome_.channels, HasModelError)))
    AddProfileIntervals(*linearized_, fit_.parameters(), outcome_);
}

}  // namespace matident
