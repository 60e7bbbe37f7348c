#include "client/meshing/point_mesh.h"

#include <fstream>
#include <numbers>
#include <sstream>

#include "client/meshing/geometry_text.h"
#include "client/readers/files.h"
#include "client/readers/mesh_file.h"
#include "core/base/error.h"
#include "core/base/text.h"
#include "core/process/temporary_folder.h"

namespace matident {
namespace {

// In MSH 2.2, each line between the count of the nodes and their end has a number and a position.
std::string TurnedToFrames(const std::string& mesh, const Outline& outline) {
  const size_t begin = mesh.find('\n', mesh.find("$Nodes\n") + std::string_view("$Nodes\n").size()) + 1;
  const size_t end = mesh.find("$EndNodes");
  std::istringstream nodes(mesh.substr(begin, end - begin));
  nodes.imbue(std::locale::classic());
  std::string turned = mesh.substr(0, begin);
  long number = 0;
  for (Point place{}; nodes >> number >> place[0] >> place[1] >> place[2];) {
    place = outline.ToFrames(place);
    turned += fmt::format("{} {} {} 0\n", number, place[0], place[1]);
  }
  return turned + mesh.substr(end);
}

}  // namespace

PointMesh MeshFromPoints(std::span<const PointField> frames, const v1::Specimen& specimen,
                         const std::string& key) {
  constexpr double kMostElements = 1e5;
  PointMesh mesh{
      FindOutline(frames, specimen.has_margin() ? std::optional(specimen.margin()) : std::nullopt, key)};
  const Outline& outline = mesh.outline;
  const double size = specimen.has_element_size() ? specimen.element_size() : UsualElementSize(outline);
  if (outline.width() * (outline.end - outline.begin) > kMostElements * size * size)
    RefuseKey(key, "an 'element_size' of {:g} would give over {:g} elements. Give a larger one.", size,
              kMostElements);
  const TemporaryFolder folder;
  const std::filesystem::path script = folder.path() / "outline.geo";
  if (!(std::ofstream(script) << GeometryText(outline, MostStrained(frames), size) << std::flush))
    throw std::runtime_error("cannot write " + script.string());
  mesh.bytes =
      TurnedToFrames(RunGmsh(script, "the outline of the points", {"-2", "-format", "msh22"}), outline);
  return mesh;
}

std::string DescribeOutline(const Outline& outline, bool margin_is_given, const std::string& unit) {
  const double degrees = std::atan2(outline.direction[1], outline.direction[0]) * 180 / std::numbers::pi;
  std::string text = fmt::format(
      "The points lie {0:.2g} {1} apart, and the load acts at {2:.0f} degrees from x. Their outline is "
      "{3:.3g} by {4:.3g} {1}, less {5} disc(s) for holes and notches. Its two ends are cut, and its other "
      "edges lie {6:.2g} {1} beyond the points{7}. The narrowest section is {8:.3g} {1} wide, to {9:.2g} %.",
      outline.spacing, unit, std::round(degrees) + 0.0, outline.end - outline.begin, outline.width(),
      outline.voids.size(), outline.margin, margin_is_given ? "" : ", which is a guess", outline.net_width,
      100 * outline.section_doubt);
  if (outline.lost_patches > 0)
    text += fmt::format(" {} gap(s) do not open as a hole would, and are taken for lost points.",
                        outline.lost_patches);
  return text;
}

}  // namespace matident
