// The commands `report` and `export`, and the flags that do their work.
#include "client/cli/documents.h"

#include <fstream>

#include "client/cli/output_folder.h"
#include "client/cli/session.h"
#include "client/report/cards.h"
#include "client/report/html.h"
#include "client/report/tables.h"
#include "core/base/error.h"
#include "core/base/text.h"
#include "core/job/state.h"
#include "core/job/validate.h"

namespace matident {
namespace {

struct ExportFormat {
  const char* name;
  const char* solver;  // Null for the formats that fill a folder.
  std::string (*card)(CardMaterial&);
};

const ExportFormat& FindFormat(const std::string& name) {
  static constexpr std::array<ExportFormat, 6> kFormats = {{{"abaqus", "Abaqus", AbaqusCard},
                                                            {"calculix", "CalculiX", CalculixCard},
                                                            {"febio", "FEBio", FebioCard},
                                                            {"ansys", "Ansys", AnsysCard},
                                                            {"csv"},
                                                            {"paraview"}}};
  std::vector<std::string> names;
  for (const ExportFormat& format : kFormats) names.emplace_back(format.name);
  if (const std::optional<size_t> index = FindName(names, name)) return kFormats.at(*index);
  throw InputError(fmt::format("{} is not a format. {}", Quoted(name), Suggest(name, names)));
}

std::pair<std::string, std::string> SplitAtEquals(const std::string& text, const char* flag,
                                                  const char* shape) {
  const size_t equals = text.find('=');
  if (equals == 0 || equals == std::string::npos || equals + 1 == text.size())
    throw InputError(fmt::format("{} {}: write {}.", flag, Printable(text), shape));
  return {text.substr(0, equals), text.substr(equals + 1)};
}

std::pair<std::string, std::string> SplitExport(const std::string& text) {
  return SplitAtEquals(text, "--export", "FORMAT=PATH, as in abaqus=steel.inp");
}

std::string MakeCard(const ExportFormat& format, const v1::JobSpec& spec, const v1::Result& result,
                     const Arguments& arguments) {
  constexpr const char* kShape = "NAME=NUMBER in the job's units, as in K=2000";
  Assumptions assumed;
  for (const std::string& text : arguments.assumptions) {
    const auto [name, value] = SplitAtEquals(text, "--assume", kShape);
    const std::optional<double> number = ParseNumber(value);
    if (!number) throw InputError(fmt::format("--assume {}: write {}.", Printable(text), kShape));
    assumed[name] = *number;
  }
  CardMaterial material(spec, result, assumed, format.solver);
  return format.card(material);
}

void RequirePlace(const std::filesystem::path& path, bool folder) {
  const std::string shown = Printable(path.string());
  if (std::filesystem::exists(path) && std::filesystem::is_directory(path) != folder)
    throw InputError(
        fmt::format("{} is {}a folder. Name a {}.", shown, folder ? "not " : "", folder ? "folder" : "file"));
  if (!folder && path.has_parent_path() && !std::filesystem::is_directory(path.parent_path()))
    throw InputError(fmt::format("the folder of {} does not exist. Create it, or name another file.", shown));
}

void WriteDocument(const std::string& path, const std::string& content) {
  RequirePlace(path, false);
  if (!(std::ofstream(path, std::ios::binary) << content << std::flush))
    throw std::system_error(errno, std::generic_category(), "cannot write " + path);
  fmt::print(stderr, "Wrote {}.\n", Printable(path));
}

void WriteReport(Connection& connection, const v1::Job& job, const std::string& path) {
  ReportData data{job, connection.GetJobSpec(job.id()), connection.GetChecksums(job.id())};
  if (HasResult(job)) {
    data.result = connection.GetResult(job.id());
    connection.ReadOutput(job.id(), [&](const v1::OutputPart& part) { data.Take(part); });
  }
  WriteDocument(path, ReportHtml(data));
}

void ExportFolder(Connection& connection, const v1::Result& result, bool tables, const std::string& path) {
  RequirePlace(path, true);
  OutputFolder folder(path);
  ReportData data;
  connection.ReadOutput(result.job_id(), [&](const v1::OutputPart& part) {
    data.Take(part);
    if (part.path().ends_with(".csv") == tables) folder.Take(part);
  });
  for (const auto& [name, content] : tables ? ResultTables(result, data.Plots()) : MapGrids(data.Plots())) {
    v1::OutputPart part;
    part.set_path(name);
    part.set_content(content);
    part.set_first(true);
    folder.Take(part);
  }
  if (folder.count() == 0)
    throw InputError(
        "this job has neither DIC frames nor fields. 'matident simulate' writes a model's displacements.");
  fmt::print(stderr, "Wrote {} file(s) to {}.\n", folder.count(), Printable(path));
}

// To standard output if `path` is empty.
void Export(Connection& connection, const v1::Job& job, const ExportFormat& format, const std::string& path,
            const Arguments& arguments) {
  const v1::Result result = connection.GetResult(job.id());
  const bool tables = format.name == std::string_view("csv");
  if (format.card != nullptr) {
    const std::string card = MakeCard(format, connection.GetJobSpec(job.id()), result, arguments);
    path.empty() ? Print(card) : WriteDocument(path, card);
  } else if (!path.empty()) {
    ExportFolder(connection, result, tables, path);
  } else if (tables) {
    Print(ParameterTable(result));
  } else {
    throw InputError("ParaView's files need a folder. Name it with --output.");
  }
}

}  // namespace

void CheckAssumptions(const Arguments& arguments) {
  const auto is_card = [](const std::string& text) {
    return FindFormat(SplitExport(text).first).card != nullptr;
  };
  if (arguments.assumptions.empty() || std::ranges::any_of(arguments.exports, is_card)) return;
  if (arguments.format.empty() || FindFormat(arguments.format).card == nullptr)
    throw InputError("--assume is for a material card, and none is written. Remove it.");
}

void CheckDocuments(const v1::JobSpec& spec, const Arguments& arguments) {
  if (!arguments.report.empty()) RequirePlace(arguments.report, false);
  for (const std::string& text : arguments.exports) {
    const auto [name, path] = SplitExport(text);
    const ExportFormat& format = FindFormat(name);
    RequirePlace(path, format.card == nullptr);
    if (format.card != nullptr) MakeCard(format, spec, {}, arguments);
  }
}

void WriteDocuments(Connection& connection, const v1::Job& job, const Arguments& arguments) {
  if (!arguments.report.empty()) WriteReport(connection, job, arguments.report);
  if (!HasResult(job)) return;
  for (const std::string& text : arguments.exports) {
    const auto [name, path] = SplitExport(text);
    Export(connection, job, FindFormat(name), path, arguments);
  }
}

int ReportCommand(const Arguments& arguments) {
  Connection connection(ServerOf(arguments));
  const v1::Job job = connection.GetJob(arguments.subject);
  WriteReport(connection, job, arguments.output.empty() ? job.id() + ".html" : arguments.output);
  return 0;
}

int ExportCommand(const Arguments& arguments) {
  const ExportFormat& format = FindFormat(arguments.format);
  Connection connection(ServerOf(arguments));
  const v1::Job job = connection.GetJob(arguments.subject);
  RequireResult(job);
  Export(connection, job, format, arguments.output, arguments);
  if (job.state() == v1::JOB_STATE_CONVERGED) return 0;
  fmt::print(stderr, "matident: the fit has not converged, so these are not its final values.\n");
  return kExitNotConverged;
}

}  // namespace matident
