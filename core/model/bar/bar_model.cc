#include "core/model/bar/bar_model.h"

#include <algorithm>

namespace matident {
namespace {

using BarLanes = Eigen::Array<double, kLanes, 1>;

}  // namespace

BarModel::BarModel(BarSetup setup, std::unique_ptr<Material> material)
    : setup_(std::move(setup)),
      law_(std::move(material)),
      elements_(1, 1, 1, 1),
      has_reaction_(std::ranges::count(setup_.gauges, BarSetup::Gauge::kReaction, &BarSetup::Gauge::kind) >
                    0),
      has_force_(std::ranges::count(setup_.gauges, BarSetup::Gauge::kAxialForce, &BarSetup::Gauge::kind) >
                 0) {}

System::Traits BarModel::traits() const {
  return {.state_size = first_internal() + 2 * internal_count(),
          .unknowns = nodes_,
          .linear = law_.traits().linear,
          .history = true,
          .symmetric = true,
          .own_scheme = true};
}

void BarModel::SetParameters(std::span<const double> values, const RowMatrix& directions) {
  parameters_.Set(values, directions);
  law_.SetParameters(parameters_);
  density_index_ = static_cast<int>(parameters_.size()) - 2;
  const Index points = elements_.points();
  const State rest{Vector::Zero(traits().state_size)};
  LinearizeLaw({0, 0, rest}, rest.value, parameters_.moving());
  modulus_ = jacobians_.row(0);
  density_ =
      Vector::NullaryExpr(points, [&](Index point) { return parameters_.Value(point, density_index_); });
  viscosity_ =
      Vector::NullaryExpr(points, [&](Index point) { return parameters_.Value(point, density_index_ + 1); });
  stable_step_ = 0;
  unstable_step_ = HUGE_VAL;
}

// Newmark's method with gamma = 1/2:
//
//     u_next = u + h v + h^2 ((1/2 - beta) a + beta a_next),     v_next = v + h (a + a_next) / 2
template <typename Rows>
void BarModel::Advance(double step, const Rows& start, Rows& state) const {
  const auto part = [&](auto& rows, Index k) {
    return Eigen::Map<
        std::conditional_t<std::is_const_v<std::remove_reference_t<decltype(rows)>>, const Vector, Vector>>(
        rows.data() + k * nodes_ * rows.cols(), nodes_ * rows.cols());
  };
  part(state, 1) = part(start, 1) +
                   step * (part(start, 2) + step * ((0.5 - beta_) * part(start, 0) + beta_ * part(state, 0)));
  part(state, 2) = part(start, 2) + step / 2 * (part(start, 0) + part(state, 0));
}

template <typename Rows>
void BarModel::StartOfLaw(double step, const Rows& start, Rows& law_start) const {
  law_start = start.middleRows(first_internal(), internal_count()) +
              (step - ImplicitStep(step)) * start.bottomRows(internal_count());
}

template <typename Rows>
void BarModel::FinishLaw(double step, const Rows& law_start, Rows& state) const {
  state.bottomRows(internal_count()) = (step > 0 ? 1 / ImplicitStep(step) : 0) *
                                       (state.middleRows(first_internal(), internal_count()) - law_start);
}

template <typename Rows>
void BarModel::ReadGauges(Rows* forces, const Rows& stresses, Rows& state) const {
  for (size_t end = 0; end < 2 && forces != nullptr; ++end)
    forces->row(EndNode(end)) += setup_.ends[end].mass * state.row(EndNode(end));
  for (Index g = 0; g < output_count(); ++g) {
    auto output = state.row(3 * nodes_ + g);
    output.setZero();
    const BarSetup::Gauge::Kind kind = setup_.gauges[g].kind;
    for (const auto& [index, weight] : probes_[g]) {
      if (kind == BarSetup::Gauge::kAxialForce) {
        output += weight * setup_.area * stresses.row(index);
      } else if (kind == BarSetup::Gauge::kReaction && forces != nullptr) {
        output += weight * forces->row(index);
      } else {
        output += weight * state.row(nodes_ + index);
      }
    }
  }
  for (size_t end = 0; end < 2 && forces != nullptr; ++end) {
    if (setup_.ends[end].prescribed) forces->row(EndNode(end)).setZero();
  }
}

// By differences of the signal, since Newmark's own rule would let the acceleration of a prescribed end grow.
void BarModel::Prescribe(const Stage& stage, Vector& state) const {
  for (size_t end = 0; end < 2; ++end) {
    const auto& [prescribed, signal, mass, unknown] = setup_.ends[end];
    if (!prescribed) continue;
    const auto at = [&, index = signal](double steps) {
      return index < 0 ? 0 : stage.load_factor * setup_.signals[index](stage.time + steps * stage.step);
    };
    const double rate = stage.step > 0 ? 1 / stage.step : 0;
    // The record says nothing beyond its end.
    const bool last = signal >= 0 && !setup_.signals[signal].constant() &&
                      stage.time + stage.step / 2 > setup_.signals[signal].times().back();
    const double ahead = last ? 3 * (at(0) - at(-1)) + at(-2) : at(1);
    state[EndNode(end)] = (ahead - 2 * at(0) + at(-1)) * rate * rate;
    state[nodes_ + EndNode(end)] = at(0);
    state[2 * nodes_ + EndNode(end)] = (ahead - at(-1)) * rate / 2;
  }
}

std::optional<Balance> BarModel::Residual(const Stage& stage, Vector& state, Vector& residual) {
  if (!IsStable(stage.step)) return std::nullopt;
  Advance(stage.step, stage.start.value, state);
  Prescribe(stage, state);
  StartOfLaw(stage.step, stage.start.value, law_start_);
  residual.setZero(nodes_);
  stresses_.resize(elements_.points());
  double strain_square = 0, stress_square = 0;
  const auto integrate = [&](const auto& stress_of) {
    elements_.Integrate<double, 3, 2>(
        {{{state.data(), false}, {state.data() + nodes_, true}, {state.data() + 2 * nodes_, true}}},
        {{{residual.data(), false}, {residual.data(), true}}}, 1,
        [&](Index point, Index /*lane*/, double /*volume*/, const std::array<double, 3>& at) {
          stresses_[point] = stress_of(point, at[1]) + viscosity_[point] * at[2];
          return std::array{density_[point] * at[0], stresses_[point]};
        });
  };
  law_.SetTime(stage.time);
  if (law_.elastic()) {
    integrate([&](Index point, double strain) { return modulus_[point] * strain; });
  } else {
    integrate([&](Index point, double strain) {
      const Index first = point * law_.history();
      const double stress = law_.Stress(point, ImplicitStep(stage.step), strain, law_start_.data() + first,
                                        state.data() + first_internal() + first);
      strain_square += strain * strain;
      stress_square += stress * stress;
      return stress;
    });
    FinishLaw(stage.step, law_start_, state);
  }
  const auto points = static_cast<double>(elements_.points());
  balance_ = {.force = setup_.area * std::sqrt(stress_square / points),
              .strain = std::sqrt(strain_square / points)};
  for (size_t end = 0; end < 2; ++end) {
    const auto& [prescribed, signal, mass, unknown] = setup_.ends[end];
    const double force =
        prescribed || signal < 0 ? 0 : stage.load_factor * setup_.signals[signal](stage.time);
    residual[EndNode(end)] -= force;
    balance_.force += std::abs(prescribed ? residual[EndNode(end)] : force);
  }
  ReadGauges(&residual, stresses_, state);
  balance_.force_error = residual.norm();
  return balance_;
}

std::optional<Balance> BarModel::Complete(const Stage& stage, Vector& state, Vector& residual) {
  if (!OutputsNeedNoForces()) return Residual(stage, state, residual);
  Advance(stage.step, stage.start.value, state);
  Prescribe(stage, state);
  ReadGauges<Vector>(nullptr, stresses_, state);
  return balance_;
}

void BarModel::LinearizeLaw(const Stage& stage, const Vector& state, std::span<const int> parameters) {
  const Index outputs = 1 + law_.history();
  law_.SetTime(stage.time);
  jacobians_.resize(outputs * (outputs + std::ssize(parameters)), elements_.points());
  StartOfLaw(stage.step, stage.start.value, law_start_);
  elements_.Integrate<double, 1, 0>(
      {{{state.data() + nodes_, true}}}, {}, 1,
      [&](Index point, Index /*lane*/, double /*volume*/, const std::array<double, 1>& at) {
        law_.Linearize(point, ImplicitStep(stage.step), law_.elastic() ? 1 : at[0],
                       law_start_.data() + point * law_.history(), parameters, JacobianAt(point));
        return std::array<double, 0>();
      });
}

bool BarModel::Differentiate(const Stage& stage, State& state, RowMatrix* residual, bool /*complete*/) {
  RowMatrix& slopes = state.sensitivity;
  Advance(stage.step, stage.start.sensitivity, slopes);
  if (residual == nullptr && OutputsNeedNoForces()) {
    ReadGauges<RowMatrix>(nullptr, stress_slopes_, slopes);
    return true;
  }
  const std::vector<int>& moving = parameters_.moving();
  const Index width = slopes.cols(), history = law_.history(), count = std::ssize(moving);
  if (!law_.elastic()) LinearizeLaw(stage, state.value, moving);
  StartOfLaw(stage.step, stage.start.sensitivity, law_start_slopes_);

  // d stress, or for the density d inertia, in each moving parameter.
  Matrix parameter_slopes(count, elements_.points());
  const double* values = state.value.data();
  elements_.Integrate<double, 3, 0>(
      {{{values, false}, {values + nodes_, true}, {values + 2 * nodes_, true}}}, {}, 1,
      [&](Index point, Index /*lane*/, double /*volume*/, const std::array<double, 3>& at) {
        for (Index k = 0; k < count; ++k) {
          if (moving[k] == density_index_) {
            parameter_slopes(k, point) = at[0];
          } else if (moving[k] > density_index_) {
            parameter_slopes(k, point) = at[2];
          } else {
            parameter_slopes(k, point) =
                jacobians_((1 + history) * (1 + history + k), point) * (law_.elastic() ? at[1] : 1);
          }
        }
        return std::array<double, 0>();
      });

  RowMatrix& forces = residual != nullptr ? *residual : forces_;
  forces.setZero(nodes_, width);
  if (has_force_) stress_slopes_.resize(elements_.points(), width);
  const auto lanes = [](auto&& row, Index lane) { return Eigen::Map<const BarLanes>(row.data() + lane); };
  elements_.Integrate<BarLanes, 3, 2>(
      {{{slopes.data(), false}, {&slopes(nodes_, 0), true}, {&slopes(2 * nodes_, 0), true}}},
      {{{forces.data(), false}, {forces.data(), true}}}, width,
      [&](Index point, Index lane, double /*volume*/, const std::array<BarLanes, 3>& at) {
        const double* jacobian = &jacobians_(0, point);
        BarLanes inertia = density_[point] * at[0], stress = jacobian[0] * at[1] + viscosity_[point] * at[2];
        for (Index k = 0; k < count; ++k) {
          const BarLanes term =
              parameter_slopes(k, point) * lanes(parameters_.Directions(point, moving[k]), lane);
          if (moving[k] == density_index_) {
            inertia += term;
          } else {
            stress += term;
          }
        }
        for (Index i = 0; i < history; ++i) {
          stress +=
              jacobian[(1 + history) * (1 + i)] * lanes(law_start_slopes_.row(point * history + i), lane);
          BarLanes sum = jacobian[1 + i] * at[1];
          for (Index k = 0; k < history + count; ++k)
            sum += jacobian[(1 + history) * (1 + k) + 1 + i] *
                   (k < history ? lanes(law_start_slopes_.row(point * history + k), lane)
                                : lanes(parameters_.Directions(point, moving[k - history]), lane));
          slopes.block<1, kLanes>(first_internal() + point * history + i, lane) = sum;
        }
        if (has_force_) stress_slopes_.block<1, kLanes>(point, lane) = stress;
        return std::array{inertia, stress};
      });
  FinishLaw(stage.step, law_start_slopes_, slopes);
  ReadGauges(&forces, stress_slopes_, slopes);
  return true;
}

Band BarModel::Tangent(const Vector& stiffness) const {
  Band band = elements_.Assemble(density_, stiffness);
  for (size_t end = 0; end < 2; ++end) {
    band(EndNode(end), EndNode(end)) += setup_.ends[end].mass;
    if (setup_.ends[end].prescribed) band.Isolate(EndNode(end));
  }
  return band;
}

std::optional<double> BarModel::Factorize(const Stage& stage, const Vector& state, bool /*careful*/,
                                          bool transposed) {
  // For a transposed one, Linearize has done this with more columns.
  if (!law_.elastic() && !transposed) LinearizeLaw(stage, state, {});
  factor_ =
      Tangent(stage.step / 2 * viscosity_ + beta_ * stage.step * stage.step * jacobians_.row(0).transpose());
  return factor_.Factorize() ? std::optional(0.0) : std::nullopt;
}

std::array<double, 2> BarModel::OutputNorms(const Vector& state) const {
  return {state.segment(nodes_, nodes_).norm(), state.segment(3 * nodes_, output_count()).norm()};
}

double BarModel::LargestInternal(const Vector& state) const {
  double largest = 0;
  for (Index row = 0; row < internal_count(); row += law_.history())
    largest = std::max(largest, state[first_internal() + row]);
  return largest;
}

void BarModel::Outputs(const State& state, RowMatrix& outputs) const {
  outputs.col(0) = state.value.segment(3 * nodes_, output_count());
  outputs.rightCols(outputs.cols() - 1) =
      state.sensitivity.block(3 * nodes_, 0, output_count(), outputs.cols() - 1);
}

}  // namespace matident
