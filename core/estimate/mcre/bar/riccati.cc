#include "core/estimate/mcre/bar/riccati.h"

#include <Eigen/Cholesky>

namespace matident {

bool Riccati::Sweep(std::span<const Step> steps, Index constants, const Vector& weights) {
  const Index states = steps[0].next.rows(), known = states + constants, controls = weights.size();
  gains_.resize(steps.size());
  // The cost still to come, as a quadratic form in the state and the constants.
  Matrix ahead = Matrix::Zero(known, known), pulled, form(known + controls, known + controls);
  Eigen::LLT<Matrix> factor;
  for (size_t k = steps.size(); k-- > 0;) {
    const auto& [next, rows] = steps[k];
    pulled.noalias() = ahead.leftCols(states) * next;
    pulled.middleCols(states, constants) += ahead.rightCols(constants);
    form.noalias() = next.transpose() * pulled.topRows(states);
    form.middleRows(states, constants) += pulled.bottomRows(constants);
    form.noalias() += rows.transpose() * rows;
    form.diagonal().tail(controls) += weights;

    if (factor.compute(form.bottomRightCorner(controls, controls)).info() != Eigen::Success) return false;
    Matrix& gain = gains_[k] = -form.bottomLeftCorner(controls, known);
    factor.solveInPlace(gain);
    form.topLeftCorner(known, known).noalias() += form.topRightCorner(known, controls) * gain;
    ahead = (form.topLeftCorner(known, known) + form.topLeftCorner(known, known).transpose()) / 2;
  }
  return ahead.allFinite();
}

void Riccati::Follow(std::span<const Step> steps,
                     const std::function<void(size_t step, const Matrix& z)>& visit) const {
  const Index states = steps[0].next.rows(), known = gains_[0].cols(), controls = gains_[0].rows();
  Matrix z = Matrix::Zero(known + controls, known - states);
  Vector next;
  z.middleRows(states, z.cols()).setIdentity();
  for (size_t k = 0; k < steps.size(); ++k) {
    for (auto column : z.colwise()) column.tail(controls).noalias() = gains_[k] * column.head(known);
    visit(k, z);
    for (auto column : z.colwise()) {
      next.noalias() = steps[k].next * column;
      column.head(states) = next;
    }
  }
}

}  // namespace matident
