#include "core/estimate/mcre/bar/relaxed_bar.h"

#include <Eigen/Cholesky>

#include "core/mesh/quadrature.h"
#include "core/model/bar/bar_elements.h"

namespace matident {

RelaxedBar::RelaxedBar(const BarSetup& bar, BarLaw& law, int elements, int order)
    : bar_(bar),
      law_(law),
      nodes_(elements * order + 1),
      points_(elements * order),
      errors_each_(std::max<Index>(law.history(), 1)) {
  const BarElements mesh(bar.length, bar.area, elements, order);
  const auto probe = [&](double x, bool slope) {
    Eigen::RowVectorXd row = Eigen::RowVectorXd::Zero(nodes_);
    for (const auto& [node, coefficient] : mesh.Probe(x, slope)) row[node] = coefficient;
    return row;
  };
  // The law acts at as few points as hold the strain. The mass needs one more in each element.
  std::vector<LocalParameters::Site> sites;
  volume_fractions_.resize(points_);
  strains_.resize(points_, nodes_);
  for (int element = 0; element < elements; ++element) {
    for (const auto& [position, weight] : CubeRule(1, order)) {
      const Point& place =
          places_.emplace_back(Point{bar.length * (element + (1 + position[0]) / 2) / elements});
      volume_fractions_[std::ssize(sites)] = weight / (2 * elements);
      strains_.row(std::ssize(sites)) = probe(place[0], true);
      sites.push_back({0, place});
    }
  }
  spreading_ = bar.length * bar.area * strains_.transpose() * volume_fractions_.asDiagonal();
  values_at_points_.resize(mesh.points(), nodes_);
  for (Index point = 0; point < mesh.points(); ++point) {
    values_at_points_.row(point) = std::sqrt(mesh.Volume(point)) * probe(mesh.Position(point), false);
    sites.push_back({0, {mesh.Position(point)}});
  }
  parameters_ = LocalParameters(bar.layout, sites);

  gauges_.setZero(std::ssize(bar.gauges), 2 * nodes_);
  for (Index g = 0; const auto& [kind, x] : bar.gauges)
    gauges_.row(g++).segment(kind == BarSetup::Gauge::kReaction ? nodes_ : 0, nodes_) =
        probe(x, kind == BarSetup::Gauge::kStrain);
  for (size_t end = 0; end < 2; ++end) {
    if (bar.ends[end].unknown) open_ends_.push_back(end == 0 ? 0 : nodes_ - 1);
  }
}

void RelaxedBar::SetParameters(std::span<const double> values, std::span<const int> free) {
  free_ = std::ssize(free);
  RowMatrix directions = RowMatrix::Zero(std::ssize(values), free_);
  for (Index k = 0; k < free_; ++k) directions(free[k], k) = 1;
  parameters_.Set(values, directions);
  law_.SetParameters(parameters_);
  const int density = static_cast<int>(parameters_.size()) - 2;
  const Vector densities = Vector::NullaryExpr(
      values_at_points_.rows(), [&](Index point) { return parameters_.Value(points_ + point, density); });
  mass_ = values_at_points_.transpose() * densities.asDiagonal() * values_at_points_;
  mass_(0, 0) += bar_.ends[0].mass;
  mass_(nodes_ - 1, nodes_ - 1) += bar_.ends[1].mass;
  viscosities_ =
      Vector::NullaryExpr(points_, [&](Index point) { return parameters_.Value(point, density + 1); });

  const Index outputs = 1 + law_.history();
  jacobian_.resize(outputs, outputs + std::ssize(parameters_.moving()));
  internal_.setZero(law_.history());
  moduli_ = Vector::NullaryExpr(points_, [&](Index point) {
    law_.Linearize(point, 0, 0, internal_.data(), {}, {jacobian_.data(), outputs, 1});
    return jacobian_(0, 0);
  });
}

double RelaxedBar::Slowness() const {
  double most = 0;
  for (Index point = 0; point < points_; ++point)
    most =
        std::max(most, parameters_.Value(point, static_cast<int>(parameters_.size()) - 2) / moduli_[point]);
  return std::sqrt(most);
}

// The law's own implicit stage is LATIN's search direction: it keeps stress + half a step's modulus times the
// rate of flow.
bool RelaxedBar::LocalStage(Index point, double step, const double* inputs, Linear& linear) {
  const Index history = law_.history(), first_input = point * (2 + errors_each_), one = first_control() - 1;
  const Index first_error = first_control() + point * errors_each_,
              first_internal = 2 * nodes_ + point * history;
  const double strain = inputs[0], *start = inputs + 2;
  const std::vector<int>& moving = parameters_.moving();
  const double stress =
      law_.Stress(point, step / 2, history == 0 ? strain - start[0] : strain, start, internal_.data());
  law_.Linearize(point, step / 2, history == 0 ? strain - start[0] / 2 : strain, start, moving,
                 {jacobian_.data(), jacobian_.rows(), jacobian_.cols()});
  if (!std::isfinite(stress) || !jacobian_.allFinite()) return false;
  linear.local_stresses[point] = stress;
  tangents_.col(point) = jacobian_.col(0);

  for (Index i = 0; i <= history; ++i) {
    auto row = i == 0 ? linear.stresses.row(point) : internals_.row(point * history + i - 1);
    row.head(nodes_) = jacobian_(i, 0) * strains_.row(point);
    for (Index j = 0; j < history; ++j) row[first_internal + j] = row[first_error + j] = jacobian_(i, 1 + j);
    for (Index k = 0; k < std::ssize(moving); ++k) {
      const bool viscosity = i == 0 && moving[k] == parameters_.size() - 1;
      row.segment(one - free_, free_) +=
          (viscosity ? inputs[1] : jacobian_(i, 1 + history + k)) * parameters_.Directions(point, moving[k]);
    }
    if (history > 0)
      row[one] = (i == 0 ? stress : internal_[i - 1]) - jacobian_(i, 0) * strain -
                 jacobian_.row(i).segment(1, history).dot(Eigen::Map<const Vector>(start, history));
  }
  for (Index j = 0; j < history; ++j)
    linear.inputs(first_input + 2 + j, first_internal + j) =
        linear.inputs(first_input + 2 + j, first_error + j) = 1;
  if (history == 0) {
    linear.inputs(first_input + 2, first_error) = std::sqrt(reference_ / moduli_[point]);
    linear.stresses(point, first_error) = -std::sqrt(reference_ * moduli_[point]);
  }
  return true;
}

bool RelaxedBar::Linearize(double time, double step, const Eigen::Ref<const Vector>& inputs, Linear& linear,
                           Matrix& next) {
  const Index history = law_.history(), internals = points_ * history,
              width = first_control() + errors() + forces(), each = 2 + errors_each_;
  law_.SetTime(time);
  linear.inputs.setZero(input_count(), width);
  linear.stresses.setZero(points_, width);
  linear.local_stresses.resize(points_);
  internals_.setZero(internals, width);
  tangents_.resize(1 + history, points_);
  for (Index point = 0; point < points_; ++point) {
    if (!LocalStage(point, step, inputs.data() + point * each, linear)) return false;
  }

  // The balance of momentum gives the velocities in the middle of the step.
  const Vector resistance = viscosities_ + step / 2 * tangents_.row(0).transpose();
  system_.noalias() = spreading_.lazyProduct(resistance.asDiagonal() * strains_);
  system_ += 2 / step * mass_;
  velocities_.noalias() = -spreading_ * linear.stresses;
  velocities_.middleCols(nodes_, nodes_) += 2 / step * mass_;
  for (Index f = 0; f < forces(); ++f) velocities_(open_ends_[f], width - forces() + f) = 1;
  RowMatrix reactions = RowMatrix::Zero(2, width);
  const Matrix held = system_(std::array<Index, 2>{0, nodes_ - 1}, Eigen::all);
  for (Index end = 0; end < 2; ++end) {
    const BarSetup::End& given = bar_.ends[end];
    const Index node = end * (nodes_ - 1);
    reactions.row(end) = -velocities_.row(node);
    if (given.unknown) reactions.row(end).tail(forces()).setZero();
    if (given.signal >= 0) velocities_(node, first_control() - 1) += bar_.signals[given.signal](time);
    if (!given.prescribed) continue;
    system_.row(node).setZero();
    system_.col(node) = Vector::Unit(nodes_, node);
    velocities_.row(node).setZero();
  }
  const Eigen::LLT<Eigen::Ref<Matrix>> factor(system_);
  if (factor.info() != Eigen::Success) return false;
  velocities_ = factor.solve(Matrix::Identity(nodes_, nodes_)) * velocities_;
  reactions.noalias() += held.lazyProduct(velocities_);

  rates_.noalias() = strains_ * velocities_;
  for (Index point = 0; point < points_; ++point) {
    linear.inputs.row(point * each) = step / 2 * rates_.row(point);
    linear.inputs.row(point * each).head(nodes_) += strains_.row(point);
    linear.inputs.row(point * each + 1) = rates_.row(point);
    linear.stresses.row(point) += step / 2 * tangents_(0, point) * rates_.row(point);
    for (Index i = 0; i < history; ++i)
      internals_.row(point * history + i) += step / 2 * tangents_(1 + i, point) * rates_.row(point);
  }
  linear.gauges.noalias() = step / 2 * gauges_.leftCols(nodes_) * velocities_;
  linear.gauges.leftCols(nodes_) += gauges_.leftCols(nodes_);
  linear.gauges.noalias() +=
      gauges_.col(nodes_) * reactions.row(0) + gauges_.col(2 * nodes_ - 1) * reactions.row(1);

  // The half step's flow goes on for the whole, unless it has no rate.
  const double flow = law_.traits().rate_independent ? 1 : 2;
  next.resize(2 * nodes_ + internals, width);
  next << step * velocities_, 2 * velocities_, flow * internals_;
  next.diagonal().head(nodes_).array() += 1;
  next.diagonal().segment(nodes_, nodes_).array() -= 1;
  next.diagonal().tail(internals).array() += 1 - flow;
  next.block(2 * nodes_, first_control(), internals, internals).diagonal().array() -= flow;
  return true;
}

}  // namespace matident
