#include "core/estimate/mcre/solid/frame_rows.h"

#include "core/base/robust.h"
#include "core/measure/local_fit.h"

namespace matident {
namespace {

// Turned back into the model's frame of reference.
Matrix ResidualColumns(std::span<const Residuals> residuals) {
  Matrix columns = Matrix::Zero(residuals[0].rows.rows(), std::ssize(residuals));
  for (Index c = 0; c < columns.cols(); ++c) {
    for (Index j = 0; j < columns.cols(); ++j)
      columns.col(c) += residuals[0].turn[j][c] * residuals[j].rows.col(0);
  }
  return columns;
}

Triplets EntriesOf(const SparseMatrix& matrix, Index first_row) {
  Triplets entries;
  for (Index row = 0; row < matrix.rows(); ++row) {
    for (SparseMatrix::InnerIterator entry(matrix, row); entry; ++entry)
      entries.emplace_back(first_row + row, entry.col(), entry.value());
  }
  return entries;
}

}  // namespace

FrameRows::FrameRows(const DicSetup& dic, const Measure& measure, size_t sample, const StepSpace& space,
                     const Vector& given, bool finite)
    : measure_(&measure), sample_(sample), components_(dic.components), first_rigid_(space.first_rigid) {
  std::vector<Residuals> at_rest(components_);
  measure.Compare(sample, RowMatrix::Zero(dic.body.dof_count(), 1), std::vector<Weight>(components_),
                  at_rest);
  turn_ = at_rest[0].turn;
  const Matrix measured = -ResidualColumns(at_rest);
  const std::vector<Location> places = measure.Places(sample);
  const std::vector<Point> positions = measure.Positions(sample);
  const Index count = std::ssize(places), turns = space.size() - first_rigid_ - components_;
  Point center{};
  for (const Point& position : positions) center = center + (1 / static_cast<double>(count)) * position;
  for (const Point& position : positions) radius_ += Dot(position - center, position - center);
  radius_ = std::sqrt(radius_ / static_cast<double>(count));
  deviation_ = (measured.rowwise() - measured.colwise().mean()).norm() / std::sqrt(count);

  spreads_.resize(measured.size());
  Triplets of_dofs, of_rigid;
  for (Index i = 0; i < count; ++i) {
    const Element element = dic.locator->elements()[places[i].element];
    const std::array<double, kMaxNodes> shape_values = element.shape->Values(places[i].reference);
    Point arm = positions[i] - center;
    for (int c = 0; c < components_ && finite; ++c) arm[c] += measured(i, c);
    for (int c = 0; c < components_; ++c) {
      const Index row = c * count + i;
      spreads_[row] = at_rest[c].spread[i];
      for (size_t a = 0; a < element.nodes.size(); ++a)
        of_dofs.emplace_back(row, dic.body.Dof(element.nodes[a], c), shape_values[a]);
      if (turns <= 0) continue;
      of_rigid.emplace_back(row, first_rigid_ + c, 1);
      for (Index t = 0; t < turns; ++t) {
        Point axis{};
        axis[2 - t] = 1 / radius_;
        of_rigid.emplace_back(row, first_rigid_ + components_ + t, Cross(axis, arm)[c]);
      }
    }
  }
  const SparseMatrix seen = FromTriplets(values(), given.size(), of_dofs);
  shown_ = Sum(Product(seen, space.motions), 1, FromTriplets(values(), space.size(), of_rigid));
  targets_ = measured.reshaped();
  AddProduct(-1, seen, given.data(), targets_.data());
}

void FrameRows::Append(const SparseMatrix& rows) {
  Triplets entries = EntriesOf(shown_, 0);
  const Triplets added = EntriesOf(rows, shown_.rows());
  entries.insert(entries.end(), added.begin(), added.end());
  shown_ = FromTriplets(shown_.rows() + rows.rows(), shown_.cols(), entries);
  targets_.conservativeResizeLike(Vector::Zero(shown_.rows()));
}

Vector FrameRows::ResidualsOf(const double* unknowns) const {
  Vector residuals = -targets_;
  AddProduct(1, shown_, unknowns, residuals.data());
  return residuals.head(values());
}

double FrameRows::Align(const Vector& displacements, const double* unknowns,
                        std::span<const Weight> weights) {
  std::vector<Residuals> residuals(components_);
  measure_->Compare(sample_, displacements, weights, residuals);
  double square = 0;
  for (int c = 0; c < 3; ++c) square += Dot(residuals[0].turn[c] - turn_[c], residuals[0].turn[c] - turn_[c]);
  turn_ = residuals[0].turn;
  Vector deformation = Eigen::Map<const Vector>(unknowns, shown_.cols());
  deformation.tail(shown_.cols() - first_rigid_).setZero();
  targets_.head(values()) += ResidualsOf(deformation.data()) - ResidualColumns(residuals).reshaped();
  return std::sqrt(square / 2);
}

double FrameRows::OwnNoise(int component) const {
  const Index count = values() / components_;
  Vector spreads = spreads_.segment(component * count, count);
  const std::span<const double> measured(targets_.data() + component * count, count);
  return LocalScatter(measure_->Positions(sample_), measured) / Median({spreads.data(), measured.size()});
}

}  // namespace matident
