#include "client/draft/job_draft.h"

#include <algorithm>
#include <nlohmann/json.hpp>

#include "client/draft/curve_columns.h"
#include "client/readers/roles.h"
#include "core/base/error.h"
#include "core/base/text.h"
#include "core/base/units.h"
#include "core/material/catalog.h"
#include "core/mesh/locator.h"

namespace matident {
namespace {

namespace fs = std::filesystem;

std::string YamlText(const std::string& text) {
  const bool plain = !text.empty() && std::isalpha(static_cast<unsigned char>(text[0])) != 0 &&
                     Lowercase(text) != "null" && std::ranges::all_of(text, [](char c) {
                       return std::isalnum(static_cast<unsigned char>(c)) != 0 ||
                              std::string_view("_./*-").find(c) != std::string_view::npos;
                     });
  return plain ? text : nlohmann::json(text).dump(-1, ' ', false, nlohmann::json::error_handler_t::replace);
}

double PeakOf(const TableColumn& column) {
  double peak = 0;
  for (const double value : column.values) peak = std::fmax(peak, std::abs(value));
  return peak;
}

// The largest, from its first value.
double SignedChange(const TableColumn& column) {
  double first = NAN, change = 0;
  for (const double value : column.values) {
    if (std::isnan(first)) first = value;
    if (std::abs(value - first) > std::abs(change)) change = value - first;
  }
  return change;
}

class Draft {
 public:
  Draft(const Survey& survey, fs::path folder, std::string law)
      : survey_(survey), folder_(std::move(folder)), law_(std::move(law)) {
    if (!FindName(LawNames(), law_))
      throw InputError(fmt::format("there is no law {}. {}", Quoted(law_), Suggest(law_, LawNames())));
    if (!survey.mesh && survey.tables.empty())
      throw InputError("DIC frames need a mesh of the specimen. Add a .msh, .inp or .geo file.");
  }

  std::string Text() {
    Line(
        "# Look at each line that is marked CHECK, and take the mark away. Then 'matident check' shows how "
        "the files");
    Line("# are read, and 'matident run' fits.");
    Line("name: " +
         YamlText(fs::absolute(folder_ / "job").lexically_normal().parent_path().filename().string()));
    Line("units: mm-N-s", "of the numbers here and of the mesh. Columns are converted");
    Line("model:");
    survey_.mesh ? Solid(*survey_.mesh) : Specimen();
    Line("  material: " + law_, "'matident materials' lists the laws");
    Parameters();
    Line("experiments:");
    survey_.mesh ? Field(*survey_.mesh) : Curves();
    for (const std::string& reason : survey_.unused) Line("# Not used: " + Printable(reason));
    return text_;
  }

 private:
  void Line(const std::string& line, const std::string& comment = {}) {
    text_ += (comment.empty() ? line : fmt::format("{:44}  # {}", line, Printable(comment))) + "\n";
  }
  std::string Path(const fs::path& path) const {
    return YamlText(fs::proximate(path, folder_.empty() ? "." : folder_).generic_string());
  }
  static std::string Reference(const TableColumn& column) { return YamlText("machine." + column.name); }

  static const TableColumn* Usual(const Table& table, const std::string& role) {
    const auto roles = RecognizedRoles(table);
    return roles.contains(role) ? roles.at(role) : nullptr;
  }

  // The usual one, or else the first of its dimension.
  static const TableColumn* Channel(const Table& table, const std::string& role) {
    if (const TableColumn* usual = Usual(table, role)) return usual;
    const auto found = std::ranges::find(
        table.columns, role == "force" ? kForce : kLength,
        [](const TableColumn& column) { return ParseUnit(column.unit).value_or(Unit{}).dimension; });
    return found == table.columns.end() ? nullptr : &*found;
  }

  // Whether the name of a column of stress, strain, force or travel holds one of these words.
  static bool Says(const Table& table, std::string_view words) {
    const auto holds_word = [&](const TableColumn* column) {
      return column != nullptr && NameHolds(*column, words);
    };
    return std::ranges::any_of(std::array{StressColumn(table), StrainColumn(table), Channel(table, "force"),
                                          Channel(table, "travel")},
                               holds_word);
  }
  static bool IsShear(const Table& table) { return Says(table, "shear scher schub cisaillement torsion"); }
  static bool IsCompression(const Table& table) {
    return Says(table, "compress stauch druckspannung druckkraft");
  }

  // A machine counts compression as positive, and matident as negative.
  static std::string Signal(const Table& table, const TableColumn& column, std::string more = {}) {
    const double change = column.values.empty() ? 0 : SignedChange(column);
    const bool stretch = NameHolds(column, "stretch");
    if (IsCompression(table) && change > 0 && !stretch) more += ", factor: -1";
    return more.empty() ? Reference(column) : "{column: " + Reference(column) + more + "}";
  }

  // A comment for a column whose unit will be refused, or that may be another quantity.
  static std::string Doubt(const TableColumn& column) {
    if (IsElectrical(column.unit))
      return fmt::format("CHECK: give it a 'factor', which says how much one {} is", column.unit);
    return ParseUnit(column.unit) ? DoubtOfKind(column)
                                  : fmt::format("CHECK: say what {} is, with 'units'", column.unit);
  }

  void Solid(const Mesh& mesh) {
    const Point size = mesh.Bounds().high - mesh.Bounds().low;
    Line("  solid:");
    Line("    mesh: " + Path(survey_.mesh_path),
         fmt::format("{} cells, {:g} by {:g}", mesh.cells.size(), size[0], size[1]));
    if (mesh.dimension == 3) return;
    Line("    kinematics: plane_stress", "or plane_strain, or axisymmetric");
    Line("    thickness: 1", "CHECK");
  }

  void Specimen() {
    const auto lacks = [&](auto find) {
      return std::ranges::any_of(survey_.tables,
                                 [&](const Survey::File& file) { return find(file.table) == nullptr; });
    };
    Line("  point:");
    const Table& first = survey_.tables[0].table;
    const bool two_axes = first.Find({"y force", "force y"}) != nullptr;
    Line(IsShear(first) ? "    test: simple_shear" : "    test: uniaxial",
         two_axes ? "CHECK: the file has forces along x and y, as of a biaxial or equibiaxial test"
                  : "uniaxial, equibiaxial, biaxial, planar or simple_shear");
    Line("    incompressible: true", "as a stand-in for a lateral strain, which is not measured");
    if (lacks(StressColumn)) Line("    area: 1", "CHECK: of the cross-section");
    if (lacks(StrainColumn)) Line("    gauge_length: 100", "CHECK");
  }

  void Parameters() {
    const LawInfo law = DescribeLaw(law_, {.branches = DescribeLaw(law_, {}).finite ? 0 : 1});
    const TableColumn* time = survey_.tables.empty() ? nullptr : Usual(survey_.tables[0].table, "time");
    const double duration = time == nullptr ? NAN
                                            : (time->values.back() - time->values[0]) *
                                                  ParseUnit(time->unit).value_or(Unit{}).size;
    Line("parameters:", "rough starts do. A plain number holds a parameter fixed");
    for (const ParameterInfo& info : law.parameters) {
      if (info.fallback || (info.incompressible && !survey_.mesh)) continue;
      double start = std::pow(law.finite ? 1 : 1000, info.dimension.force) *
                     std::pow(duration > 0 ? duration / 10 : 1, info.dimension.time);
      if (info.typical > 0 && !info.relative) start = info.typical;
      if (!info.range.Contains(start))
        start = std::isfinite(info.range.upper) ? (info.range.lower + info.range.upper) / 2
                                                : 2 * info.range.lower;
      Line(fmt::format("  {}: {{start: {:.4g}}}", info.name, start), UnitSystem("").Label(info.dimension));
    }
  }

  void Machine(const Survey::File& file) {
    Line("      machine:");
    Line("        table: " + Path(file.path), Printable(Join(file.table.Names()), 150));
    std::vector<std::string> further;
    for (const fs::path& path : file.further) further.push_back(Path(path));
    if (!further.empty()) Line("        append: [" + Join(further) + "]", "the clock goes on in these");
    const TableColumn* time = Usual(file.table, "time");
    if (time == nullptr && survey_.mesh)
      Line("        rate: 1", "CHECK: rows in a second, since no time column was found");
    if (time != nullptr && !std::ranges::is_sorted(time->values) && file.table.blocks.size() > 1)
      Line("        join_blocks: true",
           "CHECK: the clock starts again. 'block: 1' takes only the first part");
  }

  void Curves() {
    for (const Survey::File& file : survey_.tables) {
      const TableColumn *strain = StrainColumn(file.table), *stress = StressColumn(file.table);
      const TableColumn *travel = Channel(file.table, "travel"), *force = Channel(file.table, "force");
      const std::vector<TableColumn>& columns = file.table.columns;
      const auto either = [&](const TableColumn* column, size_t from_end) -> const TableColumn& {
        return column != nullptr ? *column : columns[columns.size() - std::min(from_end, columns.size())];
      };
      Line("  - name: " + YamlText(Printable(file.path.filename().string(), 150)));
      if (IsShear(file.table) != IsShear(survey_.tables[0].table))
        Line(fmt::format("    specimen: {{test: {}}}", IsShear(file.table) ? "simple_shear" : "uniaxial"));
      Line("    data:");
      Machine(file);
      if (strain != nullptr) {
        Line(
            fmt::format("    load: {{{}: {}}}", KeyOfStrain(*strain), Signal(file.table, *strain)),
            Doubt(*strain).empty() && IsCompression(file.table) ? "compression is negative" : Doubt(*strain));
      } else {
        Line(fmt::format("    load: {{displacement: {}}}",
                         Signal(file.table, either(travel, 2), ", zero: first_row")),
             "CHECK: the column, and that tension is positive");
      }
      const TableColumn& measured = either(stress != nullptr ? stress : force, 1);
      Line(
          fmt::format("    measure: {{{}: {}}}", stress != nullptr ? KeyOfStress(*stress) : "force",
                      Signal(file.table, measured)),
          stress == nullptr && Usual(file.table, "force") == nullptr ? "CHECK: the column" : Doubt(measured));
    }
  }

  static bool LiesOn(const Table& frame, const Mesh& mesh) {
    const TableColumn *x = Usual(frame, "x"), *y = Usual(frame, "y");
    const std::optional<Unit> unit = ParseUnit(x->unit);
    if (!unit || frame.dialect.y_down) return false;
    const double factor = x->unit.empty() ? 1 : 1000 * unit->size;
    const Locator locator(mesh, mesh.cells, 2);
    double off = 0;
    for (size_t row = 0; row < frame.lines.size(); ++row) {
      const Point point = {factor * x->values[row], factor * y->values[row], 0};
      off += frame.Failed(row) || std::isnan(Dot(point, point)) || locator.Find(point) ? 0 : 1;
    }
    return off < 0.1 * static_cast<double>(frame.lines.size());
  }

  void Frames(const Mesh& mesh) {
    const Table& first = survey_.first_frame;
    Line("      dic:");
    Line("        frames: " + Path(PatternOf(survey_.frames)),
         fmt::format("{} of {} points{}", survey_.frames.size(), first.lines.size(),
                     first.dialect.vendor.empty() ? "" : ", from " + first.dialect.vendor));
    if (survey_.times) {
      Line("        times: " + Path(survey_.times->path));
    } else if (survey_.frames.size() > 1 && !first.dialect.frame_time) {
      Line("        rate: 1", "CHECK: frames in a second");
    } else if (!first.dialect.frame_time && !survey_.tables.empty()) {
      Line("        time: 1", "CHECK: of the frame");
    }
    if (IsPixelUnit(Usual(first, "x")->unit)) Line("        pixel_size: 0.05", "CHECK: mm");
    if (mesh.dimension == 3 || !LiesOn(first, mesh))
      Line("        align: outline", "the points are not in the mesh's coordinates");
    if (survey_.frames.size() > 1)
      Line("        # clock_offset: fit", "if the camera's clock may differ from the machine's");
  }

  // The specimen is pulled along its longest axis, between the groups that lie farthest apart.
  void Field(const Mesh& mesh) {
    const Point size = mesh.Bounds().high - mesh.Bounds().low;
    const auto axis = std::ranges::max_element(size) - size.begin();
    std::vector<std::pair<double, std::string>> ends;
    std::vector<std::string> names;
    for (const Group& group : mesh.groups) {
      if (group.dimension == mesh.dimension) continue;
      Box box;
      for (const int node : group.elements.UniqueNodes()) box.Include(mesh.nodes[node]);
      ends.emplace_back(box.low[axis] + box.high[axis], YamlText(names.emplace_back(group.name)));
    }
    if (ends.size() < 2)
      RefuseFile(mesh.source, 0,
                 "it needs a group where the specimen is held, and one where it is loaded. Name them in the "
                 "mesher.");
    const auto [held, pulled] = std::ranges::minmax(ends);
    const Table none;
    const Table& table = survey_.tables.empty() ? none : survey_.tables[0].table;
    const TableColumn *force = Channel(table, "force"), *travel = Channel(table, "travel");
    if (force == nullptr && !table.columns.empty())
      force = &*std::ranges::max_element(table.columns, {}, PeakOf);
    const std::string load = force != nullptr ? Reference(*force) : "1000";

    Line("  - data:");
    if (force != nullptr) Machine(survey_.tables[0]);
    if (!survey_.frames.empty()) Frames(mesh);
    Line("    boundary:", "CHECK: the groups are " + Printable(Join(names), 150));
    Line(fmt::format("      - {{at: {}, fix: [x, y{}]}}", held.second, mesh.dimension == 3 ? ", z" : ""));
    if (survey_.frames.empty()) {
      Line(fmt::format("      - {{at: {}, displacement: {{{}: {}}}}}", pulled.second, "xyz"[axis],
                       travel != nullptr ? Reference(*travel) : "machine.travel"));
      Line("    measure:");
      Line(fmt::format("      - {{reaction: {}, at: {}, component: {}}}", load, pulled.second, "xyz"[axis]));
    } else {
      Line(fmt::format("      - {{at: {}, force: {{{}: {}}}}}", pulled.second, "xyz"[axis], load),
           Usual(table, "force") == nullptr ? "CHECK: the force" : "");
      Line("    measure:");
      Line(fmt::format("      - {{displacement: dic, rigid_motion: fit{}}}",
                       mesh.dimension == 3 ? ", at: front" : ""),
           mesh.dimension == 3 ? "CHECK: the group that the cameras see" : "");
    }
    for (size_t t = 1; t < survey_.tables.size(); ++t)
      Line("# Not used: " + Printable(survey_.tables[t].path.string()));
  }

  const Survey& survey_;
  fs::path folder_;
  std::string law_, text_;
};

}  // namespace

std::string DraftJob(const Survey& survey, const fs::path& folder, const std::string& law) {
  return Draft(survey, folder, law).Text();
}

}  // namespace matident
