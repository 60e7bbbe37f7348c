#include "core/job/models/fields.h"

#include <algorithm>
#include <map>

#include "core/base/error.h"
#include "core/base/text.h"
#include "core/job/spec/parameters.h"
#include "core/job/spec/validate.h"
#include "core/mesh/nodal_field.h"

namespace matident {
namespace {

// A result must fit one message.
constexpr size_t kMostNodes = 60000;

const v1::Field* FieldOf(const v1::JobSpec& spec, const Parameter& parameter) {
  const auto given = spec.parameters().find(parameter.info.name);
  return given != spec.parameters().end() && given->second.has_field() ? &given->second.field() : nullptr;
}

std::string FieldKey(const Parameter& parameter) { return "parameters." + parameter.info.name + ".field"; }

std::string MethodsForNodes(size_t nodes) {
  std::vector<std::string> names =
      MethodNames([&](const Method& method) { return method.most_field_nodes >= nodes; });
  std::ranges::sort(names);
  return Join(names);
}

void CheckField(const ResolvedJob& job, const v1::Field& field, const Parameter& parameter) {
  const v1::JobSpec& spec = job.spec();
  const std::string key = FieldKey(parameter);
  for (const ResolvedExperiment& experiment : job.experiments()) {
    const ModelKind& kind = experiment.kind;
    if (!kind.meshed && !kind.own_grid)
      RefuseKey(key, "{} has no fields. {}", kind.noun.c_str(),
                kind.has_material ? "Mesh the specimen, or remove the key." : "Remove the key.");
  }
  const std::array kinds = {field.on() != v1::SUPPORT_UNSPECIFIED, !field.nodes().empty(),
                            !field.regions().empty(), !field.cuts().empty()};
  if (std::ranges::count(kinds, true) != 1)
    RefuseKey(key, "give one of 'on: mesh', 'nodes', 'regions' and 'cuts'.");
  const bool nodal = kinds[0] || kinds[1];
  if (!field.values().empty() && !kinds[1] && !kinds[3])
    RefuseKey(key + ".values", "needs 'nodes' or 'cuts'.");
  if ((field.has_weight() || field.penalty() != v1::PENALTY_UNSPECIFIED) && !(nodal && parameter.free))
    RefuseKey(key, "only a field on nodes that has a start takes a penalty. Remove it.");
  if (field.weight() < 0) RefuseKey(key + ".weight", "must not be below 0.");
  if (kinds[2] && !job.kind().meshed)
    RefuseKey(key + ".regions", "{} has no groups. Give the 'cuts' between its regions.",
              job.kind().noun.c_str());
  if (std::ranges::adjacent_find(field.cuts(), std::greater_equal()) != field.cuts().end())
    RefuseKey(key + ".cuts", "must be in rising order.");
  if (!nodal || !parameter.free || spec.has_simulation()) return;
  if (parameter.prior_std_dev)
    RefuseKey(key, "a field on nodes has a penalty in place of 'prior_std_dev'. Remove that.");
  if (job.method().most_field_nodes == 0)
    RefuseKey("method", "{} cannot fit a field on nodes. Methods that work: {}.", job.method().Name(),
              MethodsForNodes(1));
  if (!spec.stages().empty() || spec.solver().starts() > 1 || spec.solver().reidentify())
    RefuseKey(key,
              "a field on nodes cannot go with stages, several starts or re-identification. Remove those.");
}

// One value of a field.
Parameter PartOf(const Parameter& whole, int position, const std::string& label, double value) {
  if (!whole.info.range.Contains(value) ||
      (whole.free && (value < whole.lower || value > whole.upper || (whole.logarithmic() && value <= 0))))
    RefuseKey(FieldKey(whole), "the value {:g} of {} is outside the bounds of {}.", value, Quoted(label),
              whole.info.name);
  Parameter part = whole;
  part.info.name += "[" + label + "]";
  part.value = value;
  part.varies = position;
  return part;
}

// In place of the parameter at `position`.
void AddParts(const v1::Field& field, int position, int count, std::vector<Parameter>& parameters) {
  const Parameter whole = parameters[position];
  if (!field.values().empty() && field.values_size() != count)
    RefuseKey(FieldKey(whole) + ".values", "has {} values, but the field has {}. Give one for each.",
              field.values_size(), count);
  for (int k = 0; k < count; ++k)
    parameters.push_back(PartOf(whole, position, std::to_string(k + 1),
                                field.values().empty() ? whole.value : field.values(k)));
  parameters[position].free = false;
  parameters[position].implied = true;
}

Mesh NodesOf(const v1::Field& field, const ExperimentSetup& setup, const std::string& key) {
  const Mesh* body = setup.mesh.get();
  if (field.nodes().empty()) {
    if (body != nullptr) return CornerMesh(*body);
    if (!setup.grid_elements)
      RefuseKey(key, "this bar chooses its own mesh. Give the field its 'nodes', or the bar its 'elements'.");
    return BoxMesh(setup.extent, std::array{*setup.grid_elements + 1}, nullptr);
  }
  const int dimension = body != nullptr ? body->dimension : 1;
  double total = 1;
  for (const uint32_t count : field.nodes()) total *= count < 2 ? HUGE_VAL : count;
  if (field.nodes_size() != dimension || total > kMostNodes)
    RefuseKey(key + ".nodes", "give {} of at least 2, for {} nodes at most.",
              dimension == 1 ? "one count" : fmt::format("{} counts", dimension), kMostNodes);
  // Given values are for the whole box.
  return BoxMesh(setup.extent, std::vector<int>(field.nodes().begin(), field.nodes().end()),
                 field.values().empty() ? body : nullptr);
}

std::vector<int> SortedCorners(const Element& element) {
  std::vector<int> corners(element.nodes.begin(), element.nodes.begin() + element.shape->corners());
  std::ranges::sort(corners);
  return corners;
}

// For each cell, the position of its value.
std::vector<int> RegionsOf(const Mesh& mesh, std::span<const Parameter> parameters, int position) {
  const std::string key = FieldKey(parameters[position]) + ".regions";
  std::map<std::vector<int>, int> owners;
  for (int i = 0; i < std::ssize(parameters); ++i) {
    if (parameters[i].varies != position) continue;
    const Group& group = mesh.FindGroup(parameters[i].region, key, mesh.dimension);
    if (group.dimension != mesh.dimension)
      RefuseKey(key, "the group {} is a boundary. Name a group of cells.", Quoted(group.name));
    for (int c = 0; c < group.elements.size(); ++c) {
      if (const auto [owner, added] = owners.emplace(SortedCorners(group.elements[c]), i);
          !added && owner->second != i)
        RefuseKey(key, "{} and {} overlap. Give each cell one region.",
                  Quoted(parameters[owner->second].region), Quoted(group.name));
    }
  }
  std::vector<int> regions;
  for (int c = 0; c < mesh.cells.size(); ++c)
    regions.push_back(owners.emplace(SortedCorners(mesh.cells[c]), position).first->second);
  return regions;
}

}  // namespace

void AddRegions(const ResolvedJob& job, std::vector<Parameter>& parameters) {
  const v1::JobSpec& spec = job.spec();
  for (int i = 0, table = static_cast<int>(parameters.size()); i < table; ++i) {
    const v1::Field* field = FieldOf(spec, parameters[i]);
    if (field == nullptr) continue;
    CheckField(job, *field, parameters[i]);
    for (const auto& [name, value] :
         std::map<std::string, double>(field->regions().begin(), field->regions().end()))
      parameters.emplace_back(PartOf(parameters[i], i, name, value)).region = name;
    if (!field->cuts().empty()) AddParts(*field, i, field->cuts_size() + 1, parameters);
  }
}

void AddFieldNodes(const ResolvedJob& job, const ExperimentSetup& first, std::vector<Parameter>& parameters) {
  const v1::JobSpec& spec = job.spec();
  size_t nodes = 0;
  for (int i = 0, table = static_cast<int>(parameters.size()); i < table; ++i) {
    const v1::Field* given = FieldOf(spec, parameters[i]);
    if (given == nullptr || !given->regions().empty() || !given->cuts().empty()) continue;
    const std::string key = FieldKey(parameters[i]);
    const auto field = std::make_shared<NodalField>(parameters[i].info.name, NodesOf(*given, first, key));
    field->penalty = field->mesh.dimension == 1 ? Penalty::kCurvature : Penalty::kSmoothness;
    if (given->penalty() != v1::PENALTY_UNSPECIFIED)
      field->penalty = static_cast<Penalty>(given->penalty() - v1::PENALTY_SMOOTHNESS);
    if (given->has_weight()) field->weight = given->weight();
    nodes += parameters[i].free && !spec.has_simulation() ? field->mesh.nodes.size() : 0;
    if (nodes > kMostNodes)
      RefuseKey(key, "the fields have {} nodes, and {} is the most. Give them fewer 'nodes' of their own.",
                nodes, kMostNodes);
    if (const size_t most = job.method().most_field_nodes; nodes > most)
      RefuseKey(key, "{} takes {} nodes at most, and the fields have {}. Use 'method: {}'.",
                job.method().title.c_str(), most, nodes, MethodsForNodes(nodes));
    const size_t before = parameters.size();
    AddParts(*given, i, static_cast<int>(field->mesh.nodes.size()), parameters);
    for (Parameter& node : std::span(parameters).subspan(before)) node.field = field;
  }
}

ParameterLayout LayoutOf(const v1::JobSpec& spec, int index, const ExperimentSetup& setup,
                         std::span<const Parameter> parameters) {
  ParameterLayout layout{.table =
                             static_cast<size_t>(std::ranges::count(parameters, -1, &Parameter::varies))};
  std::vector<std::string> fixed;
  for (int i = 0; i < static_cast<int>(layout.table); ++i) {
    const Parameter& parameter = parameters[i];
    const v1::Field* field = FieldOf(spec, parameter);
    if (field == nullptr) {
      if (parameter.free || parameter.implied) continue;
      const auto own = spec.experiments(index).parameters().find(fixed.emplace_back(parameter.info.name));
      if (own == spec.experiments(index).parameters().end()) continue;
      if (!parameter.info.range.Contains(own->second))
        RefuseKey(ExperimentKey(index) + ".parameters." + own->first, "must be {}.",
                  DescribeRange(parameter.info.range));
      layout.overrides.emplace_back(i, own->second);
      continue;
    }
    const int first =
        static_cast<int>(std::ranges::find(parameters, i, &Parameter::varies) - parameters.begin());
    auto& weights = layout.varying.emplace_back(ParameterLayout::Varying{i}).weights;
    if (!field->regions().empty()) {
      weights = [regions = RegionsOf(*setup.mesh, parameters, i)](int cell, const Point& /*position*/) {
        return SparseVector{{regions[cell], 1}};
      };
    } else if (!field->cuts().empty()) {
      if (const Box box = setup.extent;
          field->cuts(0) <= box.low[0] || *field->cuts().rbegin() >= box.high[0])
        RefuseKey(FieldKey(parameter) + ".cuts",
                  "must lie within the specimen, whose x runs from {:g} to {:g}.", box.low[0], box.high[0]);
      weights = [first, cuts = field->cuts()](int /*cell*/, const Point& position) {
        return SparseVector{
            {first + static_cast<int>(std::ranges::lower_bound(cuts, position[0]) - cuts.begin()), 1}};
      };
    } else {
      weights = [first, nodal = parameters[first].field, key = FieldKey(parameter)](int /*cell*/,
                                                                                    const Point& position) {
        SparseVector found = nodal->Weights(position);
        if (found.empty())
          RefuseKey(key,
                    "it lies on the first experiment's specimen, and another one reaches beyond that. List "
                    "the largest first.");
        for (Entry& entry : found) entry.index += first;
        return found;
      };
    }
  }
  for (const auto& [name, value] : spec.experiments(index).parameters()) {
    if (std::ranges::count(fixed, name) == 0)
      RefuseKey(ExperimentKey(index) + ".parameters." + name,
                "only a fixed parameter can differ between experiments. {}", Suggest(name, fixed));
  }
  return layout;
}

}  // namespace matident
