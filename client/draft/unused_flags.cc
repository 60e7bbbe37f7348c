#include "client/draft/unused_flags.h"

#include <fmt/core.h>

namespace matident {

std::vector<std::string> UnusedFlags(const Survey& survey, const TestSet& tests, const Statements& given) {
  std::vector<std::string> unused;
  const auto check = [&](bool stated, bool used, const std::string& flag, const char* purpose) {
    if (stated && !used) unused.push_back(fmt::format("{}, which is for {}.", flag, purpose));
  };
  const bool has_curves = !tests.curves.empty(), has_frames = tests.field.has_value();
  const bool is_plate = has_frames || (survey.mesh && survey.mesh->dimension < 3);
  check(given.area.has_value(), tests.needs_area(), "--area", "the force of a homogeneous test");
  check(given.gauge_length.has_value(), tests.needs_gauge_length(), "--gauge-length",
        "the travel of a homogeneous test");
  check(given.thickness.has_value(), is_plate || tests.indents(), "--thickness",
        "a flat specimen with DIC frames or a 2D mesh, or an indented layer");
  check(given.margin.has_value(), has_frames, "--margin", "a mesh that is made from DIC points");
  check(given.pixel_size.has_value(), TakesPixelSize(survey), "--pixel-size", "DIC frames in pixels");
  check(given.spring_constant.has_value(), tests.indents(), "--spring-constant", "an indentation");
  check(given.test.has_value(), has_curves, "--test", "the curves of a homogeneous test");
  for (const auto& [role, name] : given.columns) {
    const bool moves_grip = role == "travel" && survey.mesh && survey.frames.empty();
    check(true, has_curves || role == "force" || moves_grip, "--column " + role,
          "a test that is read from that column");
  }
  return unused;
}

}  // namespace matident
