// The commands `report` and `export`, and the flags that do their work.
#include "client/cli/documents.h"

#include <cstring>
#include <fstream>
#include <set>

#include "client/cards/formats.h"
#include "client/cli/flag_pair.h"
#include "client/cli/output_folder.h"
#include "client/cli/session.h"
#include "client/readers/files.h"
#include "client/report/html.h"
#include "client/report/tables.h"
#include "core/base/error.h"
#include "core/base/text.h"
#include "core/job/data/raw_files.h"
#include "core/job/spec/names.h"
#include "core/job/spec/series.h"
#include "core/job/spec/validate.h"
#include "core/job/state.h"

namespace matident {
namespace {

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
  namespace fs = std::filesystem;
  const std::string shown = Printable(path.string());
  std::error_code error;
  const bool exists = fs::exists(path, error);
  if (exists && fs::is_directory(path) != folder)
    throw InputError(
        fmt::format("{} is {}a folder. Name a {}.", shown, folder ? "not " : "", folder ? "folder" : "file"));
  if (!folder && path.has_parent_path() && !fs::is_directory(path.parent_path(), error))
    throw InputError(fmt::format("the folder of {} does not exist. Create it, or name another file.", shown));
  // Only a try tells. A pipe or a device must not be opened twice.
  if (exists && !folder && !fs::is_regular_file(path)) return;
  fs::path nearest = fs::absolute(path);
  while (!fs::exists(nearest, error) && nearest.has_relative_path()) nearest = nearest.parent_path();
  const fs::path trial = !folder ? path : nearest / (".matident-" + RandomName(8));
  if (!std::ofstream(trial, std::ios::app))
    throw InputError(
        fmt::format("{} cannot be written: {}. Name another place.", shown, std::strerror(errno)));
  if (folder || !exists) fs::remove(trial, error);
}

void WriteReport(Connection& connection, const v1::Job& job, const std::string& path,
                 const Amendments& amendments = {}) {
  ReportData data{.job = job,
                  .spec = connection.GetJobSpec(job.id()),
                  .checksums = connection.GetChecksums(job.id()),
                  .search = amendments.search};
  if (HasResult(job)) {
    data.result = amendments.result ? *amendments.result : connection.GetResult(job.id());
    connection.ReadOutput(job.id(), [&](const v1::OutputPart& part) { data.Take(part); });
  }
  WriteDocument(path, ReportHtml(data));
}

void WriteFiles(Connection& connection, const v1::Job& job, const std::string& path) {
  RequirePlace(path, true);
  OutputFolder folder(path);
  folder.Fetch(connection, job.id());
  fmt::print(stderr, "Wrote {} file(s) to {}.\n", folder.count(), Printable(path));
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
            const Arguments& arguments, const Amendments& amendments = {}) {
  const v1::Result result = amendments.result ? *amendments.result : connection.GetResult(job.id());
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

// Each output's path, with all links followed.
std::set<std::filesystem::path> DistinctOutputs(const Arguments& arguments) {
  std::vector<std::string> paths = {arguments.report};
  for (const std::string& text : arguments.exports) paths.push_back(SplitExport(text).second);
  std::set<std::filesystem::path> distinct;
  for (const std::string& path : paths) {
    const bool is_file =
        !path.empty() && (!std::filesystem::exists(path) || std::filesystem::is_regular_file(path));
    if (is_file &&
        !distinct.insert(std::filesystem::weakly_canonical(std::filesystem::absolute(path))).second)
      throw InputError(
          fmt::format("two outputs would be written to {}. Give each its own path.", Printable(path)));
  }
  return distinct;
}

void RequireInputsKept(const v1::JobSpec& spec, const Arguments& arguments) {
  namespace fs = std::filesystem;
  const std::set<fs::path> outputs = DistinctOutputs(arguments);
  if (outputs.empty()) return;
  std::vector<fs::path> inputs = {arguments.subject};
  v1::JobSpec copy = spec;
  for (const NamedPath& named : PathsIn(copy)) {
    for (const fs::path& path : MatchFiles(ResolvePath(DataFolder(arguments), *named.path)))
      inputs.push_back(path);
  }
  for (const fs::path& input : inputs) {
    if (outputs.contains(fs::weakly_canonical(fs::absolute(input))))
      throw InputError(fmt::format("an output would replace {}, which the job reads. Name another place.",
                                   Printable(input.string())));
  }
}

}  // namespace

void WriteDocument(const std::string& path, const std::string& content) {
  RequirePlace(path, false);
  if (!(std::ofstream(path, std::ios::binary) << content << std::flush))
    throw std::system_error(errno, std::generic_category(), "cannot write " + path);
  fmt::print(stderr, "Wrote {}.\n", Printable(path));
}

void DropCards(Arguments& arguments) {
  std::erase_if(arguments.exports,
                [](const std::string& text) { return FindFormat(SplitExport(text).first).card != nullptr; });
}

void CheckAssumptions(const Arguments& arguments) {
  const auto is_card = [](const std::string& text) {
    return FindFormat(SplitExport(text).first).card != nullptr;
  };
  if (arguments.assumptions.empty() || std::ranges::any_of(arguments.exports, is_card)) return;
  if (arguments.format.empty() || FindFormat(arguments.format).card == nullptr)
    throw InputError("--assume is for a material card, and none is written. Remove it.");
}

void RequireEmptyFolder(const std::string& path, const char* reason) {
  if (std::filesystem::exists(path) &&
      !(std::filesystem::is_directory(path) && std::filesystem::is_empty(path)))
    throw InputError(
        fmt::format("{} is not an empty folder. {}: choose a new --output.", Printable(path), reason));
  RequirePlace(path, true);
}

void CheckOutputs(const Arguments& arguments) {
  DistinctOutputs(arguments);
  if (!arguments.output.empty()) RequirePlace(arguments.output, true);
  if (!arguments.report.empty()) RequirePlace(arguments.report, false);
  for (const std::string& text : arguments.exports) {
    const auto [name, path] = SplitExport(text);
    RequirePlace(path, FindFormat(name).card == nullptr);
  }
}

void CheckDocuments(const v1::JobSpec& spec, const Arguments& arguments) {
  CheckOutputs(arguments);
  RequireInputsKept(spec, arguments);

  for (const std::string& text : arguments.exports) {
    if (const ExportFormat& format = FindFormat(SplitExport(text).first); format.card != nullptr)
      MakeCard(format, spec, {}, arguments);
  }
}

v1::JobSpec SuitedToCards(v1::JobSpec spec, const Arguments& arguments) {
  if (!ChoosesTerms(ResolvedJob(spec).spec())) return spec;
  for (const std::string& text : arguments.exports) {
    const uint32_t most = FindFormat(SplitExport(text).first).most_terms;
    const v1::Prony& given = spec.model().material().prony();
    if (most == 0 || (given.has_most_terms() && given.most_terms() < most)) continue;
    spec.mutable_model()->mutable_material()->mutable_prony()->set_most_terms(most);
  }
  return spec;
}

void WriteDocuments(Connection& connection, const v1::Job& job, const Arguments& arguments,
                    const Amendments& amendments) {
  std::vector<std::string> faults;
  bool bad_input = true;
  const auto attempt = [&](const std::function<void()>& write) {
    try {
      write();
    } catch (const Interrupted&) {
      throw;
    } catch (const std::exception& error) {
      faults.emplace_back(error.what());
      bad_input = bad_input && dynamic_cast<const InputError*>(&error) != nullptr;
    }
  };
  if (HasResult(job) && !arguments.output.empty())
    attempt([&] { WriteFiles(connection, job, arguments.output); });
  if (!arguments.report.empty()) attempt([&] { WriteReport(connection, job, arguments.report, amendments); });
  for (size_t k = 0; HasResult(job) && k < arguments.exports.size(); ++k) {
    const auto format_and_path = SplitExport(arguments.exports[k]);
    attempt([&] {
      Export(connection, job, FindFormat(format_and_path.first), format_and_path.second, arguments,
             amendments);
    });
  }
  if (faults.empty()) return;
  if (bad_input) throw InputError(Join(faults, " And "));
  throw std::runtime_error(Join(faults, " And "));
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
