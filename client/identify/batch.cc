#include "client/identify/batch.h"

#include <fmt/core.h>

#include <algorithm>

#include "client/identify/widening.h"
#include "core/base/robust.h"

namespace matident {
namespace {

std::pair<v1::Grade, double> MisfitOf(const v1::Result& result) {
  return {result.verdict().grade(), result.verdict().misfit_percent()};
}

// The pooled fit takes the scatter for an error of the model. So it gets the verdict and the error bars of a
// `single` specimen, about its own values.
void JudgeAs(const v1::Result& single, v1::Result& pooled) {
  const std::string summary = fmt::format(
      "The model is close to the data: it fits each specimen by itself, and their scatter makes one set of "
      "values miss {} by {:.2g} % of its range.",
      pooled.verdict().worst_channel(), pooled.verdict().misfit_percent());
  v1::Verdict verdict = single.verdict();
  verdict.set_summary(summary);
  verdict.set_grade(v1::GRADE_CLOSE);
  verdict.set_worst_channel(pooled.verdict().worst_channel());
  verdict.set_misfit_percent(pooled.verdict().misfit_percent());
  *pooled.mutable_verdict() = verdict;
  auto& warnings = *pooled.mutable_warnings();
  const auto is_of_misfit = [](const v1::Warning& warning) {
    return warning.code() == "model_misfit" || warning.code() == "suspected_mistake";
  };
  warnings.erase(std::remove_if(warnings.begin(), warnings.end(), is_of_misfit), warnings.end());

  *pooled.mutable_covariance() = single.covariance();
  for (int k = 0; v1::Estimate & estimate : *pooled.mutable_parameters()) {
    const v1::Estimate& own = single.parameters(k++);
    estimate.set_std_dev(own.std_dev());
    estimate.set_determined(own.determined());
    estimate.set_interval_low(estimate.value() + own.interval_low() - own.value());
    estimate.set_interval_high(estimate.value() + own.interval_high() - own.value());
    *estimate.mutable_budget() = own.budget();
  }
}

}  // namespace

Batch::Batch(std::span<const Trial> fits) {
  for (const Trial& fit : fits) {
    Specimen& specimen = specimens.emplace_back(Specimen{fit.spec.experiments(0).name()});
    if (!fit.result || !fit.converged()) {
      specimen.left_out = fit.result ? "its fit has not converged" : fit.refusal;
      continue;
    }
    parameters.clear();
    units.clear();
    for (const v1::Estimate& estimate : fit.result->parameters()) {
      // A fitted correction belongs to one record.
      if (estimate.name().find('.') != std::string::npos) continue;
      parameters.push_back(estimate.name());
      units.push_back(estimate.unit());
      specimen.values.push_back(estimate.value());
    }
  }
  FindOutliers(fits);
  for (size_t s = 0; s < fits.size(); ++s) {
    const std::optional<v1::Result>& result = fits[s].result;
    if (!result || !specimens[s].left_out.empty()) continue;
    if (!worst_ || MisfitOf(*result) > MisfitOf(*worst_)) worst_ = result;
  }
  const size_t size = parameters.size();
  means.assign(size, 0);
  covariance_.assign(size, means);
  const auto add_over_specimens = [&](const auto& term) {
    double sum = 0;
    for (const Specimen& specimen : specimens) sum += specimen.left_out.empty() ? term(specimen.values) : 0;
    return sum;
  };
  for (size_t i = 0; i < size; ++i)
    means[i] = add_over_specimens([&](const auto& values) { return values[i]; }) / counted();
  for (size_t i = 0; i < size; ++i) {
    for (size_t j = 0; j < size; ++j) {
      const auto product = [&](const auto& values) {
        return (values[i] - means[i]) * (values[j] - means[j]);
      };
      covariance_[i][j] = add_over_specimens(product) / std::max(counted() - 1, 1);
    }
    scatters.push_back(std::sqrt(covariance_[i][i]));
  }
}

int Batch::counted() const {
  return static_cast<int>(std::ranges::count(specimens, "", &Specimen::left_out));
}

// By Hampel's rule. The median deviation of a few values may be far too small by chance, so the limit is
// wide, and no less than a twentieth of the value.
void Batch::FindOutliers(std::span<const Trial> fits) {
  constexpr int kFewestSpecimens = 4;
  constexpr double kDeviations = 6, kLeastFraction = 0.05;
  if (counted() < kFewestSpecimens) return;
  std::vector<std::string> reasons(specimens.size());
  for (size_t i = 0; i < parameters.size(); ++i) {
    std::vector<double> values;
    for (const Specimen& specimen : specimens) {
      if (specimen.left_out.empty()) values.push_back(specimen.values[i]);
    }
    const double middle = Median(values);
    for (double& value : values) value = std::abs(value - middle);
    const double scatter = kDeviationPerMedian * Median(values);
    for (size_t s = 0; s < specimens.size(); ++s) {
      const std::optional<v1::Result>& result = fits[s].result;
      if (!result || !specimens[s].left_out.empty()) continue;
      const double own = result->parameters(static_cast<int>(i)).std_dev();
      const double limit = std::max(kDeviations * std::max(scatter, own), kLeastFraction * std::abs(middle));
      if (reasons[s].empty() && std::abs(specimens[s].values[i] - middle) > limit)
        reasons[s] = "an outlier in " + parameters[i];
    }
  }
  // Then they are no outliers, and the batch is mixed.
  if (2 * std::ranges::count(reasons, "") <= std::ssize(reasons)) return;
  for (size_t s = 0; s < specimens.size(); ++s) specimens[s].left_out += reasons[s];
}

void Batch::Judge(v1::Result& pooled) const {
  if (counted() < 2 || !worst_) return;
  // Specimens that differ so much that the pooled fit is wrong are no batch.
  const v1::Grade grade = pooled.verdict().grade();
  const bool only_scatters = pooled.converged() && worst_->verdict().describes_data() &&
                             pooled.verdict().misfit_percent() > worst_->verdict().misfit_percent() &&
                             (grade == v1::GRADE_CLOSE || grade == v1::GRADE_ROUGH);
  if (only_scatters && worst_->parameters_size() == pooled.parameters_size()) JudgeAs(*worst_, pooled);
  std::vector<std::vector<double>> of_mean = covariance_;
  for (std::vector<double>& row : of_mean) {
    for (double& entry : row) entry /= counted();
  }
  WidenBy("scatter", of_mean, IntervalFactor(counted() - 1), pooled);
  pooled.mutable_verdict()->add_findings(fmt::format(
      "The error bars are those of the mean of {} specimens, and count their scatter.", counted()));
}

}  // namespace matident
