#include "client/draft/statements.h"

#include <algorithm>

#include "client/draft/indentation.h"
#include "core/base/error.h"
#include "core/base/text.h"

namespace matident {
namespace {

size_t RequireOneOf(const std::vector<std::string>& names, const std::string& name, const char* kind,
                    const std::string& origin) {
  const std::optional<size_t> index = FindName(names, name);
  if (!index) RefuseKey(origin, "{} is not a {}. {}", Quoted(name), kind, Suggest(name, names));
  return *index;
}

}  // namespace

std::string KeyOfFlag(const std::string& flag) {
  const bool is_repeated = flag == "--unit" || flag == "--column";
  std::string key = flag.substr(2) + (is_repeated ? "s" : "");
  std::ranges::replace(key, '-', '_');
  return key;
}

Statements StatementsOf(const v1::Identify& said, StatementName name_of) {
  const auto size = [&](const std::string& flag, bool is_given, double value) {
    const bool may_be_zero = flag == "--margin" || flag == "--spring-constant";
    const bool is_valid = std::isfinite(value) && (value > 0 || (value == 0 && may_be_zero));
    if (is_given && !is_valid) RefuseKey(name_of(flag), "give a number above 0.");
    return is_given ? std::optional(value) : std::nullopt;
  };
  Statements given{
      .thickness = size("--thickness", said.has_thickness(), said.thickness()),
      .area = size("--area", said.has_area(), said.area()),
      .gauge_length = size("--gauge-length", said.has_gauge_length(), said.gauge_length()),
      .margin = size("--margin", said.has_margin(), said.margin()),
      .pixel_size = size("--pixel-size", said.has_pixel_size(), said.pixel_size()),
      .units = {said.units().begin(), said.units().end()},
      .columns = {said.columns().begin(), said.columns().end()},
      .tool = ParseTool(said.tool(), name_of("--tool")),
      .spring_constant = size("--spring-constant", said.has_spring_constant(), said.spring_constant()),
      .names_law = !said.materials().empty()};
  for (const auto& [role, column] : given.columns)
    RequireOneOf({"force", "stress", "travel", "strain"}, role, "role", name_of("--column"));
  if (said.test() != v1::TEST_UNSPECIFIED) given.test = said.test();
  if (!said.family().empty())
    given.family = static_cast<Family>(RequireOneOf({kFamilyNames.begin(), kFamilyNames.end()}, said.family(),
                                                    "family", name_of("--family")));
  return given;
}

}  // namespace matident
