#include "client/identify/premises.h"

#include "client/readers/roles.h"
#include "core/base/error.h"
#include "core/base/text.h"

namespace matident {

Survey SurveyWithoutMesh(const std::vector<std::string>& paths) {
  Survey survey = SurveyFiles(paths);
  if (!survey.mesh) return survey;
  survey.mesh.reset();
  survey.unused.push_back(Printable(survey.mesh_path.string()) +
                          ": nothing tells how this mesh is held. 'matident init' drafts a job for it.");
  return survey;
}

void RequireWhatNoFlagTells(const Survey& survey, const TestSet& tests) {
  if (!tests.curves.empty() && !tests.curves[0].unusable.empty()) {
    const TestCurve& curve = tests.curves[0];
    const std::string naming = "Name the columns, as in --column force=NAME --column travel=NAME. It has " +
                               Printable(Join(curve.file->table.Names()), 300);
    RefuseFile(Printable(curve.file->path.string()), 0, "{}. {}.", curve.unusable,
               curve.remedy.empty() ? naming : curve.remedy);
  }
  if (!tests.field) return;
  const bool frames_are_timed = survey.times || survey.first_frame.dialect.frame_time;
  if (!frames_are_timed || !RecognizedRoles(tests.field->file->table).contains("time"))
    throw InputError(
        "nothing tells which force belongs to which frame. Add a table with each frame's file and time, and "
        "a time to the force, or let 'matident init' draft a job and give their rates there.");
}

std::vector<std::string> GuessesOf(const Drafter& drafter, const LawForm& first) {
  std::vector<std::string> guesses = drafter.tests.Guesses(drafter.given);
  if (const std::optional<double> ratio = drafter.AssumedPoissonRatio(first)) {
    guesses.push_back(fmt::format("No lateral strain is read, so Poisson's ratio is taken as {}.", *ratio));
  } else if (!drafter.tests.field) {
    guesses.emplace_back("No lateral strain is read, so the specimen is taken as incompressible.");
  }
  if (!first.shift.empty())
    guesses.push_back(fmt::format(
        "The law's times are those at {:.4g} °C, the middle one of the temperatures.", first.reference));
  return guesses;
}

v1::JobSpec WithAssumedUnits(v1::JobSpec spec, const TestSet& tests) {
  for (const std::string& guess : tests.assumed_units) spec.add_unchecked(guess.substr(0, guess.size() - 1));
  return spec;
}

}  // namespace matident
