#include "core/fem/support.h"

#include <fmt/core.h>

#include <algorithm>
#include <numeric>

namespace matident {
namespace {

// The nodes of each set of cells that hang together by whole sides.
std::vector<std::vector<int>> RigidParts(const Mesh& mesh) {
  const std::vector<std::vector<int>> neighbors = CellNeighbors(mesh);
  std::vector<bool> seen(neighbors.size());
  std::vector<std::vector<int>> parts;
  for (int first = 0; first < mesh.cells.size(); ++first) {
    if (seen[first]) continue;
    seen[first] = true;
    std::vector<int>& nodes = parts.emplace_back();
    for (std::vector<int> open = {first}; !open.empty();) {
      const int cell = open.back();
      open.pop_back();
      nodes.insert(nodes.end(), mesh.cells[cell].nodes.begin(), mesh.cells[cell].nodes.end());
      for (const int other : neighbors[cell]) {
        if (!seen[other]) open.push_back(other);
        seen[other] = true;
      }
    }
    std::sort(nodes.begin(), nodes.end());
    nodes.erase(std::unique(nodes.begin(), nodes.end()), nodes.end());
  }
  return parts;
}

// Motions 0 to 2 are shifts along an axis, and 3 to 5 turns about one. A motion is free if, on the held
// dofs, it is a combination of the earlier ones.
std::optional<int> FirstFreeMotion(const Body& body, const std::vector<int>& nodes, const Box& box,
                                   const std::vector<bool>& held, const std::vector<std::vector<int>>& ties) {
  std::vector<int> motions = {0, 1, 2, 3, 4, 5};
  if (body.dimension() == 2) motions = {0, 1, 5};
  if (body.dimension() == 1) motions = {0};
  if (body.kinematics == Kinematics::kAxisymmetric) motions = {1};
  std::vector<std::vector<double>> basis;
  for (const int motion : motions) {
    Point direction{};
    direction[motion % 3] = 1;
    const auto velocity = [&](int dof) {
      const Point arm = (1 / box.Diagonal()) * (body.mesh->nodes[dof / body.dimension()] - box.low);
      return (motion < 3 ? direction : Cross(direction, arm))[dof % body.dimension()];
    };
    std::vector<double> column;
    for (const int node : nodes) {
      for (int axis = 0; axis < body.dimension(); ++axis) {
        if (held[body.Dof(node, axis)]) column.push_back(velocity(body.Dof(node, axis)));
      }
    }
    for (const std::vector<int>& tie : ties) {
      for (const int dof : tie) {
        if (std::ranges::binary_search(nodes, dof / body.dimension()))
          column.push_back(velocity(dof) - velocity(tie.front()));
      }
    }
    const auto dot = [&](const std::vector<double>& other) {
      return std::inner_product(column.begin(), column.end(), other.begin(), 0.0);
    };
    for (const std::vector<double>& earlier : basis) {
      const double coefficient = dot(earlier);
      for (size_t i = 0; i < column.size(); ++i) column[i] -= coefficient * earlier[i];
    }
    const double length = std::sqrt(dot(column));
    if (length < 1e-7) return motion;
    for (double& entry : column) entry /= length;
    basis.push_back(std::move(column));
  }
  return std::nullopt;
}

}  // namespace

std::optional<std::string> FindFreeMotion(const Body& body, const std::vector<bool>& held,
                                          const std::vector<std::vector<int>>& ties) {
  const std::vector<std::vector<int>> parts = RigidParts(*body.mesh);
  for (const std::vector<int>& nodes : parts) {
    Box box;
    for (const int node : nodes) box.Include(body.mesh->nodes[node]);
    const std::optional<int> motion = FirstFreeMotion(body, nodes, box, held, ties);
    if (!motion) continue;
    const Point center = 0.5 * (box.low + box.high);
    const std::string subject = parts.size() == 1
                                    ? "the body"
                                    : fmt::format("a loose part of the mesh around ({:.4g}, {:.4g}, {:.4g})",
                                                  center[0], center[1], center[2]);
    return fmt::format("{} can {} {}", subject, *motion < 3 ? "move along" : "turn about",
                       "xyz"[*motion % 3]);
  }
  return std::nullopt;
}

}  // namespace matident
