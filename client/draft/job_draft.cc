#include "client/draft/job_draft.h"

#include <fmt/core.h>

#include <algorithm>

#include "client/draft/curve_draft.h"
#include "client/draft/solid_draft.h"
#include "core/base/text.h"
#include "core/base/units.h"

namespace matident {
namespace {

void DraftParameters(const Drafter& drafter, const LawForm& form, DraftText& job) {
  const bool is_point = !drafter.tests.curves.empty();
  const bool is_plane = !is_point && (!drafter.survey.mesh || drafter.survey.mesh->dimension < 3);
  const std::optional<double> poisson_ratio = drafter.AssumedPoissonRatio(form);
  std::vector<std::pair<std::string, std::string>> lines;
  for (const ParameterInfo& info :
       form.Info(is_plane ? Kinematics::kPlaneStress : Kinematics::k3D).parameters) {
    // The data chooses those, and their number too.
    if (info.guess.of == StartGuess::Of::kSeries && form.prony == LawForm::kChosen) continue;
    const auto start = form.starts.find(info.name);
    const std::string unit = UnitSystem("").Label(info.dimension);
    if (start != form.starts.end()) {
      lines.emplace_back(fmt::format("  {}: {{start: {:.6g}}}", info.name, start->second), unit);
    } else if (info.incompressible && is_point) {
      if (poisson_ratio)
        lines.emplace_back(fmt::format("  {}: {}", info.name, *poisson_ratio),
                           "assumed, since no lateral strain is measured");
    } else if (!info.fallback) {
      lines.emplace_back(fmt::format("  {}: fit", info.name), unit);
    }
  }
  if (!lines.empty())
    job.Line("parameters:", "'fit' starts from the data, {start: 1} from 1, and a number is held");
  for (const auto& [line, comment] : lines) job.Line(line, comment);
}

}  // namespace

std::optional<double> Drafter::AssumedPoissonRatio(const LawForm& form) const {
  constexpr double kOfMetals = 0.3, kOfPolymers = 0.4;
  const LawInfo law = form.Info();
  if (tests.curves.empty()) return std::nullopt;
  // A law for finite strain that has this parameter is made for bodies that change their volume.
  if (law.hyperelastic() && std::ranges::count(law.parameters, "nu", &ParameterInfo::name) > 0)
    return form.law == "ogden_foam" ? 0 : kOfMetals;
  if (law.hyperelastic()) return std::nullopt;
  if (tests.family == Family::kPolymer) return kOfPolymers;
  return law.yields || tests.family == Family::kMetal ? std::optional(kOfMetals) : std::nullopt;
}

std::string Drafter::Draft(const LawForm& form, bool comments) const {
  DraftText job(folder, comments);
  if (comments) {
    job.Line(
        "# Look at each line that is marked CHECK, and take the mark away. Then 'matident check' shows how "
        "the files");
    job.Line("# are read, and 'matident run' fits.");
  }
  const std::filesystem::path& first = survey.tables.empty() ? survey.frames[0] : survey.tables[0].path;
  job.Line("name: " +
           DraftText::Text(Printable(
               std::filesystem::absolute(first).lexically_normal().parent_path().filename().string(), 150)));
  job.Line("units: mm-N-s", "of the numbers here and of the mesh. Columns are converted");
  job.Line("model:");
  tests.curves.empty() ? DraftSolid(survey, given, job)
                       : DraftPoint(tests, given, !AssumedPoissonRatio(form), job);
  const std::string material = "  material: " + form.Yaml();
  if (given.names_law || tests.family || tests.field) {
    job.Line(material, "'matident materials' lists the laws");
  } else {
    job.Guess(material, "nothing tells the kind of material. 'matident materials' lists the laws");
  }
  DraftParameters(*this, form, job);
  job.Line("experiments:");
  tests.curves.empty() ? DraftLoadedSolid(survey, tests, given, job) : DraftCurves(tests, given, form, job);
  for (const std::string& reason : tests.unused) job.Line("# Not used: " + Printable(reason));
  return job.text();
}

}  // namespace matident
