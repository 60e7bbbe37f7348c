#include "core/job/output/result.h"

#include "core/base/robust.h"
#include "core/estimate/residuals/model_error.h"
#include "core/job/spec/names.h"
#include "core/job/spec/validate.h"
#include "core/job/verdict/grade.h"
#include "core/job/verdict/warnings.h"
#include "core/mesh/nodal_field.h"

namespace matident {
namespace {

std::pair<v1::StopReason, const char*> DescribeStop(Stop stop) {
  switch (stop) {
    case Stop::kWithinTolerance:
      return {v1::STOP_REASON_WITHIN_TOLERANCE, "the next step is far inside the error bars"};
    case Stop::kRoundingLevel:
      return {v1::STOP_REASON_ROUNDING_LEVEL, "what is left to gain is below what the model resolves"};
    case Stop::kEndOfData:
      return {v1::STOP_REASON_END_OF_DATA, "the data has ended"};
    case Stop::kNoiseLevel:
      return {v1::STOP_REASON_NOISE_LEVEL, "the residuals are down to the noise"};
    case Stop::kCollapse:
      return {v1::STOP_REASON_COLLAPSE, "the weights let parameters collapse"};
    case Stop::kStuckAtStart:
      return {v1::STOP_REASON_STALLED,
              "the data depends on no parameter at the start values, and the search never left them; check "
              "their units, or start elsewhere"};
    case Stop::kIterationLimit:
      return {v1::STOP_REASON_ITERATION_LIMIT,
              "the iteration limit was reached; start again from these values"};
    default:
      return {v1::STOP_REASON_STALLED,
              "the model has no better solution nearby; check the load record, or try other start values or "
              "tighter bounds"};
  }
}

void CopyMatrix(const Matrix& matrix, google::protobuf::RepeatedPtrField<v1::MatrixRow>& rows) {
  for (const auto& row : matrix.rowwise()) rows.Add()->mutable_values()->Add(row.begin(), row.end());
}

v1::ChannelFit ToMessage(const ChannelOutcome& outcome, const UnitSystem& units) {
  const Channel& channel = *outcome.channel;
  const ResidualSummary& residuals = outcome.residuals;
  v1::ChannelFit fit;
  fit.set_experiment(outcome.experiment);
  fit.set_name(channel.name);
  fit.set_unit(units.Label(channel.dimension));
  fit.set_used(channel.used - outcome.set_aside);
  fit.set_empty(channel.empty);
  fit.set_off_mesh(channel.off_mesh);
  fit.set_outside_load(channel.outside_load);
  fit.set_downweighted(outcome.downweighted);
  fit.set_set_aside(outcome.set_aside);
  fit.set_noise(outcome.noise * residuals.spread_rms);
  fit.set_residual_rms(residuals.rms);
  fit.set_redundancy(residuals.redundancy);
  fit.set_structure(residuals.structure);
  fit.set_r_squared(RSquaredOf(residuals.residual_square, residuals.data_square));
  fit.set_weight(channel.weight);
  fit.set_rigid_motion(outcome.measure->nuisances() > 0);
  fit.set_left_out(channel.left_out);
  fit.set_too_few(residuals.too_few && channel.rule != NoiseRule::kGiven);
  const ModelError error = ModelErrorOf(outcome);
  fit.set_own_noise(error.noise);
  fit.set_model_error(error.rms);
  fit.set_misfit_percent(error.rms > 0 ? 100 * error.rms / outcome.range : 0);
  fit.mutable_curve()->mutable_time()->Add(residuals.times.begin(), residuals.times.end());
  for (const double value : residuals.measured) fit.mutable_curve()->add_measured(channel.rest + value);
  fit.mutable_curve()->mutable_residual()->Add(residuals.residuals.begin(), residuals.residuals.end());
  return fit;
}

v1::History HistoryOf(const Outcome& outcome, std::span<const int> fitted) {
  v1::History history;
  for (const Estimate& estimate : outcome.estimates)
    history.add_parameters()->set_name(estimate.parameter->info.name);
  for (const ChannelOutcome& channel : outcome.channels) {
    v1::History::Innovations& innovations = *history.add_innovations();
    innovations.set_experiment(channel.experiment);
    innovations.set_name(channel.channel->name);
  }
  for (const Update& update : outcome.recursive().history) {
    history.add_time(update.time);
    history.add_experiment_index(fitted[update.experiment]);
    for (int k = 0; k < history.parameters_size(); ++k) {
      history.mutable_parameters(k)->add_value(update.values[k]);
      history.mutable_parameters(k)->add_std_dev(update.std_devs[k]);
    }
    for (int c = 0; c < history.innovations_size(); ++c)
      history.mutable_innovations(c)->add_value(update.innovations[c]);
  }
  return history;
}

v1::Hessian ToMessage(const HessianMeasures& hessian) {
  v1::Hessian message;
  message.set_determinant(hessian.determinant);
  message.set_condition(hessian.condition);
  return message;
}

v1::FieldEstimate FieldMessage(const FieldOutcome& outcome, std::span<const Estimate> estimates,
                               const UnitSystem& units) {
  const NodalField& field = *outcome.field;
  v1::FieldEstimate message;
  message.set_name(field.name);
  message.set_unit(units.Label(estimates[outcome.first].parameter->info.dimension));
  message.set_penalty(static_cast<v1::Penalty>(v1::PENALTY_SMOOTHNESS + static_cast<int>(field.penalty)));
  message.set_weight(outcome.weight);
  message.set_resolved(outcome.resolved);
  for (size_t k = outcome.first; const Point& node : field.mesh.nodes) {
    message.add_x(node[0]);
    if (field.mesh.dimension > 1) message.add_y(node[1]);
    if (field.mesh.dimension > 2) message.add_z(node[2]);
    message.add_value(estimates[k].value);
    message.add_std_dev(estimates[k].std_dev);
    message.add_determined(estimates[k++].determined);
  }
  return message;
}

void AddQuality(const v1::JobSpec& spec, const Outcome& outcome, const UnitSystem& units,
                v1::Result& result) {
  const auto copy = [&](const std::vector<Estimate>& estimates, auto& message) {
    for (const Estimate& estimate : estimates)
      *message.add_parameters() = matident::ToMessage(estimate, units, outcome.degrees_of_freedom);
  };
  result.set_r_squared(outcome.RSquared());
  if (outcome.fields.empty()) *result.mutable_hessian() = ToMessage(outcome.hessian);
  for (const StageOutcome& stage : outcome.least_squares().stages) {
    const v1::Part part = spec.stages(result.stages_size()).fit();
    v1::StageResult& message = *result.add_stages();
    message.set_fit(part == v1::PART_UNSPECIFIED ? v1::PART_ALL : part);
    message.set_converged(stage.converged);
    message.set_iterations(stage.iterations);
    message.set_r_squared(stage.r_squared);
    copy(stage.estimates, message);
  }
  if (outcome.least_squares().starts > 1) {
    result.mutable_search()->set_starts(outcome.least_squares().starts);
    for (const Minimum& minimum : outcome.least_squares().minima) {
      v1::Search::Minimum& message = *result.mutable_search()->add_minima();
      message.set_starts(minimum.starts);
      message.set_excess(minimum.excess);
      message.set_equally_good(minimum.equally_good);
      copy(minimum.estimates, message);
    }
  }
  if (const auto& again = outcome.least_squares().reidentification) {
    v1::Reidentification& message = *result.mutable_reidentification();
    message.set_recovered(again->missed.empty());
    *message.mutable_hessian() = ToMessage(again->hessian);
    copy(again->estimates, message);
  }
  for (const Instability& instability : outcome.standard_tests.instabilities) {
    v1::Instability& message = *result.add_instabilities();
    message.set_test(static_cast<v1::Test>(v1::TEST_UNIAXIAL + static_cast<int>(instability.test)));
    message.set_stretch(instability.stretch);
  }
}

}  // namespace

v1::Estimate ToMessage(const Estimate& estimate, const UnitSystem& units, double degrees_of_freedom) {
  v1::Estimate message;
  message.set_name(estimate.parameter->info.name);
  message.set_value(estimate.value);
  message.set_std_dev(estimate.std_dev);
  message.set_determined(estimate.determined);
  message.set_unit(units.Label(estimate.parameter->info.dimension));
  message.set_at_bound(estimate.at_bound);
  const double reach =
      IntervalFactor(estimate.budget.empty() ? degrees_of_freedom : estimate.freedom) * estimate.std_dev;
  message.set_interval_low(std::max(estimate.value - reach, estimate.parameter->lower));
  message.set_interval_high(std::min(estimate.value + reach, estimate.parameter->upper));
  if (estimate.profile) {
    message.set_interval_low((*estimate.profile)[0]);
    message.set_interval_high((*estimate.profile)[1]);
  }
  message.set_profile_interval(estimate.profile.has_value());
  message.set_textbook_std_dev(estimate.textbook);
  for (const ErrorSource& source : estimate.budget) {
    v1::ErrorSource& part = *message.add_budget();
    part.set_source(source.name);
    part.set_std_dev(source.std_dev);
  }
  if (estimate.shift) message.set_discretization_shift(*estimate.shift);
  if (estimate.movement) message.set_movement(*estimate.movement);
  return message;
}

v1::Result MakeResult(const ResolvedJob& job, std::span<const Parameter> parameters, const Outcome& outcome,
                      std::span<const std::string> losses) {
  const v1::JobSpec& spec = job.spec();
  const UnitSystem units(spec.units());
  v1::Result result;
  result.set_name(spec.name());
  result.set_method(job.method().id);
  result.set_units(units.name());
  result.set_law(job.experiment(0).material.law);
  result.set_converged(Converged(outcome.stop));
  const auto [reason, message] = DescribeStop(outcome.stop);
  result.set_stop_reason(reason);
  const bool latin = outcome.stop == Stop::kStalled && !job.method().runs_forward;
  result.set_stop_message(latin ? "the LATIN iteration stalls here; lower 'solver.balance' or a bar's "
                                  "'solver.cutoff', or start elsewhere"
                                : message);
  result.set_iterations(outcome.iterations);
  result.set_model_runs(outcome.model_runs);
  result.set_reduced_chi_square(outcome.reduced_chi_square);
  for (const FieldOutcome& field : outcome.fields)
    *result.add_fields() = FieldMessage(field, outcome.estimates, units);
  for (const Estimate& estimate : outcome.Scalars())
    *result.add_parameters() = ToMessage(estimate, units, outcome.degrees_of_freedom);
  for (const Parameter& parameter : parameters) {
    if (parameter.free || parameter.implied || parameter.field) continue;
    v1::FixedParameter& fixed = *result.add_fixed_parameters();
    fixed.set_name(parameter.info.name);
    fixed.set_value(parameter.value);
    fixed.set_unit(units.Label(parameter.info.dimension));
  }
  CopyMatrix(outcome.covariance, *result.mutable_covariance());
  CopyMatrix(outcome.correlation, *result.mutable_correlation());
  for (const ChannelOutcome& channel : outcome.channels) {
    v1::ChannelFit& fit = *result.add_channels() = ToMessage(channel, units);
    const v1::Grade grade = MisfitOf(spec, channel).grade;
    if (!fit.too_few() || grade != v1::GRADE_NOISE) fit.set_grade(grade);
  }
  for (const ChannelOutcome& channel : outcome.validation)
    *result.add_validation() = ToMessage(channel, units);
  if (!outcome.recursive().history.empty()) *result.mutable_history() = HistoryOf(outcome, job.fitted());
  if (!outcome.estimates.empty()) AddQuality(spec, outcome, units, result);
  AddWarnings(spec, outcome, losses, result);
  return result;
}

}  // namespace matident
