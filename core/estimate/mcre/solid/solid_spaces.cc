#include "core/estimate/mcre/solid/solid_spaces.h"

#include <algorithm>
#include <map>
#include <set>

#include "core/petsc/ordering.h"

namespace matident {
namespace {

// For each row of the body, the unknown that moves it, or -1.
struct RowNumbers {
  std::vector<int> of_row;
  int count = 0;
};

RowNumbers MotionNumbers(const ContinuumSetup& solid, const CellShare& share) {
  RowNumbers numbers{std::vector<int>(share.rows, -1)};
  for (Index row = 0; row < share.rows; ++row) {
    if (row >= share.dofs || !solid.prescribed[row]) numbers.of_row[row] = numbers.count++;
  }
  return numbers;
}

RowNumbers TestNumbers(const ContinuumSetup& solid, const CellShare& share) {
  RowNumbers numbers{std::vector<int>(share.rows, -1)};
  for (const std::vector<int>& tie : solid.ties) {
    for (const int dof : tie) numbers.of_row[dof] = numbers.count;
    ++numbers.count;
  }
  for (Index row = 0; row < share.rows; ++row) {
    const bool held = row < share.dofs && (solid.prescribed[row] || solid.unknown[row]);
    if (!held && numbers.of_row[row] < 0) numbers.of_row[row] = numbers.count++;
  }
  return numbers;
}

Triplets EntriesOf(const RowNumbers& numbers) {
  Triplets entries;
  for (int row = 0; row < std::ssize(numbers.of_row); ++row) {
    if (numbers.of_row[row] >= 0) entries.emplace_back(row, numbers.of_row[row], 1);
  }
  return entries;
}

// The cells' own rows come first, since they add no fill. The ties, the corrections and the rigid motions
// come last, since each touches many rows.
std::vector<int> EliminationOrder(const CellShare& share, const std::vector<int>& rows,
                                  const RowNumbers& motions, const RowNumbers& tests, int ties, int size) {
  std::vector<int> order;
  std::vector<bool> placed(size + tests.count);
  const auto place = [&](int index) {
    if (!placed[index]) order.push_back(index);
    placed[index] = true;
  };
  for (Index row = share.dofs; row < share.rows; ++row) place(size + tests.of_row[row]);
  for (Index row = share.dofs; row < share.rows; ++row) place(motions.of_row[row]);
  const bool ties_move_as_one = motions.of_row == tests.of_row;
  for (const int row : rows) {
    const bool tied = tests.of_row[row] >= 0 && tests.of_row[row] < ties;
    if (tests.of_row[row] >= ties) place(size + tests.of_row[row]);
    if (motions.of_row[row] >= 0 && !(tied && ties_move_as_one)) place(motions.of_row[row]);
  }
  for (int tie = 0; tie < ties; ++tie) place(size + tie);
  for (int unknown = 0; unknown < size; ++unknown) place(unknown);
  return order;
}

StepSpace SpaceOf(const ContinuumSetup& solid, const SolidLoads& loads, const RowNumbers& motions,
                  Index rigid_motions) {
  StepSpace space{.first_correction = motions.count, .first_rigid = motions.count + loads.corrections()};
  const auto with_corrections = [&](const std::vector<ContinuumSetup::Action>& actions, Triplets entries) {
    for (const ContinuumSetup::Action& action : actions) {
      const SolidLoads::Share& share = loads.ShareOf(action.signal);
      if (share.correction < 0) continue;
      for (const auto& [dof, value] : action.pattern)
        entries.emplace_back(dof, motions.count + share.correction, share.factor * value);
    }
    return FromTriplets(std::ssize(motions.of_row), space.first_rigid + rigid_motions, entries);
  };
  space.motions = with_corrections(solid.displacements, EntriesOf(motions));
  space.forces = with_corrections(solid.forces, {});
  return space;
}

// The weights of the `patch` in the value at `center` less that of the affine function which fits the patch
// best. They are over the patch's radius.
Vector AffineDeparture(const Mesh& mesh, const std::vector<int>& patch, int center) {
  const Index count = std::ssize(patch);
  Matrix shapes = Matrix::Ones(count, 4);
  Vector weights = Vector::Zero(count);
  double radius = 0;
  for (Index i = 0; i < count; ++i) {
    const Point arm = mesh.nodes[patch[i]] - mesh.nodes[center];
    for (Index axis = 0; axis < 3; ++axis) shapes(i, 1 + axis) = arm[axis];
    radius = std::max(radius, Length(arm));
    if (patch[i] == center) weights[i] = 1;
  }
  if (radius == 0) return Vector::Zero(count);
  shapes.rightCols(3) /= radius;
  // Gram and Schmidt's process. A patch is flat across an axis that has less than this left.
  constexpr double kLeastExtent = 1e-3;
  for (Index j = 0; j < shapes.cols(); ++j) {
    for (Index i = 0; i < j; ++i) shapes.col(j) -= shapes.col(i).dot(shapes.col(j)) * shapes.col(i);
    const double extent = shapes.col(j).norm();
    shapes.col(j) *= extent > kLeastExtent ? 1 / extent : 0;
    weights -= shapes.col(j).dot(weights) * shapes.col(j);
  }
  return weights / radius;
}

SparseMatrix RoughnessOf(const Body& body, const std::vector<int>& edge_dofs, const RowNumbers& motions,
                         Index size) {
  const Mesh& mesh = *body.mesh;
  std::map<int, std::set<int>> patches;  // For each dof, the nodes of the edge that share a cell with it.
  for (const int dof : edge_dofs) patches[dof];
  for (int cell = 0; cell < mesh.cells.size(); ++cell) {
    for (int axis = 0; axis < body.dimension(); ++axis) {
      std::vector<int> nodes;
      for (const int node : mesh.cells[cell].nodes) {
        if (patches.contains(body.Dof(node, axis))) nodes.push_back(node);
      }
      for (const int node : nodes) patches[body.Dof(node, axis)].insert(nodes.begin(), nodes.end());
    }
  }
  Triplets entries;
  for (int row = 0; const auto& [dof, nodes] : patches) {
    const Vector weights = AffineDeparture(mesh, {nodes.begin(), nodes.end()}, dof / body.dimension());
    for (Index i = 0; const int node : nodes)
      entries.emplace_back(row, motions.of_row[body.Dof(node, dof % body.dimension())], weights[i++]);
    ++row;
  }
  return FromTriplets(std::ssize(patches), size, entries);
}

}  // namespace

SolidSpaces::SolidSpaces(const ContinuumSetup& solid, const CellShare& share, const SolidLoads& loads,
                         Index rigid_motions) {
  const RowNumbers moving = MotionNumbers(solid, share), testing = TestNumbers(solid, share);
  const auto ties = static_cast<int>(solid.ties.size());
  tests = FromTriplets(share.rows, testing.count, EntriesOf(testing));
  at_frames = SpaceOf(solid, loads, moving, rigid_motions);
  between_frames = SpaceOf(solid, loads, testing, 0);
  const std::vector<int> rows = FillReducingOrder(share.pattern);
  at_frames.order = EliminationOrder(share, rows, moving, testing, ties, static_cast<int>(at_frames.size()));
  between_frames.order =
      EliminationOrder(share, rows, testing, testing, ties, static_cast<int>(between_frames.size()));
  moving_dofs = moving.count - (share.rows - share.dofs);
  for (int dof = 0; dof < share.dofs; ++dof) {
    if (moving.of_row[dof] >= 0 && testing.of_row[dof] < ties) edge_dofs.push_back(dof);
  }
  roughness = RoughnessOf(solid.body, edge_dofs, moving, at_frames.size());
}

}  // namespace matident
