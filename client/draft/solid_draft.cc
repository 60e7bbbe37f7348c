#include "client/draft/solid_draft.h"

#include <algorithm>

#include "client/draft/curve_columns.h"
#include "client/draft/curve_shape.h"
#include "core/base/error.h"
#include "core/base/text.h"
#include "core/mesh/locator.h"

namespace matident {
namespace {

bool LiesOn(const Table& frame, const Mesh& mesh) {
  const TableColumn *x = UsualColumn(frame, "x"), *y = UsualColumn(frame, "y");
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

void DraftFrames(const Survey& survey, const Statements& given, DraftText& job) {
  const Table& first = survey.first_frame;
  job.Line("      dic:");
  job.Line("        frames: " + job.Path(PatternOf(survey.frames)),
           fmt::format("{} of {} points{}", survey.frames.size(), first.lines.size(),
                       first.dialect.vendor.empty() ? "" : ", from " + first.dialect.vendor));
  if (survey.times) {
    job.Line("        times: " + job.Path(survey.times->path));
  } else if (survey.frames.size() > 1 && !first.dialect.frame_time) {
    job.Guess("        rate: 1", "frames in a second");
  } else if (!first.dialect.frame_time && !survey.tables.empty()) {
    job.Guess("        time: 1", "of the frame");
  }
  const bool is_scaled = given.pixel_size && TakesPixelSize(survey);
  if (is_scaled || IsPixelUnit(UsualColumn(first, "x")->unit))
    job.Size("        pixel_size", given.pixel_size, 0.05);
  if (survey.mesh && (survey.mesh->dimension == 3 || !LiesOn(first, *survey.mesh)))
    job.Line("        align: outline", "the points are not in the mesh's coordinates");
  if (survey.frames.size() > 1)
    job.Line("        # clock_offset: fit", "if the camera's clock may differ from the machine's");
}

void DraftFollowedEdges(const Survey& survey, const FieldTest& test, const Statements& given,
                        DraftText& job) {
  job.Line("  - data:");
  job.Machine(*test.file, given, true);
  DraftFrames(survey, given, job);
  job.Line("    boundary:", "the two cut edges move as the camera saw them");
  job.Line("      - {at: left, follow: dic}");
  job.Line("      - {at: right, follow: dic}");
  job.Line("    measure:");
  job.Line("      - {displacement: dic, rigid_motion: fit}");
  job.Guess(
      fmt::format("      - {{reaction: {}, at: right, component: {}}}", DraftText::Signal(test.force),
                  "xy"[test.axis]),
      test.outline ? DraftText::DoubtOf(test.force) : "the axis of the load, and that tension is positive");
}

// The specimen is pulled along its longest axis, between the groups that lie farthest apart.
void DraftGrips(const Survey& survey, const Mesh& mesh, const Statements& given, DraftText& job) {
  const Point size = mesh.Bounds().high - mesh.Bounds().low;
  const auto axis = std::ranges::max_element(size) - size.begin();
  std::vector<std::pair<double, std::string>> ends;
  std::vector<std::string> names;
  for (const Group& group : mesh.groups) {
    if (group.dimension == mesh.dimension) continue;
    Box box;
    for (const int node : group.elements.UniqueNodes()) box.Include(mesh.nodes[node]);
    ends.emplace_back(box.low[axis] + box.high[axis], DraftText::Text(names.emplace_back(group.name)));
  }
  if (ends.size() < 2)
    RefuseFile(
        mesh.source, 0,
        "it needs a group where the specimen is held, and one where it is loaded. Name them in the mesher.");
  const auto [held, pulled] = std::ranges::minmax(ends);
  const Table none;
  const Table& table = survey.tables.empty() ? none : survey.tables[0].table;
  std::vector<const TableColumn*> forces = ColumnsFor(table, "force", given.columns);
  const std::vector<const TableColumn*> travels = ColumnsFor(table, "travel", given.columns);
  const std::string doubt = forces.size() == 1 ? "" : "the force";
  const auto reach = [](const TableColumn& column) { return std::abs(SignedChange(column.values)); };
  if (forces.empty() && !table.columns.empty())
    forces = {&*std::ranges::max_element(table.columns, {}, reach)};
  const std::string load = forces.empty() ? "1000" : DraftText::Reference(*forces[0]);

  job.Line("  - data:");
  if (!forces.empty()) job.Machine(survey.tables[0], given, true);
  if (!survey.frames.empty()) DraftFrames(survey, given, job);
  job.Guess("    boundary:", "the groups are " + Printable(Join(names), 150));
  job.Line(fmt::format("      - {{at: {}, fix: [x, y{}]}}", held.second, mesh.dimension == 3 ? ", z" : ""));
  if (survey.frames.empty()) {
    job.Guess(fmt::format("      - {{at: {}, displacement: {{{}: {}}}}}", pulled.second, "xyz"[axis],
                          travels.empty() ? "machine.travel" : DraftText::Reference(*travels[0])),
              travels.size() == 1 ? "" : "the travel");
    job.Line("    measure:");
    job.Guess(
        fmt::format("      - {{reaction: {}, at: {}, component: {}}}", load, pulled.second, "xyz"[axis]),
        doubt);
  } else {
    job.Guess(fmt::format("      - {{at: {}, force: {{{}: {}}}}}", pulled.second, "xyz"[axis], load), doubt);
    job.Line("    measure:");
    job.Guess(fmt::format("      - {{displacement: dic, rigid_motion: fit{}}}",
                          mesh.dimension == 3 ? ", at: front" : ""),
              mesh.dimension == 3 ? "the group that the cameras see" : "");
  }
  for (size_t t = 1; t < survey.tables.size(); ++t)
    job.Line("# Not used: " + Printable(survey.tables[t].path.string()));
}

}  // namespace

void DraftSolid(const Survey& survey, const Statements& given, DraftText& job) {
  job.Line("  solid:");
  if (survey.mesh) {
    const Point size = survey.mesh->Bounds().high - survey.mesh->Bounds().low;
    job.Line("    mesh: " + job.Path(survey.mesh_path),
             fmt::format("{} cells, {:g} by {:g}", survey.mesh->cells.size(), size[0], size[1]));
    if (survey.mesh->dimension == 3) return;
  } else {
    job.Line("    mesh: auto", "from the points of the frames");
    job.Line(given.margin ? fmt::format("    margin: {}", *given.margin) : "    # margin: 0.5",
             "from the outermost points to the free edges");
  }
  job.Line("    kinematics: plane_stress", "or plane_strain, or axisymmetric");
  job.Size("    thickness", given.thickness, 1);
}

void DraftLoadedSolid(const Survey& survey, const TestSet& tests, const Statements& given, DraftText& job) {
  if (survey.mesh) DraftGrips(survey, *survey.mesh, given, job);
  if (tests.field) DraftFollowedEdges(survey, *tests.field, given, job);
}

}  // namespace matident
