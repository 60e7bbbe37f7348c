#include "core/job/run/elastic_line.h"

#include "core/estimate/error_bars/budget.h"
#include "core/job/procedures/reduction.h"

namespace matident {

void AddElasticLineSource(const JobFit& fit, Outcome& outcome) {
  // The fit takes about the mean of the records' slopes.
  double squares = 0;
  int count = 0;
  for (const int e : fit.job().fitted()) {
    const std::shared_ptr<const Reduction>& reduction = fit.setups()[e].reduction;
    if (!reduction || !reduction->doubt_of_modulus) continue;
    squares += std::pow(reduction->doubt_of_modulus.value_or(0), 2);
    ++count;
  }
  const auto scalars = outcome.Scalars();
  const auto modulus = std::ranges::find_if(
      scalars, [](const Estimate& estimate) { return estimate.parameter->info.name == "E"; });
  if (count == 0 || modulus == scalars.end() || !Converged(outcome.stop)) return;
  Vector shift = Vector::Zero(std::ssize(scalars));
  shift[modulus - scalars.begin()] = modulus->value * std::sqrt(squares) / count;
  AddSource(outcome, "elastic_line", shift * shift.transpose());
}

}  // namespace matident
