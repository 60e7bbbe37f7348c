#include "core/estimate/error_bars/other_model.h"

namespace matident {

std::optional<Vector> ShiftUnderOtherModels(Linearized& fit, const std::function<Experiment(size_t)>& other) {
  const std::vector<Weight>& weights = fit.weights();
  std::vector<std::vector<Vector>> gaps(weights.size());  // Of each channel at each of its samples.
  const Experiment::ResidualVisitor keep = [&](size_t c, double /*time*/, const Residuals& residuals) {
    gaps[c].emplace_back(residuals.rows.col(0));
  };
  for (size_t e = 0, first = 0; e < fit.experiments().size(); ++e) {
    Experiment experiment = other(e);
    if (!WholeRun(experiment, 0).Run(fit.values(), {}, experiment.Comparing(first, weights, keep)))
      return std::nullopt;
    first += experiment.channel_count();
  }
  Vector gradient = Vector::Zero(fit.size());
  bool alike = true;
  const bool solved = fit.Visit({}, [&](const Linearized::Sample& sample) {
    for (size_t k = 0; k < sample.residuals.size(); ++k) {
      const size_t c = sample.first_channel + k;
      const Residuals& own = sample.residuals[k];
      alike = alike && sample.index < gaps[c].size() && gaps[c][sample.index].size() == own.rows.rows();
      if (!alike) return;
      const Vector change =
          (gaps[c][sample.index] - own.rows.col(0)).cwiseQuotient(weights[c].noise * own.spread);
      gradient += sample.weighted[k].rightCols(fit.size()).transpose().lazyProduct(change);
    }
  });
  return solved && alike ? std::optional<Vector>(-fit.InverseHessian() * gradient) : std::nullopt;
}

}  // namespace matident
