#include "server/service/documents.h"

#include "client/cards/formats.h"
#include "client/report/html.h"
#include "client/report/tables.h"
#include "core/base/error.h"
#include "core/base/text.h"
#include "core/job/state.h"
#include "proto/json.h"

namespace matident {
namespace {

std::string OutputFile(Jobs& jobs, const std::string& id, const std::string& path) {
  std::string content;
  const std::unique_ptr<ChunkReader> output = jobs.ReadOutput(id);
  for (v1::OutputPart part; output && output->Next(part);) {
    if (part.path() == path) content = (part.first() ? "" : std::move(content)) + part.content();
  }
  return content;
}

// Safe in any file system, and in a header.
std::string StemOf(const v1::Job& job) {
  constexpr size_t kLongestStem = 60;
  std::string stem = job.name().substr(0, kLongestStem);
  std::ranges::replace_if(
      stem, [](unsigned char c) { return std::isalnum(c) == 0 && c != '-'; }, '_');
  return stem.empty() ? job.id() : stem;
}

// Its extension, and its content.
std::pair<std::string, std::string> Written(Jobs& jobs, const v1::Job& job,
                                            const v1::ExportRequest& request) {
  const std::string& name = request.format();
  if (name == "report") return {"html", ReportHtml(ReportOf(jobs, job))};
  if (name == "job") return {"yaml", JobFileText(jobs.GetSpec(job.id()))};
  if (name == "survey" || name == "search") {
    const bool is_under_way = name == "search" && !HasEnded(job);
    const std::string json =
        is_under_way ? jobs.SearchSoFar(job.id()) : OutputFile(jobs, job.id(), name + ".json");
    if (json.empty())
      throw ServiceError(ServiceError::Kind::kWrongState, fmt::format("job {} has no {}.", job.id(), name));
    return {name + ".json", json};
  }
  if (name == "json")
    return {name,
            MessageJson(jobs.GetResult(job.id())).dump(2, ' ', false, Json::error_handler_t::replace) + "\n"};
  const ExportFormat& format = FindFormat(name);
  const v1::Result result = jobs.GetResult(job.id());
  if (job.look_only())
    throw ServiceError(ServiceError::Kind::kWrongState, "this job has only looked at its files.");
  if (name == "csv") return {name, ParameterTable(result)};
  if (format.card == nullptr)
    throw InputError("ParaView's files need a folder. 'matident export' writes one.");
  const v1::JobSpec spec = jobs.GetSpec(job.id());
  const Assumptions assumed(request.assume().begin(), request.assume().end());
  CardMaterial material(spec, result, assumed, format.solver);
  return {format.extension, format.card(material)};
}

}  // namespace

// A job that has not ended is asked for again and again, so its data is not read.
ReportData ReportOf(Jobs& jobs, v1::Job job) {
  const std::string id = job.id();
  ReportData data{.job = std::move(job), .spec = jobs.GetSpec(id), .search = jobs.SearchSoFar(id)};
  if (HasEnded(data.job) && !data.job.look_only()) data.checksums = jobs.Checksums(id);
  if (!HasResult(data.job)) return data;
  data.result = jobs.GetResult(id);
  const std::unique_ptr<ChunkReader> output = jobs.ReadOutput(id);
  for (v1::OutputPart part; output && output->Next(part);) data.Take(part);
  return data;
}

v1::Document DocumentOf(Jobs& jobs, const v1::Job& job, const v1::ExportRequest& request) {
  auto [extension, content] = Written(jobs, job, request);
  v1::Document document;
  document.set_name(StemOf(job) + "." + extension);
  document.set_content(std::move(content));
  return document;
}

v1::FrameMaps::Frame FrameOf(Jobs& jobs, const std::string& id, uint64_t map, uint64_t frame) {
  ReportData data{.plots = OutputFile(jobs, id, kFramesFile)};
  if (data.plots.empty()) data.plots = OutputFile(jobs, id, kPlotsFile);
  const v1::Plots plots = data.Plots();
  if (std::cmp_less(map, plots.maps_size())) {
    const v1::FrameMaps& maps = plots.maps(static_cast<int>(map));
    if (std::cmp_less(frame, maps.frames_size())) return maps.frames(static_cast<int>(frame));
  }
  throw ServiceError(ServiceError::Kind::kNotFound,
                     fmt::format("job {} has no frame {} in map {}.", id, frame, map));
}

}  // namespace matident
