#include "server/worker/survey_json.h"

#include <numeric>

#include "client/draft/curve_columns.h"
#include "client/job/json.h"
#include "client/readers/files.h"
#include "client/readers/mesh_file.h"
#include "client/readers/roles.h"
#include "core/base/error.h"
#include "core/base/text.h"

namespace matident {
namespace {

constexpr size_t kMostPoints = 2000;

Json SummaryJson(const Table& table) {
  TableSummary summary;
  summary.Add(table);
  summary.notes = table.notes;
  return Json::parse(ToJson(summary));
}

// The ends, and in each stretch of rows the least and the largest value.
std::vector<size_t> RowsToDraw(const std::vector<double>& values) {
  const size_t count = values.size(), stretch = count <= kMostPoints ? 1 : 1 + count / (kMostPoints / 2 - 1);
  std::vector<size_t> rows;
  for (size_t first = 0; first < count; first += stretch) {
    const std::span part = std::span(values).subspan(first, std::min(stretch, count - first));
    const auto [least, largest] = std::minmax_element(part.begin(), part.end());
    rows.insert(rows.end(), {first + (least - part.begin()), first + (largest - part.begin())});
  }
  if (count > 0) rows.insert(rows.end(), {0, count - 1});
  std::ranges::sort(rows);
  rows.erase(std::unique(rows.begin(), rows.end()), rows.end());
  return rows;
}

Json Picked(const std::vector<double>& values, std::span<const size_t> rows) {
  Json picked = Json::array();
  for (const size_t row : rows) picked.push_back(values[row]);
  return picked;
}

// In seconds from the first row, or in rows as a job counts them.
Json TimeJson(const TestCurve& curve, std::span<const size_t> rows) {
  std::vector<double> times(curve.file->table.lines.size());
  std::iota(times.begin(), times.end(), 1);
  if (curve.time == nullptr)
    return {{"role", "row"}, {"column", ""}, {"unit", ""}, {"values", Picked(times, rows)}};
  times = CurveChannel{"time", curve.time}.Values();
  const auto first = std::ranges::find_if(times, [](double time) { return !std::isnan(time); });
  const double zero = first == times.end() ? 0 : *first;
  for (double& time : times) time -= zero;
  return {{"role", "time"}, {"column", curve.time->name}, {"unit", "s"}, {"values", Picked(times, rows)}};
}

Json CurveJson(const TestCurve& curve) {
  const bool has_moduli = !curve.moduli.empty();
  const CurveChannel &motion = has_moduli ? curve.frequency : curve.motion,
                     &force = has_moduli ? curve.moduli[0] : curve.force;
  const std::vector<size_t> rows =
      RowsToDraw(force ? force.column->values : std::vector<double>(curve.file->table.lines.size()));
  Json json = {{"path", curve.file->path.string()},
               {"description", curve.unusable.empty() ? curve.Describe() : curve.unusable},
               {"indents", curve.indents},
               {"time", TimeJson(curve, rows)}};
  for (const auto& [name, channel] : {std::pair{"motion", &motion}, {"force", &force}}) {
    if (!*channel) continue;
    json[name] = {{"role", channel->key == "displacement" ? "travel" : channel->key},
                  {"column", channel->column->name},
                  {"unit", channel->column->unit},
                  {"values", Picked(channel->column->values, rows)}};
  }
  return json;
}

Json FrameJson(const std::vector<std::filesystem::path>& frames) {
  const Table table = ReadTable(frames.back());
  const auto roles = RecognizedRoles(table);
  std::vector<size_t> rows;
  for (size_t row = 0; row < table.lines.size(); row += 1 + table.lines.size() / (4 * kMostPoints))
    rows.push_back(row);
  Json json = {{"path", frames.back().string()}, {"count", frames.size()}, {"unit", ""}};
  for (const char* role : {"x", "y", "ux", "uy"})
    json[role] = roles.contains(role) ? Picked(roles.at(role)->values, rows) : Json::array();
  if (roles.contains("x")) json["unit"] = roles.at("x")->unit;
  return json;
}

Json Inspected(const std::string& path) {
  if (!MayHoldData(path)) return {{"unused", "It is taken for a note, and not for data."}};
  if (NamesMesh(path)) return Json::object();
  try {
    return {{"table", Json::parse(ToJson(SummarizeTable(path)))}};
  } catch (const InputError& error) {
    return {{"error", error.what()}};
  }
}

}  // namespace

SurveyJson::SurveyJson(const v1::Identify& wanted) : json_{{"identify", MessageJson(wanted)}} {
  for (const char* list : {"files", "curves", "guesses", "questions"}) json_[list] = Json::array();
}

void SurveyJson::AddFiles(const Survey& survey) {
  unused_ = survey.unused;
  for (const Survey::File& file : survey.tables) {
    if (file.further.empty()) files_[file.path.string()] = {{"table", SummaryJson(file.table)}};
  }
  if (survey.frames.empty()) return;
  for (const std::filesystem::path& frame : survey.frames) files_[frame.string()] = Json::object();
  files_[survey.frames[0].string()]["table"] = SummaryJson(survey.first_frame);
  try {
    json_["frame"] = FrameJson(survey.frames);
  } catch (const InputError& error) {
    files_[survey.frames.back().string()]["error"] = error.what();
  }
}

void SurveyJson::AddTests(const TestSet& tests) {
  unused_.insert(unused_.end(), tests.unused.begin(), tests.unused.end());
  for (const TestCurve& curve : tests.curves) json_["curves"].push_back(CurveJson(curve));
  if (tests.field && tests.field->force && json_.contains("frame")) {
    const Table& table = tests.field->file->table;
    json_["frame"]["load"] = CurveJson(
        {.file = tests.field->file, .time = UsualColumn(table, "time"), .force = tests.field->force});
  }
  for (const Question& question : tests.questions) {
    Json json = {{"text", question.text}, {"key", KeyOfFlag(question.flag)}};
    if (!question.prefix.empty()) json["name"] = question.prefix.substr(0, question.prefix.size() - 1);
    if (std::ranges::count(json_["questions"], json) == 0) json_["questions"].push_back(std::move(json));
  }
}

std::string SurveyJson::Text(const std::vector<std::string>& paths) {
  std::vector<std::filesystem::path> sorted(paths.begin(), paths.end());
  SortNaturally(sorted);
  for (const std::string path : sorted) {
    Json file = {{"path", path}};
    file.update(files_.contains(path) ? files_.at(path) : Inspected(path));
    const auto reason = std::ranges::find_if(
        unused_, [&](const std::string& text) { return text.starts_with(Printable(path) + ":"); });
    if (reason != unused_.end() && !file.contains("error")) file["unused"] = *reason;
    json_["files"].push_back(std::move(file));
  }
  return json_.dump(-1, ' ', false, Json::error_handler_t::replace);
}

}  // namespace matident
