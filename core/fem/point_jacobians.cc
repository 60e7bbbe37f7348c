#include "core/fem/point_jacobians.h"

#include <numeric>

#include "core/fem/kernels.h"

namespace matident {

void PointJacobians::Resize(std::span<const CellBatch> batches, Index rows, int components,
                            Index internal_count, Index parameters) {
  batches_ = batches;
  rows_ = rows;
  components_ = components;
  terms_ = std::ssize(batches.front().terms);
  internal_count_ = internal_count;
  parameters_ = parameters;
  size_t points = 0;
  for (const CellBatch& batch : batches) {
    points += batch.volumes.size();
    nodal_.resize(std::max(nodal_.size(), batch.rows.size()));
    tested_.resize(std::max(tested_.size(), batch.volumes.size() * components));
  }
  entries_.resize(points * inputs() * outputs());
  pull_.resize(outputs());
}

double PointJacobians::Slope(Index point, Index input, const double* pull) {
  return Eigen::Map<const Vector>(Column(point, input), outputs())
      .dot(Eigen::Map<const Vector>(pull, outputs()));
}

template <typename Visit, typename Finish>
void PointJacobians::ForEachPoint(const Vector* forces, const Vector& adjoint, const Visit& visit,
                                  const Finish& finish) {
  Index point = 0;
  for (const CellBatch& batch : batches_) {
    if (forces != nullptr) {
      for (size_t i = 0; i < batch.rows.size(); ++i) nodal_[i] = (*forces)[batch.rows[i]];
      Interpolate(batch, components_, nodal_.data(), tested_.data());
    }
    for (Index q = 0; q < std::ssize(batch.volumes); ++q, ++point) {
      for (Index t = 0; t < terms_; ++t)
        pull_[t] =
            forces == nullptr ? 0 : batch.volumes[q] * tested_[q * components_ + batch.terms[t].component];
      std::copy_n(adjoint.data() + rows_ + point * internal_count_, internal_count_, pull_.begin() + terms_);
      visit(batch, q, point);
    }
    finish(batch);
  }
}

void PointJacobians::AddRowSlopes(const Vector* forces, const Vector& adjoint, Vector& rows) {
  if (forces == nullptr && internal_count_ == 0) return;
  ForEachPoint(
      forces, adjoint,
      [&](const CellBatch& batch, Index q, Index point) {
        for (Index t = 0; t < terms_; ++t)
          tested_[q * components_ + batch.terms[t].component] =
              Slope(point, parameters_ + t, pull_.data()) / batch.volumes[q];
      },
      [&](const CellBatch& batch) {
        Project(batch, components_, tested_.data(), nodal_.data());
        for (size_t i = 0; i < batch.rows.size(); ++i) rows[batch.rows[i]] += nodal_[i];
      });
}

void PointJacobians::AddInputSlopes(const Vector& forces, const Vector& adjoint, Vector& start,
                                    LocalParameters& parameters) {
  Index site = 0;
  ForEachPoint(
      &forces, adjoint,
      [&](const CellBatch& batch, Index q, Index point) {
        for (Index k = 0; k < parameters_; ++k)
          parameters.AddSlope(site + q / batch.points, k, Slope(point, k, pull_.data()));
        for (Index k = 0; k < internal_count_; ++k)
          start[rows_ + point * internal_count_ + k] += Slope(point, parameters_ + terms_ + k, pull_.data());
      },
      [&](const CellBatch& batch) { site += batch.cells; });
}

}  // namespace matident
