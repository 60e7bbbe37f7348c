#include <algorithm>

#include "core/model/bar/bar_model.h"

namespace matident {

void BarModel::BeginGradient(std::span<const int> free) {
  parameters_.BeginGradient(free);
  const State rest{Vector::Zero(traits().state_size)};
  LinearizeLaw({0, 0, rest}, rest.value, parameters_.wanted());
}

bool BarModel::Linearize(const Stage& stage, const Vector& state) {
  linearized_ = &state;
  linearized_step_ = stage.step;
  if (!law_.elastic()) LinearizeLaw(stage, state, parameters_.wanted());
  return true;
}

void BarModel::ResolveAdjoint(const Vector& adjoint, const Vector* multipliers) {
  state_adjoint_ = adjoint;
  if (multipliers == nullptr) {
    force_adjoint_.setZero(nodes_);
  } else {
    force_adjoint_ = -*multipliers;
  }
  stress_adjoint_.setZero(elements_.points());
  for (Index g = 0; g < output_count(); ++g) {
    const BarSetup::Gauge::Kind kind = setup_.gauges[g].kind;
    for (const auto& [index, weight] : probes_[g]) {
      const double slope = weight * adjoint[3 * nodes_ + g];
      if (kind == BarSetup::Gauge::kAxialForce) {
        stress_adjoint_[index] += slope * setup_.area / elements_.Volume(index);
      } else if (kind == BarSetup::Gauge::kReaction) {
        force_adjoint_[index] += slope;
      } else {
        state_adjoint_[nodes_ + index] += slope;
      }
    }
  }
  auto rates = state_adjoint_.tail(internal_count());
  rates *= linearized_step_ > 0 ? 1 / ImplicitStep(linearized_step_) : 0;
  state_adjoint_.segment(first_internal(), internal_count()) += rates;
}

void BarModel::TransposeUnknowns(const Vector& adjoint, const Vector* multipliers, Vector& residual) {
  ResolveAdjoint(adjoint, multipliers);
  const double step = linearized_step_;
  residual = state_adjoint_.head(nodes_) + beta_ * step * step * state_adjoint_.segment(nodes_, nodes_) +
             step / 2 * state_adjoint_.segment(2 * nodes_, nodes_);
  if (multipliers != nullptr || !OutputsNeedNoForces()) {
    const Index history = law_.history();
    elements_.Integrate<double, 2, 2>(
        {{{force_adjoint_.data(), false}, {force_adjoint_.data(), true}}},
        {{{residual.data(), false}, {residual.data(), true}}}, 1,
        [&](Index point, Index /*lane*/, double volume, const std::array<double, 2>& at) {
          const double by_stress = at[1] + stress_adjoint_[point];
          const double strain =
              jacobians_(0, point) * by_stress +
              jacobians_.col(point)
                      .segment(1, history)
                      .dot(state_adjoint_.segment(first_internal() + point * history, history)) /
                  volume;
          return std::array{density_[point] * at[0],
                            beta_ * step * step * strain + step / 2 * viscosity_[point] * by_stress};
        });
  }
  for (size_t end = 0; end < 2; ++end) {
    const Index node = EndNode(end);
    residual[node] =
        setup_.ends[end].prescribed ? 0 : residual[node] + setup_.ends[end].mass * force_adjoint_[node];
  }
}

void BarModel::TransposeInputs(const Vector& adjoint, const Vector& multipliers, Vector& start) {
  ResolveAdjoint(adjoint, &multipliers);
  const double step = linearized_step_;
  const double* state = linearized_->data();
  const std::vector<int>& wanted = parameters_.wanted();
  const Index history = law_.history(), count = std::ssize(wanted);
  start.resize(adjoint.size());
  start.segment(3 * nodes_, output_count()).setZero();
  const auto sweep = [&](auto elastic) {
    elements_.Integrate<double, 3, 2>(
        {{{force_adjoint_.data(), true}, {state + nodes_, true}, {state + 2 * nodes_, true}}},
        {{{state_adjoint_.data() + nodes_, true}, {state_adjoint_.data() + 2 * nodes_, true}}}, 1,
        [&](Index point, Index /*lane*/, double volume, const std::array<double, 3>& at) {
          const double by_stress = at[0] + stress_adjoint_[point], work = volume * by_stress;
          const Index first = first_internal() + point * history;
          const auto slope = [&](Index input) {
            if constexpr (elastic) return jacobians_(input, point) * work;
            const auto column = jacobians_.col(point).segment(input * (1 + history), 1 + history);
            return column[0] * work + column.tail(history).dot(state_adjoint_.segment(first, history));
          };
          for (Index k = 0; k < count; ++k)
            parameters_.AddSlope(
                point, k,
                wanted[k] > density_index_ ? work * at[2] : slope(1 + history + k) * (elastic ? at[1] : 1));
          if constexpr (elastic)
            return std::array{modulus_[point] * by_stress, viscosity_[point] * by_stress};
          for (Index i = 0; i < history; ++i)
            start[first + i] = slope(1 + i) - state_adjoint_[first + internal_count() + i];
          return std::array{slope(0) / volume, viscosity_[point] * by_stress};
        });
  };
  if (law_.elastic()) {
    sweep(std::true_type());
  } else {
    sweep(std::false_type());
  }
  if (const Index k = std::ranges::find(wanted, density_index_) - wanted.begin(); k < count) {
    elements_.Integrate<double, 2, 0>(
        {{{force_adjoint_.data(), false}, {state, false}}}, {}, 1,
        [&](Index point, Index /*lane*/, double volume, const std::array<double, 2>& at) {
          parameters_.AddSlope(point, k, volume * at[0] * at[1]);
          return std::array<double, 0>();
        });
  }
  for (size_t end = 0; end < 2; ++end) {
    if (setup_.ends[end].prescribed)
      state_adjoint_[nodes_ + EndNode(end)] = state_adjoint_[2 * nodes_ + EndNode(end)] = 0;
  }
  const auto displacements = state_adjoint_.segment(nodes_, nodes_),
             velocities = state_adjoint_.segment(2 * nodes_, nodes_);
  start.head(nodes_) = (0.5 - beta_) * step * step * displacements + step / 2 * velocities;
  start.segment(nodes_, nodes_) = displacements;
  start.segment(2 * nodes_, nodes_) = velocities + step * displacements;
  start.tail(internal_count()) =
      (step - ImplicitStep(step)) * start.segment(first_internal(), internal_count());
}

}  // namespace matident
