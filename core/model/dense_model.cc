#include "core/model/dense_model.h"

#include <Eigen/LU>

namespace matident {

DenseModel::DenseModel(Index unknowns, Index outputs, Index history, const ParameterLayout& layout)
    : unknowns_(unknowns),
      outputs_(outputs),
      history_(history),
      parameters_(layout),
      start_(history),
      state_(state_size()),
      residual_(unknowns) {}

void DenseModel::SetParameters(std::span<const double> values, const RowMatrix& directions) {
  parameters_.Set(values, directions);
  values_ = parameters_.Table<double>();
  constants_ = parameters_.Table<Dual>();
  seeded_.clear();
  for (Index lane = 0; lane < directions.cols(); lane += kLanes)
    seeded_.push_back(parameters_.Table<Dual>(lane));
}

std::optional<Balance> DenseModel::Residual(const Stage& stage, Vector& state, Vector& residual) {
  residual.resize(unknowns_);
  if (!Evaluate(stage, Arguments<double>{values_, stage.start.value.data() + unknowns_ + outputs_,
                                         slack_ == nullptr ? nullptr : slack_->value.data(), state.data(),
                                         residual.data()}))
    return std::nullopt;
  return BalanceOf(state, residual);
}

void DenseModel::Load(const Stage& stage, const Vector& state) {
  for (Index k = 0; k < history_; ++k) start_[k] = Dual(stage.start.value[unknowns_ + outputs_ + k]);
  for (Index k = 0; k < unknowns_; ++k) state_[k] = Dual(state[k]);
  dual_slack_.resize(slack_ == nullptr ? 0 : slack_->value.size());
  for (Index k = 0; k < std::ssize(dual_slack_); ++k) dual_slack_[k] = Dual(slack_->value[k]);
}

bool DenseModel::EvaluateLoaded(const Stage& stage, std::span<const Dual> parameters) {
  return Evaluate(stage,
                  Arguments<Dual>{parameters, start_.data(), slack_ == nullptr ? nullptr : dual_slack_.data(),
                                  state_.data(), residual_.data()});
}

bool DenseModel::Differentiate(const Stage& stage, State& state, RowMatrix* residual, bool /*complete*/) {
  if (residual != nullptr) residual->resize(unknowns_, state.sensitivity.cols());
  Load(stage, state.value);
  for (Index lane = 0; lane < state.sensitivity.cols(); lane += kLanes) {
    for (Index k = 0; k < history_; ++k)
      start_[k].v = stage.start.sensitivity.block<1, kLanes>(unknowns_ + outputs_ + k, lane);
    for (Index k = 0; k < unknowns_; ++k) state_[k].v = state.sensitivity.block<1, kLanes>(k, lane);
    for (Index k = 0; k < std::ssize(dual_slack_); ++k)
      dual_slack_[k].v = slack_->sensitivity.block<1, kLanes>(k, lane);
    if (!EvaluateLoaded(stage, seeded_[lane / kLanes])) return false;
    for (Index k = unknowns_; k < state_size(); ++k)
      state.sensitivity.block<1, kLanes>(k, lane) = state_[k].v;
    for (Index k = 0; k < unknowns_ && residual != nullptr; ++k)
      residual->block<1, kLanes>(k, lane) = residual_[k].v;
  }
  return true;
}

bool DenseModel::Probe(const Stage& stage, const Vector& state, Index inputs) {
  if (jacobian_.cols() < inputs) jacobian_.resize(state_size(), inputs);
  Load(stage, state);
  const auto input = [&](Index k) -> Dual& {
    return k < unknowns_              ? state_[k]
           : k < unknowns_ + history_ ? start_[k - unknowns_]
                                      : constants_[parameters_.wanted()[k - unknowns_ - history_]];
  };
  for (Index lane = 0; lane < inputs; lane += kLanes) {
    const Index width = std::min<Index>(kLanes, inputs - lane);
    for (Index k = 0; k < width; ++k) input(lane + k).v[k] = 1;
    const bool solved = EvaluateLoaded(stage, constants_);
    for (Index k = 0; k < width; ++k) {
      input(lane + k).v[k] = 0;
      for (Index row = 0; row < state_size(); ++row)
        jacobian_(row, lane + k) = (row < unknowns_ ? residual_ : state_)[row].v[k];
    }
    if (!solved) return false;
  }
  return true;
}

std::optional<double> DenseModel::Factorize(const Stage& stage, const Vector& state, bool /*careful*/,
                                            bool transposed) {
  if (unknowns_ == 0) return 0;
  if (!Probe(stage, state, unknowns_)) return std::nullopt;
  const auto tangent = jacobian_.topLeftCorner(unknowns_, unknowns_);
  // Strains and stresses differ by many powers of ten, which would mislead the choice of pivots.
  const Vector scales = tangent.rowwise().lpNorm<Eigen::Infinity>().cwiseInverse();
  const Eigen::PartialPivLU<Matrix> factor(scales.asDiagonal() * tangent);
  inverse_.resize(unknowns_, unknowns_);
  for (Index k = 0; k < unknowns_; ++k)
    inverse_.col(k) = factor.solve(scales[k] * Vector::Unit(unknowns_, k));
  if (transposed) inverse_.transposeInPlace();
  return inverse_.allFinite() ? std::optional(0.0) : std::nullopt;
}

void DenseModel::Solve(double* rows, int width, int /*count*/) {
  Eigen::Map<RowMatrix> block(rows, unknowns_, width);
  solved_.noalias() = inverse_.lazyProduct(block);
  block = solved_;
}

bool DenseModel::Linearize(const Stage& stage, const Vector& state) {
  return Probe(stage, state, unknowns_ + history_ + std::ssize(parameters_.wanted()));
}

Vector DenseModel::Slopes(const Vector& adjoint, const Vector* multipliers) const {
  Vector pull = adjoint;
  pull.head(unknowns_).setZero();
  if (multipliers != nullptr) pull.head(unknowns_) = -*multipliers;
  return jacobian_.transpose().lazyProduct(pull);
}

void DenseModel::TransposeUnknowns(const Vector& adjoint, const Vector* multipliers, Vector& residual) {
  residual = adjoint.head(unknowns_) + Slopes(adjoint, multipliers).head(unknowns_);
}

void DenseModel::TransposeInputs(const Vector& adjoint, const Vector& multipliers, Vector& start) {
  const Vector slopes = Slopes(adjoint, &multipliers);
  start.setZero(state_size());
  start.tail(history_) = slopes.segment(unknowns_, history_);
  for (Index k = 0; k < std::ssize(parameters_.wanted()); ++k)
    parameters_.AddSlope(0, k, slopes[unknowns_ + history_ + k]);
}

void DenseModel::Outputs(const State& state, RowMatrix& outputs) const {
  outputs.col(0) = state.value.segment(unknowns_, outputs_);
  outputs.rightCols(outputs.cols() - 1) = state.sensitivity.block(unknowns_, 0, outputs_, outputs.cols() - 1);
}

}  // namespace matident
