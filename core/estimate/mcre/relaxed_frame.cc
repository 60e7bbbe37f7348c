#include "core/estimate/mcre/relaxed_frame.h"

#include <numeric>

#include "core/petsc/sparse_solver.h"

namespace matident {
namespace {

using Triplets = std::vector<Eigen::Triplet<double>>;

SparseMatrix FromTriplets(Index rows, Index columns, const Triplets& entries) {
  SparseMatrix matrix(rows, columns);
  matrix.setFromTriplets(entries.begin(), entries.end());
  return matrix;
}

void Place(const SparseMatrix& block, Index row, Index column, Triplets& entries) {
  for (Index i = 0; i < block.rows(); ++i) {
    for (SparseMatrix::InnerIterator entry(block, i); entry; ++entry) {
      entries.emplace_back(row + i, column + entry.col(), entry.value());
      if (row != column) entries.emplace_back(column + entry.col(), row + i, entry.value());
    }
  }
}

// A symmetric matrix that is not definite.
class SaddleSolver {
 public:
  explicit SaddleSolver(const SparseMatrix& matrix)
      : layout_(Communicator::Self(), static_cast<int>(matrix.rows()), Numbers(matrix.rows())),
        solver_(layout_,
                {{matrix.outerIndexPtr(), matrix.outerIndexPtr() + matrix.rows() + 1},
                 {matrix.innerIndexPtr(), matrix.innerIndexPtr() + matrix.nonZeros()}},
                false) {
    std::copy_n(matrix.valuePtr(), matrix.nonZeros(), solver_.values().begin());
  }

  bool Factorize() { return solver_.Factorize(true); }
  Vector Solve(Vector right) {
    solver_.Solve(right.data(), 1, 1);
    return right;
  }

 private:
  static std::vector<int> Numbers(Index count) {
    std::vector<int> numbers(count);
    std::iota(numbers.begin(), numbers.end(), 0);
    return numbers;
  }

  RowLayout layout_;
  SparseSolver solver_;
};

}  // namespace

SolidSpaces::SolidSpaces(const ContinuumSetup& solid) {
  const int dofs = solid.body.dof_count();
  Triplets moving, testing;
  std::vector<bool> tied(dofs);
  int count = 0;
  for (const std::vector<int>& tie : solid.ties) {
    for (const int dof : tie) {
      testing.emplace_back(dof, count, 1);
      tied[dof] = true;
    }
    ++count;
  }
  for (int dof = 0; dof < dofs; ++dof) {
    if (solid.prescribed[dof]) continue;
    moving.emplace_back(dof, moving.size(), 1);
    if (!solid.unknown[dof] && !tied[dof]) testing.emplace_back(dof, count++, 1);
  }
  motions = FromTriplets(dofs, std::ssize(moving), moving);
  tests = FromTriplets(dofs, count, testing);
}

RelaxedFrame::RelaxedFrame(const ContinuumSetup& solid, const DicSetup& dic, const Measure& measure,
                           size_t sample, double least_energy)
    : least_energy_(least_energy), given_(Vector::Zero(solid.body.dof_count())), loads_(given_) {
  const double time = measure.times()[sample];
  for (auto [actions, sum] : {std::pair{&solid.displacements, &given_}, {&solid.forces, &loads_}}) {
    for (const ContinuumSetup::Action& action : *actions) {
      for (const auto& [dof, value] : action.pattern)
        (*sum)[dof] += value * solid.signals[action.signal](time);
    }
  }

  // Against a body at rest, the measure takes out the finite part of a rigid motion. What is left of that is
  // linear.
  std::vector<Residuals> at_rest(dic.components);
  measure.Compare(sample, RowMatrix::Zero(solid.body.dof_count(), 1), std::vector<Weight>(dic.components),
                  at_rest);
  const std::vector<Location> places = measure.Places(sample);
  const Index count = std::ssize(places), turns = dic.components == 2 ? 1 : 3;
  const Box box = solid.body.mesh->Bounds();
  measured_.setZero(dic.components * count);
  spreads_.resize(measured_.size());
  rigid_.setZero(measured_.size(), dic.rigid_motion ? dic.components + turns : 0);
  Triplets entries;
  for (Index i = 0; i < count; ++i) {
    const Element element = dic.locator->elements()[places[i].element];
    const std::array<double, kMaxNodes> shape_values = element.shape->Values(places[i].reference);
    const Point arm = (1 / box.Diagonal()) *
                      (solid.body.mesh->Position(element, places[i].reference) - 0.5 * (box.low + box.high));
    for (int c = 0; c < dic.components; ++c) {
      const Index row = c * count + i;
      for (int j = 0; j < dic.components; ++j)
        measured_[row] += at_rest[0].turn[j][c] * at_rest[j].measured[i];
      spreads_[row] = at_rest[c].spread[i];
      for (size_t a = 0; a < element.nodes.size(); ++a)
        entries.emplace_back(row, solid.body.Dof(element.nodes[a], c), shape_values[a]);
      if (!dic.rigid_motion) continue;
      rigid_(row, c) = 1;
      for (Index t = 0; t < turns; ++t)
        rigid_(row, dic.components + t) =
            Cross({t == 2 ? 1.0 : 0, t == 1 ? 1.0 : 0, t == 0 ? 1.0 : 0}, arm)[c];
    }
  }
  seen_ = FromTriplets(measured_.size(), solid.body.dof_count(), entries);
  // An even stretch moves the ends apart by the root of 12 times the standard deviation of the displacements.
  const Matrix columns = measured_.reshaped(count, dic.components);
  deviation_ = (columns.rowwise() - columns.colwise().mean()).norm() / std::sqrt(count);
  work_ = loads_.lpNorm<1>() * std::sqrt(12.0) * deviation_;
}

bool RelaxedFrame::Solve(ElasticBody& body, const SolidSpaces& spaces, const Vector& weights,
                         const Vector& noise, double scale, InnerMinimum& minimum) {
  const SparseMatrix &k = body.stiffness(), &motions = spaces.motions, &tests = spaces.tests;
  const Index moving = motions.cols(), first_test = moving + rigid_.cols(), size = first_test + tests.cols();
  const SparseMatrix motions_t = motions.transpose(), tests_t = tests.transpose(), seen = seen_ * motions;
  const SparseMatrix weighted = SparseMatrix(seen.transpose()) * weights.asDiagonal();
  // With the selection S of the measured values, their weights W and the stiffness K, the minimum solves
  //
  //     [ S'WS   K ] [u]   [ S'W measured ]
  //     [ K     -K ] [v] = [ loads        ],
  //
  // where u is among the motions, with the rigid ones after them, and v among the tests.
  Triplets entries;
  Place(SparseMatrix(weighted * seen) + least_energy_ * SparseMatrix(motions_t * k * motions), 0, 0, entries);
  Place(Matrix(weighted * rigid_).sparseView(), 0, moving, entries);
  Place(Matrix(rigid_.transpose() * weights.asDiagonal() * rigid_).sparseView(), moving, moving, entries);
  Place(motions_t * k * tests, 0, first_test, entries);
  Place(-(tests_t * k * tests), first_test, first_test, entries);
  // A rigid motion may be unseen, or be fitted twice. This shift holds it, far below the least energy.
  constexpr double kRigidShift = 1e-6;
  const double least = kRigidShift * least_energy_ * k.diagonal().mean();
  for (Index i = 0; i < moving; ++i) entries.emplace_back(i, i, least);
  SaddleSolver solver(FromTriplets(size, size, entries));
  if (!solver.Factorize()) return false;

  const Vector wanted = measured_ - seen_ * given_, held = k * given_;
  Vector right(size);
  right << weighted * wanted - least_energy_ * (motions_t * held),
      rigid_.transpose() * weights.cwiseProduct(wanted), tests_t * (loads_ - held);
  const auto shown = [&](const Vector& solution) -> Vector {
    return seen * solution.head(moving) + rigid_ * solution.segment(moving, rigid_.cols());
  };
  const Vector solution = solver.Solve(right);
  if (!solution.allFinite()) return false;
  displacements_ = given_ + motions * solution.head(moving);
  gap_ = tests * solution.tail(tests.cols());
  residuals_ = shown(solution) - wanted;

  minimum.law_term += (gap_.dot(k * gap_) + least_energy_ * displacements_.dot(k * displacements_) +
                       least * solution.head(moving).squaredNorm()) /
                      (2 * scale);
  minimum.measurement_term += residuals_.cwiseAbs2().dot(weights) / (2 * scale);
  const Matrix slopes = body.ForceSlopes(displacements_), pushes = slopes - body.ForceSlopes(gap_) / 2;
  minimum.gradient +=
      (pushes.transpose() * gap_ + least_energy_ / 2 * slopes.transpose() * displacements_) / scale;
  Matrix influence(measured_.size(), pushes.cols());
  for (Index p = 0; p < pushes.cols(); ++p) {
    right << Vector::Zero(first_test), -(tests_t * pushes.col(p));
    const Vector change = solver.Solve(right);
    minimum.hessian.col(p) += pushes.transpose() * (tests * change.tail(tests.cols())) / scale;
    influence.col(p) = weights.cwiseProduct(noise).cwiseProduct(shown(change)) / scale;
  }
  minimum.gradient_covariance += influence.transpose() * influence;
  return true;
}

}  // namespace matident
