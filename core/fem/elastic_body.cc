#include "core/fem/elastic_body.h"

namespace matident {

ElasticBody::ElasticBody(const Body& body, std::unique_ptr<Material> material, const ParameterLayout& layout)
    : material_(std::move(material)),
      dofs_(DofMap::Build(body, std::vector<bool>(body.dof_count()), {}, Communicator::Self())),
      batches_(MakeCellBatches(body, dofs_)),
      pattern_(MakePattern(batches_, dofs_.rows())),
      assembler_(std::move(batches_), *body.mesh, dofs_, *material_, layout),
      to_rows_(body.dof_count(), body.dof_count()),
      volumes_(body.mesh->cells.size()) {
  to_rows_.reserve(Eigen::VectorXi::Ones(body.dof_count()));
  for (int dof = 0; dof < body.dof_count(); ++dof) to_rows_.insert(dofs_.Row(dof), dof) = 1;
}

bool ElasticBody::SetParameters(std::span<const double> values, std::span<const int> free) {
  free_ = std::ssize(free);
  RowMatrix directions = RowMatrix::Zero(std::ssize(values), PadToLanes(static_cast<int>(free_)));
  for (Index k = 0; k < free_; ++k) directions(free[k], k) = 1;
  assembler_.SetParameters(values, directions);
  const State rest{Vector::Zero(dofs_.rows())};
  std::vector<double> entries(pattern_.columns.size());
  if (!assembler_.AddTangent({0, 0, rest}, rest.value, false, entries)) return false;
  const SparseMatrix by_rows =
      Eigen::Map<const SparseMatrix>(dofs_.rows(), dofs_.rows(), std::ssize(entries), pattern_.starts.data(),
                                     pattern_.columns.data(), entries.data());
  stiffness_ = SparseMatrix(to_rows_.transpose()) * by_rows * to_rows_;
  return true;
}

Matrix ElasticBody::ForceSlopes(const Vector& displacements) {
  State state{to_rows_ * displacements, RowMatrix::Zero(dofs_.rows(), PadToLanes(static_cast<int>(free_)))};
  RowMatrix forces = state.sensitivity;
  assembler_.AddForceDerivatives({0, 0, state}, state, &forces, false, false);
  return to_rows_.transpose() * forces.leftCols(free_);
}

Vector ElasticBody::WorkDensities(const Vector& displacements) {
  Vector works = volumes_.setZero();
  assembler_.IntegrateWork(to_rows_ * displacements, works, volumes_);
  return works.cwiseQuotient(volumes_);
}

}  // namespace matident
