#include "core/job/run/flow_curve.h"

#include "core/estimate/runs/whole_run.h"
#include "core/job/procedures/reduction.h"
#include "core/job/run/assemble.h"

namespace matident {
namespace {

// Nothing for a method that does not run the model, or if that has no solution.
std::optional<double> LargestPlasticStrain(const JobFit& fit, std::span<const double> values) {
  if (!fit.job().method().runs_forward) return std::nullopt;
  double largest = 0;
  for (const int e : fit.job().fitted()) {
    Experiment experiment = AssembleExperiment(fit.RequestFor(e), fit.teams().own());
    experiment.model().Resolve(values, HUGE_VAL);
    if (!WholeRun(experiment, 0).Run(values, {}, [](size_t, size_t, const RowMatrix&) {}))
      return std::nullopt;
    largest = std::max(largest, experiment.model().LargestInternal(experiment.stepper().state(0).value));
  }
  return largest;
}

double FirstPlasticStrain(const JobFit& fit) {
  double first = HUGE_VAL;
  for (const int e : fit.job().fitted()) {
    const std::shared_ptr<const Reduction>& reduction = fit.setups()[e].reduction;
    first = std::min(first, reduction ? reduction->first_plastic_strain : 0);
  }
  return first;
}

// variance = slopes' covariance slopes. A parameter without any effect here may have an infinite one.
double FlowDeviation(const JobFit& fit, const Outcome& outcome, std::vector<double> values, double strain) {
  constexpr double kRelativeStep = 1e-6;
  const MaterialDescription& material = fit.job().experiment(0).material;
  const auto stress = [&] { return material.info.flow_stress(values, material.options, {strain}); };
  const double center = stress();
  std::vector<double> slopes;
  for (const Estimate& estimate : outcome.Scalars()) {
    double& value = values[estimate.parameter - fit.parameters().data()];
    const double step = kRelativeStep * estimate.parameter->SlopeAt(estimate.value);
    value += step;
    slopes.push_back((stress() - center) / step);
    value = estimate.value;
  }
  double variance = 0;
  for (Index i = 0; i < std::ssize(slopes); ++i) {
    for (Index j = 0; j < std::ssize(slopes); ++j)
      variance += slopes[i] * slopes[j] == 0 ? 0 : slopes[i] * outcome.covariance(i, j) * slopes[j];
  }
  return variance >= 0 ? std::sqrt(variance) : HUGE_VAL;
}

}  // namespace

void AddPlasticResults(const JobFit& fit, const Outcome& outcome, const Linearized* linearized,
                       v1::Result& result) {
  for (const ExperimentSetup& setup : fit.setups()) {
    if (setup.reduction) result.MergeFrom(setup.reduction->findings());
  }
  const MaterialDescription& material = fit.job().experiment(0).material;
  const auto varies = [](const Parameter& p) { return p.varies >= 0; };
  if (material.info.flow_stress == nullptr || std::ranges::any_of(fit.parameters(), varies)) return;

  // It goes half as far again as the tests, with the most points where it bends.
  constexpr double kBeyond = 1.5, kShortest = 0.01;
  constexpr int kIntervals = 200;
  const std::vector<double> values = outcome.Values(fit.parameters());
  std::optional<double> measured = linearized != nullptr ? linearized->LargestInternal() : std::nullopt;
  if (!measured) measured = LargestPlasticStrain(fit, values);
  v1::FlowCurve& curve = *result.mutable_flow_curve();
  if (measured) curve.set_measured_up_to(*measured);
  curve.set_measured_from(FirstPlasticStrain(fit));
  const double end = measured ? std::max(kBeyond * *measured, kShortest) : 1;
  for (int k = 0; k <= kIntervals; ++k) {
    const double strain = end * std::pow(static_cast<double>(k) / kIntervals, 2);
    curve.add_plastic_strain(strain);
    curve.add_true_stress(material.info.flow_stress(values, material.options, {strain}));
    curve.add_std_dev(FlowDeviation(fit, outcome, values, strain));
  }
}

}  // namespace matident
