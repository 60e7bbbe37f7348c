#include "client/cards/formats.h"

#include "client/cards/cards.h"
#include "core/base/error.h"
#include "core/base/text.h"

namespace matident {

std::span<const ExportFormat> ExportFormats() {
  static constexpr std::array<ExportFormat, 8> kFormats = {
      {{"abaqus", "Abaqus", AbaqusCard, "inp"},
       {"calculix", "CalculiX", CalculixCard, "inp"},
       {"febio", "FEBio", FebioCard, "xml", kMostTermsOfFebio},
       {"ansys", "Ansys", AnsysCard, "mac", kMostTermsOfAnsys},
       {"lsdyna", "LS-DYNA", DynaCard, "k", kMostTermsOfDyna},
       {"umat", "Abaqus", UmatCard, "f"},
       {"csv"},
       {"paraview"}}};
  return kFormats;
}

std::vector<std::string> FormatNames() {
  std::vector<std::string> names;
  for (const ExportFormat& format : ExportFormats()) names.emplace_back(format.name);
  return names;
}

const ExportFormat& FindFormat(const std::string& name) {
  const std::vector<std::string> names = FormatNames();
  if (const std::optional<size_t> index = FindName(names, name)) return ExportFormats()[*index];
  throw InputError(fmt::format("{} is not a format. {}", Quoted(name), Suggest(name, names)));
}

}  // namespace matident
