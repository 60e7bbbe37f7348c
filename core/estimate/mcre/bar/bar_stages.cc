#include "core/estimate/mcre/bar/bar_stages.h"

namespace matident {

BarStages::BarStages(RelaxedBar& bar, const Task& task) : bar_(bar), task_(task) {}

bool BarStages::LocalStage(const Vector& inputs) {
  const Index count = task_.targets.cols(), each = bar_.input_count();
  steps_.resize(count);
  linears_.resize(count);
  for (Index k = 0; k < count; ++k) {
    const double time = task_.begin + task_.step * (static_cast<double>(k) + 0.5);
    if (!bar_.Linearize(time, task_.step, inputs.segment(k * each, each), linears_[k], steps_[k].next))
      return false;
    steps_[k].rows.noalias() = task_.probes * linears_[k].gauges;
    steps_[k].rows.col(bar_.first_control() - 1) -= task_.targets.col(k);
  }
  return true;
}

std::optional<LatinStages::Global> BarStages::GlobalStage(double /*tolerance*/) {
  const Index count = task_.targets.cols(), channels = task_.probes.rows(),
              points = bar_.volume_fractions().size(), each = bar_.input_count();
  const Index constants = bar_.constants(), one = constants - 1, errors = bar_.errors();
  Vector weights = Vector::Constant(errors + bar_.forces(), task_.force_weight);
  weights.head(errors) =
      task_.error_weight * bar_.volume_fractions().transpose().replicate(errors / points, 1).reshaped();
  const Vector roots = weights.head(errors).cwiseSqrt();
  if (!riccati_.Sweep(steps_, constants, weights)) return std::nullopt;

  fields_.inputs.resize(each * count, constants);
  fields_.errors.resize(errors * count, constants);
  fields_.misfits.resize(channels * count, constants);
  Vector gaps(points * count);
  riccati_.Follow(steps_, [&](size_t step, const Matrix& z) {
    const auto k = static_cast<Index>(step);
    fields_.inputs.middleRows(k * each, each).noalias() = linears_[k].inputs.lazyProduct(z);
    fields_.errors.middleRows(k * errors, errors) =
        roots.asDiagonal() * z.middleRows(bar_.first_control(), errors);
    fields_.misfits.middleRows(k * channels, channels).noalias() = steps_[k].rows.lazyProduct(z);
    gaps.segment(k * points, points) =
        linears_[k].stresses.lazyProduct(z.col(one)) - linears_[k].local_stresses;
  });
  return Global{.inputs = fields_.inputs.col(one),
                .cost = (fields_.errors.col(one).squaredNorm() + fields_.misfits.col(one).squaredNorm()) / 2,
                .indicator = gaps.norm() / std::sqrt(gaps.size()) / task_.stress,
                .gaps = gaps};
}

}  // namespace matident
