#include "core/mesh/formats/inp_model.h"

#include <algorithm>
#include <numbers>
#include <set>

#include "core/base/text.h"

namespace matident {
namespace {

// Takes a position into the coordinates of the whole.
struct Placement {
  Point origin{};
  std::array<Point, 3> axes = {{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}};

  Point operator()(const Point& p) const { return origin + p[0] * axes[0] + p[1] * axes[1] + p[2] * axes[2]; }
};

Point Turned(const Point& vector, const Point& axis, double degrees) {
  // Abaqus/CAE writes a right angle as 89.999999, which would tilt flat faces off the axes.
  if (std::abs(degrees - std::round(degrees)) < 1e-5) degrees = std::round(degrees);
  const double cosine = std::cos(degrees * std::numbers::pi / 180),
               sine = std::sin(degrees * std::numbers::pi / 180);
  return cosine * vector + sine * Cross(axis, vector) + (1 - cosine) * Dot(axis, vector) * axis;
}

class InpParser {
 public:
  InpParser(std::string_view text, std::string_view source) : lines_(text, source) {
    model_.budget = 200'000 + 10 * text.size();
  }

  InpModel Parse() {
    while (const std::optional<InpKeyword> keyword = lines_.NextKeyword()) {
      if (keyword->name == "part") {
        NotePart(*keyword);
      } else if (keyword->name == "instance") {
        ReadInstance(*keyword);
      } else {
        ReadCard(*keyword);
      }
    }
    // Some programs write parts but no assembly.
    if (model_.scopes.size() == 1) {
      for (const auto& [key, part] : parts_) {
        OpenScope(part.keyword);
        ReadPart(part);
      }
    }
    return std::move(model_);
  }

 private:
  using Kind = InpModel::Kind;
  using Members = InpModel::Members;
  struct Part {
    InpKeyword keyword;
    InpLines body;
    size_t bytes = 0;
  };

  // The next keyword within `opening`, or nothing at its end.
  std::optional<InpKeyword> NextWithin(const InpKeyword& opening) {
    std::optional<InpKeyword> keyword = lines_.NextKeyword();
    if (!keyword || keyword->name == "part" || keyword->name == "instance")
      opening.place.Refuse("this *{0} has no *end {0}. The file is cut off or damaged: export it again.",
                           opening.name);
    if (keyword->name == "end" + opening.name) return std::nullopt;
    return keyword;
  }

  // A part is read anew for each of its instances.
  void NotePart(const InpKeyword& keyword) {
    Part part{keyword, lines_};
    while (NextWithin(keyword)) {
    }
    part.bytes = part.body.rest().size() - lines_.rest().size();
    if (!parts_.emplace(Lowercase(keyword.Required("name")), part).second)
      keyword.place.Refuse("there are two parts {}. Rename one.", Quoted(keyword.Option("name")));
  }

  void ReadPart(const Part& part) {
    model_.Spend(part.bytes / 8, lines_.place());
    const InpLines after = std::exchange(lines_, part.body);
    system_ = {};
    while (const std::optional<InpKeyword> keyword = NextWithin(part.keyword)) ReadCard(*keyword);
    system_ = {};
    lines_ = after;
  }

  void OpenScope(const InpKeyword& keyword) {
    const std::string name = keyword.Required("name");
    scope_ = static_cast<int>(model_.scopes.size());
    if (!instances_.emplace(Lowercase(name), scope_).second)
      keyword.place.Refuse("there are two instances {}. Rename one.", Quoted(name));
    model_.scopes.push_back({name});
  }

  void ReadInstance(const InpKeyword& keyword) {
    const auto part = parts_.find(Lowercase(keyword.Required("part")));
    if (part == parts_.end())
      keyword.place.Refuse("no part {} stands before this instance.", Quoted(keyword.Option("part")));
    OpenScope(keyword);
    if (lines_.NextData(fields_)) instance_.origin = PointAt(0);
    // The rotation follows the translation.
    if (lines_.NextData(fields_)) {
      if (fields_.size() != 7) lines_.place().Refuse("a rotation needs two points and an angle.");
      const double angle = lines_.Coordinate(fields_[6]);
      const Point pivot = PointAt(0), axis = angle == 0 ? Point{} : Direction(PointAt(3) - pivot);
      instance_.origin = pivot + Turned(instance_.origin - pivot, axis, angle);
      for (Point& own : instance_.axes) own = Turned(own, axis, angle);
    }
    ReadPart(part->second);
    while (const std::optional<InpKeyword> inner = NextWithin(keyword)) ReadCard(*inner);
    instance_ = system_ = {};
    scope_ = 0;
  }

  void ReadCard(const InpKeyword& keyword) {
    static const std::set<std::string> generators = {"ngen",  "nfill",  "ncopy", "nmap",
                                                     "elgen", "elcopy", "import"};
    const std::string& name = keyword.name;
    if (name == "include" || ((name == "node" || name == "element") && keyword.options.contains("input")))
      keyword.place.Refuse("a mesh cannot name another file once it is sent. Put the content of {} here.",
                           Quoted(keyword.Option("input")));
    if (generators.contains(name))
      keyword.place.Refuse("*{} is not supported. Export a mesh that lists each node and element.", name);
    if (name == "tie")
      keyword.place.Refuse("*tie is not supported. Merge the parts, so that they share their nodes.");
    if (name == "node") ReadNodes(keyword);
    if (name == "element") ReadElements(keyword);
    if (name == "nset") ReadSet(keyword, Kind::kNodeSet);
    if (name == "elset") ReadSet(keyword, Kind::kElementSet);
    if (name == "surface") ReadSurface(keyword);
    if (name == "system") ReadSystem();
  }

  Point PointAt(size_t first) const {
    Point point{};
    for (size_t i = first; i < std::min(first + 3, fields_.size()); ++i)
      point[i - first] = lines_.Coordinate(fields_[i]);
    return point;
  }

  Point Direction(const Point& vector) const {
    if (Length(vector) < 1e-30) lines_.place().Refuse("these points give no axis. Move them apart.");
    return (1 / Length(vector)) * vector;
  }

  // The origin, a point on the x axis and one in the x-y plane. Without the third, z stays as it is.
  void ReadSystem() {
    system_ = {};
    if (!lines_.NextData(fields_)) return;
    system_.origin = PointAt(0);
    if (fields_.size() <= 3) return;
    const Point along = PointAt(3) - system_.origin;
    auto& [x, y, z] = system_.axes;
    if (lines_.NextData(fields_)) z = Direction(Cross(along, PointAt(0) - system_.origin));
    y = Direction(Cross(z, along));
    x = Cross(y, z);
  }

  InpModel::Set& SetNamed(const std::string& name, Kind kind) {
    return model_.scopes[scope_]
        .sets.try_emplace({Lowercase(name), kind}, InpModel::Set{name, kind == Kind::kNodeSet})
        .first->second;
  }

  void ReadNodes(const InpKeyword& keyword) {
    if (const std::string system = Lowercase(keyword.Option("system")); !system.empty() && system != "r")
      keyword.place.Refuse("these nodes are not in Cartesian coordinates. Export them as x, y and z.");
    const std::string name = keyword.Option("nset");
    InpModel::Set* set = name.empty() ? nullptr : &SetNamed(name, Kind::kNodeSet);
    while (lines_.NextData(fields_)) {
      const long number = lines_.Number(fields_[0]);
      // Up to three more are a shell's normal, unless the commas are decimal marks.
      const bool pointed =
          std::ranges::any_of(fields_, [](auto field) { return field.find('.') != field.npos; });
      if (fields_.size() > 7 || (fields_.size() > 4 && fields_.size() < 7 && !pointed))
        lines_.place().Refuse("node {} has {} coordinates. Write decimals with a point.", number,
                              fields_.size() - 1);
      if (!model_.scopes[scope_].nodes.emplace(number, model_.nodes.size()).second)
        lines_.place().Refuse("node {} is defined twice. Export the mesh again.", number);
      model_.nodes.push_back(instance_(system_(PointAt(1))));
      if (set != nullptr) Append(*set, {scope_, false, number, number, 0, lines_.place()});
    }
  }

  void ReadElements(const InpKeyword& keyword) {
    const std::optional<InpElementType> type = InpElementType::Named(keyword.Required("type"));
    if (!type)
      keyword.place.Refuse(
          "the element type {} is not supported. Mesh with triangles, quadrilaterals, tetrahedra or "
          "hexahedra.",
          Quoted(keyword.Option("type")));
    const std::string name = keyword.Option("elset");
    InpModel::Set* set = name.empty() ? nullptr : &SetNamed(name, Kind::kElementSet);
    ++blocks_;
    while (lines_.NextData(fields_)) {
      const InpModel::Cell cell{lines_.Number(fields_[0]), lines_.place(), scope_, blocks_, *type,
                                model_.cell_nodes.size()};
      if (!model_.scopes[scope_].cells.emplace(cell.number, model_.cells.size()).second)
        cell.place.Refuse("element {} is defined twice. Export the mesh again.", cell.number);
      model_.cells.push_back(cell);
      if (type->shape != nullptr) ReadCellNodes(cell, keyword);
      if (set != nullptr) Append(*set, {scope_, true, cell.number, cell.number, 0, cell.place});
    }
  }

  // They may go on in further lines, with or without a comma at the break.
  void ReadCellNodes(const InpModel::Cell& cell, const InpKeyword& keyword) {
    const int size = cell.type.shape->size();
    model_.cell_nodes.resize(cell.first_node + size);
    fields_.erase(fields_.begin());
    // The solvers ignore further nodes on an element's first line.
    fields_.resize(std::min<size_t>(fields_.size(), size));
    int count = 0;
    do {
      if (count + std::ssize(fields_) > size) break;
      for (const std::string_view field : fields_)
        model_.cell_nodes[cell.first_node + cell.type.NodeAt(count++)] = lines_.Number(field);
    } while (count < size && lines_.NextData(fields_));
    if (count < size)
      cell.place.Refuse("element {} does not have the {} nodes of a {}. Export the mesh again.", cell.number,
                        size, Quoted(keyword.Option("type")));
  }

  void Append(InpModel::Set& set, Members members) {
    model_.Spend(1, members.place);
    set.members.push_back(std::move(members));
  }

  // A number or an earlier set, either of which may follow an instance's name and a dot.
  std::vector<Members> MembersOf(std::string_view field, Kind kind, int scope) const {
    const std::string whole = Lowercase(WithoutQuotes(field));
    for (size_t start = 0; start < std::min<size_t>(whole.size(), 200);) {
      const std::string name = whole.substr(start);
      if (scope >= 0 && name.find_first_not_of("0123456789") == std::string::npos) {
        const long number = lines_.Number(name);
        return {{scope, kind == Kind::kElementSet, number, number, 0, lines_.place()}};
      }
      if (scope >= 0 && model_.scopes[scope].sets.contains({name, kind}))
        return model_.scopes[scope].sets.at({name, kind}).members;
      const size_t dot = whole.find('.', start);
      if (dot == std::string::npos) break;
      const auto instance = instances_.find(whole.substr(0, dot));
      scope = instance == instances_.end() ? -1 : instance->second;
      start = dot + 1;
    }
    lines_.place().Refuse("{} is neither a number nor {} set that stands before this line.", Quoted(field),
                          kind == Kind::kNodeSet ? "a node" : "an element");
  }

  void ReadSet(const InpKeyword& keyword, Kind kind) {
    InpModel::Set& set = SetNamed(keyword.Required(keyword.name), kind);
    set.internal = keyword.options.contains("internal");
    int scope = scope_;
    if (const std::string name = keyword.Option("instance"); !name.empty()) {
      const auto instance = instances_.find(Lowercase(name));
      if (instance == instances_.end())
        keyword.place.Refuse("no instance {} stands before this line.", Quoted(name));
      scope = instance->second;
    }
    if (kind == Kind::kNodeSet && keyword.options.contains("elset")) {
      for (const Members& members : MembersOf(keyword.Required("elset"), Kind::kElementSet, scope))
        Append(set, members);
    }
    while (lines_.NextData(fields_)) {
      if (keyword.options.contains("generate")) {
        Append(set, ReadRange(kind, scope));
        continue;
      }
      for (const std::string_view field : fields_) {
        if (field.empty()) continue;
        for (const Members& members : MembersOf(field, kind, scope)) Append(set, members);
      }
    }
  }

  Members ReadRange(Kind kind, int scope) const {
    std::array<long, 3> range = {0, 0, 1};
    for (size_t i = 0; i < std::min(fields_.size(), range.size()); ++i) range[i] = lines_.Number(fields_[i]);
    const auto [first, last, step] = range;
    if (fields_.size() < 2 || fields_.size() > 3 || last < first || step == 0)
      lines_.place().Refuse("GENERATE takes a first number, a last one that is no smaller, and a step.");
    return {scope, kind == Kind::kElementSet, first, last, step, lines_.place()};
  }

  void ReadSurface(const InpKeyword& keyword) {
    const std::string type = Lowercase(keyword.Option("type"));
    // The others are analytical or derived, and list nothing of the mesh.
    if ((!type.empty() && type != "element" && type != "node") || keyword.options.contains("combine") ||
        keyword.options.contains("crop"))
      return;
    InpModel::Set& set = SetNamed(keyword.Required("name"), Kind::kSurface);
    if (!set.members.empty() && set.of_nodes != (type == "node"))
      keyword.place.Refuse("the surface {} has both nodes and faces. Rename one.", Quoted(set.name));
    set.of_nodes = type == "node";
    while (lines_.NextData(fields_)) {
      for (Members& members :
           MembersOf(fields_[0], set.of_nodes ? Kind::kNodeSet : Kind::kElementSet, scope_)) {
        if (!set.of_nodes && fields_.size() > 1) members.face = Lowercase(fields_[1].substr(0, 12));
        members.place = lines_.place();
        Append(set, members);
      }
    }
  }

  InpLines lines_;
  std::vector<std::string_view> fields_;
  InpModel model_;
  std::map<std::string, Part> parts_;
  std::map<std::string, int> instances_;
  int scope_ = 0;
  int blocks_ = 0;
  Placement instance_, system_;
};

}  // namespace

void InpModel::Spend(size_t items, const InpPlace& place) {
  if (items > budget)
    place.Refuse("instances and sets multiply the file beyond reason. Export the mesh without parts.");
  budget -= items;
}

InpModel ParseInp(std::string_view text, std::string_view source) { return InpParser(text, source).Parse(); }

}  // namespace matident
