#include "core/mesh/formats/inp_reader.h"

#include <algorithm>
#include <set>

#include "core/base/text.h"
#include "core/mesh/formats/inp_model.h"
#include "core/mesh/mesh_builder.h"
#include "core/mesh/sides.h"

namespace matident {
namespace {

// Replaces the file's node numbers in `model.cell_nodes` with positions in `model.nodes`.
MeshBuilder CollectCells(InpModel& model, const std::string& source) {
  MeshBuilder builder(source);
  for (long node = 0; node < std::ssize(model.nodes); ++node) builder.AddNode(node, model.nodes[node], 0);
  bool solid = false;
  for (const InpModel::Cell& cell : model.cells) {
    if (cell.type.shape == nullptr) continue;
    const std::span<long> nodes =
        std::span(model.cell_nodes).subspan(cell.first_node, cell.type.shape->size());
    for (long& node : nodes) {
      const auto found = model.scopes[cell.scope].nodes.find(node);
      if (found == model.scopes[cell.scope].nodes.end())
        cell.place.Refuse("element {} uses node {}, which the file does not define. Export the mesh again.",
                          cell.number, node);
      node = found->second;
    }
    builder.AddElement(*cell.type.shape, nodes, {cell.number, cell.place.line, cell.block, cell.place.file});
    solid = solid || cell.type.shape->dimension() > 1;
  }
  if (!solid)
    RefuseFile(source, 0, "the file has no plane or solid elements. Mesh the part, and export it again.");
  return builder;
}

class InpGroups {
 public:
  InpGroups(InpModel& model, const Mesh& mesh, std::vector<int> kept)
      : model_(model), mesh_(mesh), around_(mesh), kept_(std::move(kept)) {}

  std::vector<Group> All() {
    std::map<std::string, int> scopes_with;
    std::vector<std::pair<const InpModel::Scope*, std::vector<Candidate>>> named;
    for (const InpModel::Scope& scope : model_.scopes) {
      std::map<std::string, std::vector<Candidate>> by_name;
      for (const auto& [key, set] : scope.sets) {
        // Abaqus/CAE builds its surfaces from such sets.
        if (set.internal && key.second == InpModel::kElementSet) continue;
        Candidate candidate{key.second, GroupOf(set, key.second)};
        candidate.nodes = candidate.group.elements.UniqueNodes();
        if (!candidate.nodes.empty()) by_name[key.first].push_back(std::move(candidate));
      }
      for (auto& [name, candidates] : by_name) {
        ++scopes_with[name];
        named.emplace_back(&scope, std::move(candidates));
      }
    }
    std::vector<Group> groups;
    for (auto& [scope, candidates] : named) {
      DropRepeats(candidates);
      for (auto& [kind, group, nodes] : candidates) {
        if (!scope->name.empty() && scopes_with[Lowercase(group.name)] > 1)
          group.name = scope->name + "." + group.name;
        if (candidates.size() > 1) group.name += std::array{" (surface)", " (elset)", " (nset)"}[kind];
        groups.push_back(std::move(group));
      }
    }
    return groups;
  }

 private:
  struct Candidate {
    InpModel::Kind kind;
    Group group;
    std::vector<int> nodes;
  };

  // Among sets of one name, the first with the same nodes stands for all. And for an edge or a face,
  // Abaqus/CAE writes its nodes and also the cells that touch it, which are not what the name means.
  void DropRepeats(std::vector<Candidate>& candidates) const {
    for (size_t i = candidates.size(); i-- > 0;) {
      const Candidate& own = candidates[i];
      const bool cells = own.kind == InpModel::kElementSet && own.group.dimension == mesh_.dimension;
      if (std::ranges::any_of(candidates, [&](const Candidate& other) {
            return other.nodes == own.nodes ? &other < &own
                                            : cells && other.kind == InpModel::kNodeSet &&
                                                  std::ranges::includes(own.nodes, other.nodes);
          }))
        candidates.erase(candidates.begin() + static_cast<long>(i));
    }
  }

  // Positions in the model's nodes or cells.
  std::vector<int> Resolve(const InpModel::Members& members) {
    const InpModel::Scope& scope = model_.scopes[members.scope];
    const std::unordered_map<long, int>& known = members.elements ? scope.cells : scope.nodes;
    const long step = std::max(members.step, 1L), count = (members.last - members.first) / step + 1;
    model_.Spend(std::min<size_t>(count, known.size()), members.place);
    std::vector<int> found;
    if (count <= std::ssize(known)) {
      for (long number = members.first; number <= members.last; number += step) {
        if (const auto entry = known.find(number); entry != known.end()) found.push_back(entry->second);
      }
    } else {
      for (const auto& [number, position] : known) {
        if (number >= members.first && number <= members.last && (number - members.first) % step == 0)
          found.push_back(position);
      }
    }
    if (found.empty() && members.step == 0)
      members.place.Refuse("this names {} {}, which the file does not define. Export the mesh again.",
                           members.elements ? "element" : "node", members.first);
    return found;
  }

  // The mesh's own numbers. Empty if the element is none of ours, or lies off the cells.
  std::vector<int> NodesOf(const InpModel::Cell& cell) const {
    std::vector<int> nodes;
    for (int a = 0; cell.type.shape != nullptr && a < cell.type.shape->size(); ++a)
      nodes.push_back(kept_[model_.cell_nodes[cell.first_node + a]]);
    return std::ranges::count(nodes, -1) > 0 ? std::vector<int>() : nodes;
  }

  ElementList SpanOfNodes(const InpModel::Set& set) {
    std::set<int> nodes;
    for (const InpModel::Members& members : set.members) {
      for (const int position : Resolve(members)) {
        for (const int node :
             members.elements ? NodesOf(model_.cells[position]) : std::vector{kept_[position]})
          nodes.insert(node);
      }
    }
    nodes.erase(-1);
    for (const int node : nodes) model_.Spend(around_[node].size(), set.members[0].place);
    return ElementsSpannedBy(mesh_, around_, {nodes.begin(), nodes.end()});
  }

  // The sides of a cell that a line of a surface means.
  std::vector<int> SidesMeant(const InpModel::Members& members, const InpModel::Cell& cell,
                              const std::vector<int>& nodes) {
    if (!members.face.empty()) {
      const std::optional<int> side = cell.type.SideNamed(members.face);
      if (!side) members.place.Refuse("element {} has no face {}.", cell.number, Quoted(members.face));
      return {*side};
    }
    if (cell.type.shape->dimension() < mesh_.dimension) return {InpElementType::kWholeElement};
    std::vector<int> outer;
    const std::vector<Side>& sides = SidesOf(*cell.type.shape);
    for (int side = 0; side < std::ssize(sides); ++side) {
      const std::vector<int> own = sides[side].NodesIn({cell.type.shape, nodes});
      model_.Spend(around_[own[0]].size(), members.place);
      if (IsOuterSide(mesh_, around_, own)) outer.push_back(side);
    }
    return outer;
  }

  ElementList ElementsOf(const InpModel::Set& set, bool surface) {
    std::set<std::pair<int, int>> chosen;  // Each cell and side counts once, however often it is named.
    for (const InpModel::Members& members : set.members) {
      for (const int position : Resolve(members)) {
        const std::vector<int> nodes = NodesOf(model_.cells[position]);
        if (nodes.empty()) continue;
        for (const int side : surface ? SidesMeant(members, model_.cells[position], nodes)
                                      : std::vector{InpElementType::kWholeElement})
          chosen.emplace(position, side);
      }
    }
    ElementList list;
    for (const auto& [position, number] : chosen) {
      const Shape& shape = *model_.cells[position].type.shape;
      const std::vector<int> nodes = NodesOf(model_.cells[position]);
      if (number == InpElementType::kWholeElement) {
        list.Add(shape, nodes);
      } else {
        const Side& side = SidesOf(shape)[number];
        list.Add(*side.shape, side.NodesIn({&shape, nodes}));
      }
    }
    return list;
  }

  Group GroupOf(const InpModel::Set& set, InpModel::Kind kind) {
    Group group{set.name, 0, set.of_nodes ? SpanOfNodes(set) : ElementsOf(set, kind == InpModel::kSurface)};
    for (int e = 0; e < group.elements.size(); ++e)
      group.dimension = std::max(group.dimension, group.elements[e].shape->dimension());
    return group;
  }

  InpModel& model_;
  const Mesh& mesh_;
  NodeCells around_;
  std::vector<int> kept_;
};

}  // namespace

Mesh ReadInp(std::string_view text, const std::string& source) {
  InpModel model = ParseInp(text, source);
  std::vector<int> kept;
  Mesh mesh = CollectCells(model, source).Build(&kept);
  mesh.groups = InpGroups(model, mesh, std::move(kept)).All();
  return mesh;
}

}  // namespace matident
