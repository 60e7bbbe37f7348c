#include "core/fem/surface/face_batch.h"

#include <algorithm>

namespace matident {
namespace {

bool Drains(const Surface& surface) { return surface.contact() != nullptr && surface.contact()->drains; }

// The basis of a point is N, then any dN/ds1 and dN/ds2, any functions of the pore pressure, and 1 for the
// control. In axisymmetry, N / r takes the place of dN/ds2.
CellBatch EmptyFaceBatch(const Body& body, const Surface& surface, const Shape& shape) {
  const int n = shape.size(), dimension = body.dimension();
  CellBatch batch{.points = static_cast<int>(Surface::RuleOf(shape).size()), .unknowns = dimension * n};
  const auto add_vector = [&](int component) {
    for (int i = 0; i < dimension; ++i) batch.terms.push_back({component + i, i * n, batch.basis_size, n});
    batch.basis_size += n;
  };
  const auto add_scalar = [&](int component, int count) {
    batch.terms.push_back({component, batch.unknowns, batch.basis_size, count});
    batch.unknowns += count;
    batch.basis_size += count;
  };
  add_vector(OnFace::kDisplacement);
  if (surface.contact() == nullptr) {
    add_vector(OnFace::kSlope1);
    if (dimension == 3) add_vector(OnFace::kSlope2);
    if (body.kinematics == Kinematics::kAxisymmetric) {
      batch.terms.push_back({OnFace::kSlope2 + 2, 0, batch.basis_size, n});
      batch.basis_size += n;
    }
  }
  if (Drains(surface)) add_scalar(OnFace::kPorePressure, shape.corners());
  add_scalar(OnFace::kControl, 1);
  return batch;
}

std::array<Point, 2> UnitTangents(const Jacobian& jacobian, int dimension, double inward) {
  const Point normal = inward * jacobian.tangents[dimension - 1];
  const Point second =
      dimension == 2 ? Point{0, 0, 1} : (1 / Length(jacobian.tangents[1])) * jacobian.tangents[1];
  return {Cross(second, normal), second};
}

double SizeOf(const Mesh& mesh, const Element& face) {
  double measure = 0;
  for (const auto& [position, weight] : face.shape->quadrature())
    measure +=
        weight *
        std::abs(Jacobian(mesh.nodes, face, mesh.dimension, face.shape->Gradients(position)).determinant);
  return mesh.dimension == 2 ? measure : std::sqrt(measure);
}

void AddFacePoints(const Body& body, const Surface& surface, const Face& face, CellBatch& batch) {
  const Mesh& mesh = *body.mesh;
  const Shape& shape = *face.element.shape;
  const double size = SizeOf(mesh, face.element);
  for (const auto& [reference, weight] : Surface::RuleOf(shape)) {
    const std::array<double, kMaxNodes> values = shape.Values(reference);
    const std::array<Point, kMaxNodes> gradients = shape.Gradients(reference);
    const Jacobian jacobian(mesh.nodes, face.element, mesh.dimension, gradients);
    const std::array<Point, 3> inverse = jacobian.Inverse();
    const std::array<Point, 2> tangents = UnitTangents(jacobian, mesh.dimension, face.inward);
    const Point position = mesh.Position(face.element, reference);
    batch.volumes.push_back(weight * std::abs(jacobian.determinant) * body.Depth(position));
    batch.basis.insert(batch.basis.end(), values.begin(), values.begin() + shape.size());
    if (surface.contact() == nullptr) {
      for (const Point& tangent : std::span(tangents).first(shape.dimension())) {
        const Point along = {Dot(inverse[0], tangent), Dot(inverse[1], tangent), 0};
        for (int a = 0; a < shape.size(); ++a) batch.basis.push_back(Dot(gradients[a], along));
      }
      for (int a = 0; a < shape.size() && body.kinematics == Kinematics::kAxisymmetric; ++a)
        batch.basis.push_back(values[a] / position[0]);
    }
    if (Drains(surface))
      std::copy_n(shape.Linear().Values(reference).begin(), shape.corners(), std::back_inserter(batch.basis));
    batch.basis.push_back(1);
    for (const Point& constant : {position, tangents[0], tangents[1]})
      batch.constants.insert(batch.constants.end(), constant.begin(), constant.end());
    batch.constants.push_back(size);
  }
}

}  // namespace

std::vector<CellBatch> MakeFaceBatches(const Body& body, const DofMap& dofs, const Surface& surface,
                                       int control_dof) {
  constexpr int kMostPoints = 96;
  std::vector<CellBatch> batches;
  const Shape* shape = nullptr;
  for (const Face& face : surface.faces) {
    if (!std::ranges::binary_search(dofs.cells(), face.cell)) continue;
    if (face.element.shape != shape || std::ssize(batches.back().volumes) >= kMostPoints)
      batches.push_back(EmptyFaceBatch(body, surface, *face.element.shape));
    shape = face.element.shape;
    CellBatch& batch = batches.back();
    ++batch.cells;
    batch.members.push_back(face.cell);
    std::vector<int> unknowns = CellDofs(body, face.element);
    unknowns.resize(batch.unknowns - 1);
    unknowns.push_back(control_dof);
    for (const int dof : unknowns) {
      batch.rows.push_back(dofs.Row(dof));
      batch.supported = batch.supported || dofs.Row(dof) >= dofs.layout().size();
    }
    AddFacePoints(body, surface, face, batch);
  }
  return batches;
}

}  // namespace matident
