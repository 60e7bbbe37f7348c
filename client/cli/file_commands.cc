// The commands that help to write a job, and need no daemon.
#include <fstream>

#include "client/cli/render.h"
#include "client/cli/session.h"
#include "client/cli/statements.h"
#include "client/draft/job_draft.h"
#include "client/identify/candidates.h"
#include "client/job/job_schema.h"
#include "client/job/json.h"
#include "client/readers/mesh_file.h"
#include "client/readers/table_files.h"
#include "core/base/error.h"
#include "core/base/text.h"

namespace matident {

int InspectCommand(const Arguments& arguments) {
  std::vector<Table> tables;
  for (const std::string& file : arguments.files) {
    if (NamesMesh(file))
      RefuseFile(Printable(file), 0, "this is a mesh. 'matident check JOB' shows its cells and groups.");
    if (arguments.files.size() > 1) tables.push_back(ReadTable(file, arguments.table));
  }
  TableSummary summary;
  if (tables.empty()) {
    summary = SummarizeTable(arguments.files[0], arguments.table);
  } else {
    const Table record = JoinTables(std::move(tables), true);
    summary.Add(record);
    summary.notes = record.notes;
  }
  Print(arguments.json ? ToJson(summary) : RenderTableSummary(summary));
  return 0;
}

int InitCommand(const Arguments& arguments) {
  const std::filesystem::path path = arguments.output.empty() ? "job.yaml" : arguments.output;
  const std::string name = Printable(path.string());
  if (path != "-" && std::filesystem::exists(path))
    throw InputError(name + " exists. Choose another --output.");
  if (arguments.laws.size() > 1)
    throw InputError("a job has one --material. 'matident identify' ranks several.");
  Survey survey = SurveyFiles(arguments.files);
  const Statements given = StatementsOf(arguments);
  const TestSet tests = UnderstandFiles(survey, given);
  const LawForm form = Candidates(tests, arguments.laws).First()[0];
  const std::string job = Drafter{survey, tests, given, path.parent_path()}.Draft(form, true);
  if (path != "-" && !(std::ofstream(path, std::ios::binary) << job << std::flush))
    throw std::runtime_error("cannot write " + name + ". Check its folder.");
  Print(job);
  if (path != "-") fmt::print(stderr, "\nWrote {0}. Edit it, then run: matident check {0}\n", name);
  return 0;
}

int SchemaCommand(const Arguments& /*arguments*/) {
  Print(JobSchema());
  return 0;
}

}  // namespace matident
