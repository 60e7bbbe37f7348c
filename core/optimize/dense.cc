#include "core/optimize/dense.h"

#include <Eigen/Householder>
#include <Eigen/SVD>

namespace matident {

Svd::Svd(const Matrix& a) {
  const Eigen::BDCSVD<Matrix> svd(a, Eigen::ComputeThinU | Eigen::ComputeThinV);
  u = svd.matrixU();
  values = svd.singularValues();
  v = svd.matrixV();
}

RowReducer::RowReducer(Index columns) : rows_(Matrix::Zero(3 * columns + 256, columns)), filled_(columns) {}

void RowReducer::AddRows(const Matrix& rows) {
  for (Index i = 0; i < rows.rows(); ++i) NextRow() = rows.row(i);
}

Matrix RowReducer::Triangle() {
  Reduce();
  return rows_.topRows(rows_.cols());
}

void RowReducer::Reduce() {
  const Index columns = rows_.cols();
  Vector work(columns);
  for (Index k = 0; k < columns; ++k) {
    auto column = rows_.col(k).segment(k, filled_ - k);
    double scale = 0;
    double diagonal = 0;
    column.makeHouseholderInPlace(scale, diagonal);
    rows_.block(k, k + 1, filled_ - k, columns - k - 1)
        .applyHouseholderOnTheLeft(column.tail(column.size() - 1), scale, work.data());
    column.setZero();
    column[0] = diagonal;
  }
  filled_ = columns;
}

}  // namespace matident
