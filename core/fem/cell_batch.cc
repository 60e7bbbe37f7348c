#include "core/fem/cell_batch.h"

#include <algorithm>
#include <numeric>

#include "core/base/index_range.h"
#include "core/material/material.h"
#include "core/mesh/quadrature.h"

namespace matident {
namespace {

// Enough to make the call of the material cheap, and few enough to stay in the first-level cache.
constexpr int kBatchPoints = 24;

const std::vector<QuadraturePoint>& RuleOf(const Body& body, const Shape& shape) {
  // It has full rank and the same order as 27 points, at half the cost.
  static const std::vector<QuadraturePoint> fourteen = IronsRule();
  if (body.three_field && shape.size() == 20) return fourteen;
  // One point cannot see a linear triangle turn in its own plane, which strains a ring. The radius also
  // raises the degree of a mixture's coupling terms.
  const bool fine =
      body.kinematics == Kinematics::kAxisymmetric && (shape.quadrature().size() == 1 || body.porous);
  return fine ? shape.fine_quadrature() : shape.quadrature();
}

// The basis of a point is dN/dx, dN/dy, and then dN/dz, or N/r for the hoop strain. The pressure's
// functions and their gradients follow.
CellBatch EmptyBatch(const Body& body, const Shape& shape) {
  const int n = shape.size();
  const int dimension = body.dimension();
  CellBatch batch{.points = static_cast<int>(RuleOf(body, shape).size()),
                  .unknowns = dimension * n,
                  .basis_size = dimension * n};
  for (int i = 0; i < dimension; ++i) {
    for (int j = 0; j < dimension; ++j) batch.terms.push_back({3 * i + j, i * n, j * n, n});
  }
  if (body.kinematics == Kinematics::kAxisymmetric) {
    batch.terms.push_back({8, 0, batch.basis_size, n});
    batch.basis_size += n;
  }
  for (int j = 0; body.porous && j <= dimension; ++j) {
    batch.terms.push_back({kPressureComponent + j, dimension * n, batch.basis_size, shape.corners()});
    batch.basis_size += shape.corners();
  }
  if (body.porous) batch.unknowns += shape.corners();
  if (body.three_field) {
    // Linear in quadratic quadrilaterals and hexahedra (Q2P1), and constant otherwise (Q1P0, P2P0).
    const int count = shape.order() == 2 && !shape.simplex() ? 1 + dimension : 1;
    for (const int component : {kPressureComponent, kVolumeComponent}) {
      batch.terms.push_back({component, batch.unknowns, batch.basis_size, count});
      batch.unknowns += count;
      batch.basis_size += count;
    }
    batch.own = 2 * count;
  }
  return batch;
}

struct ReferencePoint {
  double weight;
  std::array<double, kMaxNodes> values, corner_values;
  std::array<Point, kMaxNodes> gradients, corner_gradients;
};

void AddCell(const Body& body, const DofMap& dofs, const Element& cell,
             const std::vector<ReferencePoint>& rule, int& next_row, CellBatch& batch) {
  const int n = cell.shape->size();
  ++batch.cells;
  for (const int dof : CellDofs(body, cell)) {
    batch.rows.push_back(dofs.Row(dof));
    batch.supported = batch.supported || dofs.Row(dof) >= dofs.layout().size();
  }
  for (int k = 0; k < batch.own; ++k) batch.rows.push_back(next_row++);
  Box box;
  for (const int node : cell.nodes) box.Include(body.mesh->nodes[node]);
  for (const ReferencePoint& point : rule) {
    const auto& [weight, values, corner_values, gradients, corner_gradients] = point;
    const Jacobian jacobian(body.mesh->nodes, cell, body.dimension(), gradients);
    const std::array<Point, 3> inverse = jacobian.Inverse();
    Point position{};
    for (int a = 0; a < n; ++a) position = position + values[a] * body.mesh->nodes[cell.nodes[a]];
    batch.volumes.push_back(weight * std::abs(jacobian.determinant) * body.Depth(position));
    const auto add_gradients = [&](const std::array<Point, kMaxNodes>& reference, int count) {
      for (int j = 0; j < body.dimension(); ++j) {
        for (int a = 0; a < count; ++a)
          batch.basis.push_back(Dot(reference[a], {inverse[0][j], inverse[1][j], inverse[2][j]}));
      }
    };
    add_gradients(gradients, n);
    for (int a = 0; a < n && body.kinematics == Kinematics::kAxisymmetric; ++a)
      batch.basis.push_back(values[a] / position[0]);
    if (body.three_field) {
      // Linear in space and not in the reference cell, which keeps the order on distorted meshes. Over a
      // length, the volume ratio's equations are forces.
      const Point arm = (2 / box.Diagonal()) * (position - 0.5 * (box.low + box.high));
      for (const double size : {1.0, 1 / box.Diagonal()}) {
        for (int k = 0; k < batch.own / 2; ++k) batch.basis.push_back(size * (k == 0 ? 1 : arm[k - 1]));
      }
    }
    if (!body.porous) continue;
    batch.basis.insert(batch.basis.end(), corner_values.begin(),
                       corner_values.begin() + cell.shape->corners());
    add_gradients(corner_gradients, cell.shape->corners());
  }
}

}  // namespace

std::vector<CellBatch> MakeCellBatches(const Body& body, const DofMap& dofs) {
  std::vector<CellBatch> batches;
  int next_row = dofs.rows();
  for (const Shape& shape : Shape::All()) {
    if (shape.dimension() != body.dimension()) continue;
    std::vector<ReferencePoint> rule;
    for (const auto& [position, weight] : RuleOf(body, shape))
      rule.push_back({weight, shape.Values(position), shape.Linear().Values(position),
                      shape.Gradients(position), shape.Linear().Gradients(position)});
    bool open = false;
    for (const int cell : dofs.cells()) {
      if (body.mesh->cells[cell].shape != &shape) continue;
      if (!open) batches.push_back(EmptyBatch(body, shape));
      AddCell(body, dofs, body.mesh->cells[cell], rule, next_row, batches.back());
      batches.back().members.push_back(cell);
      open = batches.back().cells * batches.back().points < kBatchPoints;
    }
  }
  return batches;
}

SparsePattern MakePattern(std::span<std::vector<CellBatch>> lists, int free_rows) {
  std::vector<std::reference_wrapper<CellBatch>> batches;
  for (std::vector<CellBatch>& list : lists) batches.insert(batches.end(), list.begin(), list.end());
  // Each row of each cell's tangent, by the row of the matrix that it adds to.
  struct CellRow {
    std::span<const int> columns;
    int* positions;
  };
  std::vector<size_t> starts(free_rows + 1);
  for (const CellBatch& batch : batches) {
    for (const int row : batch.rows) {
      if (row < free_rows) ++starts[row + 1];
    }
  }
  std::partial_sum(starts.begin(), starts.end(), starts.begin());
  std::vector<CellRow> cell_rows(starts.back());
  std::vector<size_t> next = starts;
  for (CellBatch& batch : batches) {
    const size_t n = batch.unknowns;
    batch.positions.assign(batch.rows.size() * n, -1);
    for (size_t i = 0; i < batch.rows.size(); ++i) {
      if (batch.rows[i] >= free_rows) continue;
      cell_rows[next[batch.rows[i]]++] = {std::span(batch.rows).subspan(i / n * n, n),
                                          &batch.positions[i * n]};
    }
  }

  SparsePattern pattern{.starts = {0}};
  std::vector<int> position_of(free_rows, -1);
  for (int row = 0; row < free_rows; ++row) {
    const std::span<const CellRow> parts =
        std::span(cell_rows).subspan(starts[row], starts[row + 1] - starts[row]);
    const int first = pattern.starts.back();
    for (const CellRow& part : parts) {
      for (const int column : part.columns) {
        if (column >= free_rows || position_of[column] >= first) continue;
        position_of[column] = first;
        pattern.columns.push_back(column);
      }
    }
    std::sort(pattern.columns.begin() + first, pattern.columns.end());
    pattern.starts.push_back(AsIndex(pattern.columns.size(), "entries in its matrix"));
    for (int k = first; k < pattern.starts.back(); ++k) position_of[pattern.columns[k]] = k;
    for (const CellRow& part : parts) {
      for (size_t j = 0; j < part.columns.size(); ++j) {
        if (part.columns[j] < free_rows) part.positions[j] = position_of[part.columns[j]];
      }
    }
  }
  return pattern;
}

}  // namespace matident
