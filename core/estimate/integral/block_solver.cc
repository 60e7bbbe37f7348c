#include "core/estimate/integral/block_solver.h"

#include <algorithm>
#include <utility>

#include "core/optimize/dense.h"

namespace matident {
namespace {

// Zeroes the first `columns` below the diagonal, by Householder's reflections. The weights differ by many
// powers of ten, so each starts from its largest row.
void Triangulate(RowMatrix& rows, Index columns, std::vector<double>& sums) {
  const Index height = rows.rows(), width = rows.cols();
  for (Index c = 0; c < columns; ++c) {
    Index pivot = c;
    double square = 0;
    for (Index i = c; i < height; ++i) {
      square += rows(i, c) * rows(i, c);
      if (std::abs(rows(i, c)) > std::abs(rows(pivot, c))) pivot = i;
    }
    if (square == 0) continue;
    if (pivot != c) std::swap_ranges(&rows(c, 0), &rows(c, 0) + width, &rows(pivot, 0));
    const double diagonal = -std::copysign(std::sqrt(square), rows(c, c));
    rows(c, c) -= diagonal;
    const double scale = 1 / (diagonal * rows(c, c));
    std::fill(sums.begin(), sums.end(), 0);
    for (Index i = c; i < height; ++i) {
      const double entry = rows(i, c);
      for (Index j = c + 1; j < width && entry != 0; ++j) sums[j] += entry * rows(i, j);
    }
    for (Index i = c; i < height; ++i) {
      const double entry = scale * std::exchange(rows(i, c), 0);
      for (Index j = c + 1; j < width && entry != 0; ++j) rows(i, j) += entry * sums[j];
    }
    rows(c, c) = diagonal;
  }
}

double Weighted(double value, double spread) { return spread > 0 ? value / spread : 0; }

}  // namespace

Matrix BlockSolver::Eliminate() {
  const Problem& p = problem;
  const Index width = p.width();
  triangles_.resize(p.stages() * kept(), width + 1);
  RowReducer rest(p.parameters + 1);
  RowMatrix rows;
  std::vector<double> sums(width + 1);
  for (Index k = p.stages(); k-- > 0;) {
    const Index first = p.first_rows[k], count = p.first_rows[k + 1] - first;
    rows.setZero(kept() + count, width + 1);
    for (Index i = 0; i < p.states && k + 1 < p.stages(); ++i) {
      const double* later = &triangles_((k + 1) * kept() + p.controls + i, p.controls);
      double* row = &rows(p.controls + i, 0);
      std::copy_n(later + p.states, p.parameters + 1, row + kept());
      for (Index j = i; j < p.states; ++j) {
        const double* move = &p.moves(k * p.states + j, 0);
        for (Index c = 0; c < width; ++c) row[c] += later[j] * move[c];
        row[width] += later[j] * p.gaps(j, k);
      }
    }
    for (Index i = 0; i < count; ++i) {
      rows.row(kept() + i).head(width) = p.weights[first + i] * p.measured.row(first + i);
      rows(kept() + i, width) = p.weights[first + i] * p.residuals[first + i];
    }
    for (Index c = 0; c < p.controls; ++c) {
      rows.col(c) *= p.spreads(c, k);
      rows(c, c) = 1;
      rows(c, width) = Weighted(p.values(c, k), p.spreads(c, k));
    }
    Triangulate(rows, kept(), sums);
    triangles_.middleRows(k * kept(), kept()) = rows.topRows(kept());
    for (Index i = k == 0 ? p.controls : kept(); i < rows.rows(); ++i)
      rest.NextRow() = rows.row(i).tail(p.parameters + 1);
  }
  return rest.Triangle();
}

void BlockSolver::Substitute(const Vector& parameters, Solution& solution) const {
  const Problem& p = problem;
  solution = {Matrix(p.controls, p.stages()), Matrix(p.states, p.stages()),
              Matrix::Zero(p.states, p.stages()), Vector(p.residuals.size())};
  // The controls, the state, the parameters, and 1.
  Eigen::RowVectorXd at = Eigen::RowVectorXd::Zero(p.width() + 1);
  at.tail(p.parameters + 1) << parameters.transpose(), 1;
  for (Index k = 0; k < p.stages(); ++k) {
    for (Index i = 0; i < p.states && k > 0; ++i) {
      const auto row = triangles_.row(k * kept() + p.controls + i);
      solution.costates.col(k - 1) += row.dot(at) * row.segment(p.controls, p.states).transpose();
    }
    for (Index c = p.controls; c-- > 0;) {
      const auto row = triangles_.row(k * kept() + c);
      at[c] = 0;
      at[c] = -row.dot(at) / row[c];
    }
    for (Index c = 0; c < p.controls; ++c) {
      solution.slope += at[c] * Weighted(p.values(c, k), p.spreads(c, k));
      solution.square += at[c] * at[c];
      solution.controls(c, k) = at[c] *= p.spreads(c, k);
    }
    for (Index i = p.first_rows[k]; i < p.first_rows[k + 1]; ++i) {
      const double change =
          p.weights[i] * (solution.residuals[i] = p.measured.row(i).dot(at.head(p.width())));
      solution.slope += change * p.weights[i] * p.residuals[i];
      solution.square += change * change;
    }
    for (Index i = 0; i < p.states; ++i)
      solution.states(i, k) = p.moves.row(k * p.states + i).dot(at.head(p.width())) + p.gaps(i, k);
    at.segment(p.controls, p.states) = solution.states.col(k);
  }
  for (Index k = 0; k < p.stages(); ++k) {
    const double distance = Distance(k, p.gaps.col(k));
    solution.slope -= solution.costates.col(k).dot(p.gaps.col(k)) + distance;
    solution.square += distance;
  }
}

double BlockSolver::Distance(Index stage, const Eigen::Ref<const Vector>& change) const {
  double square = 0;
  for (Index i = 0; i < problem.states && stage + 1 < problem.stages(); ++i)
    square += std::pow(triangles_.row((stage + 1) * kept() + problem.controls + i)
                           .segment(problem.controls, problem.states)
                           .dot(change),
                       2);
  return square;
}

BlockSolver::Variances BlockSolver::Spread() const {
  const Problem& p = problem;
  Variances variances{Matrix(p.controls, p.stages()), Matrix(p.states, p.stages()),
                      Vector(p.residuals.size())};
  // The controls and the state are `root` times unit noise. It has twice the digits of their covariance.
  RowMatrix root = RowMatrix::Zero(kept(), kept()), next(kept(), p.states);
  Eigen::RowVectorXd row(kept());
  std::vector<double> sums(p.states);
  for (Index k = 0; k < p.stages(); ++k) {
    for (Index c = p.controls; c-- > 0;) {
      const double* triangle = &triangles_(k * kept() + c, 0);
      root.row(c) = Eigen::RowVectorXd::Unit(kept(), c);
      for (Index j = c + 1; j < kept(); ++j) root.row(c) -= triangle[j] * root.row(j);
      root.row(c) /= triangle[c];
      variances.controls(c, k) = root.row(c).squaredNorm();
    }
    for (Index c = 0; c < p.controls; ++c) root.row(c) *= p.spreads(c, k);
    for (Index i = p.first_rows[k]; i < p.first_rows[k + 1]; ++i) {
      row = p.measured.row(i).head(kept()).lazyProduct(root);
      variances.residuals[i] = p.weights[i] * p.weights[i] * row.squaredNorm();
    }
    for (Index i = 0; i < p.states; ++i) {
      next.col(i) = p.moves.row(k * p.states + i).head(kept()).lazyProduct(root);
      variances.states(i, k) = next.col(i).squaredNorm();
    }
    Triangulate(next, p.states, sums);
    root.bottomRightCorner(p.states, p.states) = next.topRows(p.states).transpose();
  }
  return variances;
}

}  // namespace matident
