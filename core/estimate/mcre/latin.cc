#include "core/estimate/mcre/latin.h"

#include <algorithm>

namespace matident {

bool Latin::Solve(RelaxedBar& bar, const Task& task, const Vector& change, double tolerance) {
  if (fields_.inputs.size() > 0 &&
      Iterate(bar, task, fields_.inputs.rightCols(1) + fields_.inputs.leftCols(change.size()) * change,
              tolerance))
    return true;
  return Iterate(bar, task, Vector::Zero(bar.input_count() * task.targets.cols()), tolerance);
}

bool Latin::Iterate(RelaxedBar& bar, const Task& task, Vector inputs, double tolerance) {
  const Index count = task.targets.cols(), channels = task.probes.rows(),
              points = bar.volume_fractions().size(), each = bar.input_count();
  const Index constants = bar.constants(), one = constants - 1, errors = bar.errors();
  steps_.resize(count);
  linears_.resize(count);
  Vector weights = Vector::Constant(errors + bar.forces(), options_.unknown_force_weight * task.force_weight);
  weights.head(errors) =
      task.error_weight * bar.volume_fractions().transpose().replicate(errors / points, 1).reshaped();
  const Vector roots = weights.head(errors).cwiseSqrt();

  Fields found{Matrix(each * count, constants), Matrix(errors * count, constants),
               Matrix(channels * count, constants)};
  Vector gaps(points * count), last_gaps;
  std::vector<double> costs;
  double relaxation = 1;
  for (int iteration = 0; iteration < options_.max_iterations; ++iteration) {
    ++iterations_;
    for (Index k = 0; k < count; ++k) {
      const double time = task.begin + task.step * (static_cast<double>(k) + 0.5);
      if (!bar.Linearize(time, task.step, inputs.segment(k * each, each), linears_[k], steps_[k].next))
        return false;
      steps_[k].rows.noalias() = task.probes * linears_[k].gauges;
      steps_[k].rows.col(bar.first_control() - 1) -= task.targets.col(k);
    }
    if (!riccati_.Sweep(steps_, constants, weights)) return false;
    riccati_.Follow(steps_, [&](size_t step, const Matrix& z) {
      const auto k = static_cast<Index>(step);
      found.inputs.middleRows(k * each, each).noalias() = linears_[k].inputs.lazyProduct(z);
      found.errors.middleRows(k * errors, errors) =
          roots.asDiagonal() * z.middleRows(bar.first_control(), errors);
      found.misfits.middleRows(k * channels, channels).noalias() = steps_[k].rows.lazyProduct(z);
      gaps.segment(k * points, points) =
          linears_[k].stresses.lazyProduct(z.col(one)) - linears_[k].local_stresses;
    });

    const double indicator = gaps.norm() / std::sqrt(gaps.size()) / task.stress;
    if (!std::isfinite(indicator)) return false;
    costs.push_back(found.errors.col(one).squaredNorm() + found.misfits.col(one).squaredNorm());
    const auto is_on = [&](const LatinOptions::Plateau& plateau, double unit) {
      if (indicator > plateau.indicator * unit || costs.size() < plateau.iterations) return false;
      const auto [least, most] = std::ranges::minmax(std::span(costs).last(plateau.iterations));
      return most - least <= plateau.variation * unit * most;
    };
    if (indicator <= tolerance || is_on(options_.near_plateau, tolerance) ||
        is_on(options_.long_plateau, 1)) {
      fields_ = std::move(found);
      return true;
    }
    // Aitken's rule: relaxation *= -g_last . (g - g_last) / |g - g_last|^2, with the gaps g between the
    // stages.
    if (iteration > 0)
      relaxation =
          std::clamp(-relaxation * last_gaps.dot(gaps - last_gaps) / (gaps - last_gaps).squaredNorm(),
                     options_.least_relaxation, 1.0);
    last_gaps = gaps;
    inputs += relaxation * (found.inputs.col(one) - inputs);
  }
  return false;
}

}  // namespace matident
