#include "core/fem/condensation.h"

#include <Eigen/LU>

#include "core/material/math/dual.h"

namespace matident {

Condensation::Condensation(int free_rows, std::span<const CellBatch> batches) : free_rows_(free_rows) {
  size_t size = 0;
  for (const CellBatch& batch : batches) {
    first_cells_.push_back(cells_.size());
    const Index n = batch.unknowns;
    for (Index cell = 0; cell < batch.cells && batch.own > 0; ++cell, size += n * batch.own)
      cells_.push_back({&batch.rows[cell * n], n - batch.own, batch.own, size});
  }
  factors_.resize(size);
}

namespace {

template <typename Kernel>
void WithOwnCount(Index own, const Kernel& kernel) {
  if (own == 2) kernel(std::integral_constant<int, 2>());
  if (own == 6) kernel(std::integral_constant<int, 6>());
  if (own == 8) kernel(std::integral_constant<int, 8>());
}

}  // namespace

void Condensation::Condense(size_t batch, int index, CellMatrix& tangent) {
  const Cell& cell = cells_[first_cells_[batch] + index];
  const Index shared = cell.shared, n = shared + cell.own;
  WithOwnCount(cell.own, [&]<int kOwn>(std::integral_constant<int, kOwn>) {
    // D = [0 M; M H] with a symmetric M, since the energy is linear in the mean stress.
    constexpr int kHalf = kOwn / 2;
    using Half = Eigen::Matrix<double, kHalf, kHalf>;
    const Half m = Half(tangent.block<kHalf, kHalf>(shared, shared + kHalf)).inverse();
    Eigen::Matrix<double, kOwn, kOwn> inverse;
    if constexpr (kHalf == 1) {
      inverse << -m(0) * m(0) * tangent(n - 1, n - 1), m(0), m(0), 0;
    } else {
      inverse << -m * tangent.bottomRightCorner<kHalf, kHalf>() * m, m, m, Half::Zero();
    }
    Eigen::Map<Eigen::Matrix<double, kOwn, Eigen::Dynamic>> factor(&factors_[cell.first], kOwn, n);
    factor.template rightCols<kOwn>() = inverse;
    for (Index i = 0; i < shared; ++i) {
      const Eigen::Matrix<double, kOwn, 1> column = inverse * tangent.row(i).tail<kOwn>().transpose();
      factor.col(i) = column;
      double* row = &tangent(i, 0);
      const double* coupling = &tangent(shared, 0);
      // The rows are padded to whole lanes, and their last entries are not read again.
      for (Index j = 0; j < shared; j += kLanes) {
        Eigen::Vector4d sum = Eigen::Vector4d::Zero();
        for (int k = 0; k < kOwn; ++k)
          sum += column[k] * Eigen::Map<const Eigen::Vector4d>(coupling + k * tangent.outerStride() + j);
        Eigen::Map<Eigen::Vector4d>(row + j) -= sum;
      }
    }
  });
}

// `visit` gets a cell, its factor, a view of its rows by their position, and zeros for its own rows.
template <typename Visit>
[[gnu::flatten]] void Condensation::ForEachCell(double* rows, int width, const Visit& visit) const {
  const auto run = [&]<int kWidth>(double* first) {
    for (const Cell& cell : cells_) {
      WithOwnCount(cell.own, [&]<int kOwn>(std::integral_constant<int, kOwn>) {
        const auto column = [&](Index i) {
          return Eigen::Map<const Eigen::Matrix<double, kOwn, 1>>(&factors_[cell.first + i * kOwn]);
        };
        const auto row = [&](Index i) {
          return Eigen::Map<Eigen::Matrix<double, kWidth, 1>>(first + Index{cell.rows[i]} * width);
        };
        visit(cell, column, row, Eigen::Matrix<double, kWidth, kOwn>::Zero().eval());
      });
    }
  };
  if (width == 1) return run.template operator()<1>(rows);
  for (int lane = 0; lane < width; lane += kLanes) run.template operator()<kLanes>(rows + lane);
}

void Condensation::Reduce(double* rows, int width) const {
  ForEachCell(rows, width, [&](const Cell& cell, const auto& column, const auto& row, auto own) {
    for (Index k = 0; k < own.cols(); ++k) own.col(k) = row(cell.shared + k);
    for (Index i = 0; i < cell.shared; ++i) {
      if (cell.rows[i] < free_rows_) row(i) -= own.lazyProduct(column(i));
    }
  });
}

void Condensation::Recover(double* rows, int width) const {
  ForEachCell(rows, width, [&](const Cell& cell, const auto& column, const auto& row, auto own) {
    for (Index i = 0; i < cell.shared; ++i) {
      if (cell.rows[i] < free_rows_) own -= row(i).lazyProduct(column(i).transpose());
    }
    for (Index i = cell.shared; i < cell.shared + own.cols(); ++i)
      own += row(i).lazyProduct(column(i).transpose());
    for (Index k = 0; k < own.cols(); ++k) row(cell.shared + k) = own.col(k);
  });
}

}  // namespace matident
