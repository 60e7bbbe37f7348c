#include "server/web/job_routes.h"

#include "client/cards/formats.h"
#include "core/base/error.h"
#include "core/base/text.h"
#include "core/material/catalog.h"
#include "proto/json.h"
#include "server/service/documents.h"
#include "server/web/request.h"

namespace matident {
namespace {

void Reply(const WebCall& call, const Json& json) {
  call.response.set_content(json.dump(-1, ' ', false, Json::error_handler_t::replace), kJsonType);
}

v1::Job Readable(const WebCall& call) { return call.calls.Permitted(call.user(), call.id(), Right::kRead); }

void Metrics(const WebCall& call) {
  call.response.set_content(call.calls.jobs().Metrics(), "text/plain; version=0.0.4");
}

void Laws(const WebCall& call) {
  Json json;
  for (const std::string& law : LawNames())
    json["laws"].push_back({{"name", law}, {"summary", DescribeLaw(law, LawOptions::Richest()).summary}});
  for (const ExportFormat& format : ExportFormats()) {
    if (format.card != nullptr) json["formats"].push_back(format.name);
  }
  Reply(call, json);
}

void List(const WebCall& call) {
  v1::ListJobsRequest request;
  request.set_page_size(
      static_cast<uint32_t>(std::min<uint64_t>(CountIn(call.request, "page_size"), UINT32_MAX)));
  request.set_page_token(call.request.get_param_value("page_token"));
  request.set_query(call.request.get_param_value("query"));
  call.response.set_content(ListJson(call.calls.jobs().List(call.user(), request)), kJsonType);
}

void Create(const WebCall& call) {
  v1::CreateJobRequest request;
  call.body->ReadMessage(request);
  Reply(call, MessageJson(call.calls.Create(call.user(), request)));
}

void Report(const WebCall& call) {
  call.response.set_content(ReportJson(ReportOf(call.calls.jobs(), Readable(call))), kJsonType);
}

void MapFrame(const WebCall& call) {
  const std::string id = Readable(call).id();
  Reply(call, MessageJson(FrameOf(call.calls.jobs(), id, CountIn(call.request, "map"),
                                  CountIn(call.request, "frame"))));
}

void Files(const WebCall& call) {
  const v1::Job job = Readable(call);
  const auto counted = call.calls.Count(call.user());
  Json json = {{"files", Json::array()}, {"sealed", HasAllData(job)}};
  const RawFiles files = call.calls.jobs().FilesOf(job.id());
  for (const auto& [path, size] : files.sizes()) json["files"].push_back({{"path", path}, {"size", size}});
  Reply(call, json);
}

// What has come of a body that breaks off is kept, so that the upload can resume.
void Upload(const WebCall& call) {
  constexpr size_t kPieceBytes = size_t{1} << 20U;
  const auto require_right = [&] { call.calls.PermittedToFeed(call.user(), call.id(), kRawStream); };
  require_right();
  const auto counted = call.calls.Count(call.user());
  Jobs& jobs = call.calls.jobs();
  const std::shared_ptr<Jobs::OpenStream> stream = jobs.Open(call.id(), kRawStream);
  v1::Chunk chunk;
  v1::FilePiece& piece = *chunk.mutable_file_piece();
  RequireRawPath(call.request.get_param_value("path"), "path");
  piece.set_path(call.request.get_param_value("path"));
  piece.set_offset(CountIn(call.request, "offset"));
  piece.set_restart(CountIn(call.request, "restart") > 0);
  const auto append = [&](bool continues) {
    require_right();
    piece.set_continues(continues);
    jobs.Append(*stream, std::nullopt, chunk);
    piece.set_offset(piece.offset() + piece.content().size());
    piece.set_restart(false);
    piece.mutable_content()->clear();
  };
  const bool whole = call.body->Read([&](std::string_view bytes) {
    if (piece.content().size() >= kPieceBytes) append(true);
    piece.mutable_content()->append(bytes);
  });
  append(!whole || CountIn(call.request, "continues") > 0);
  jobs.Sync(*stream);
  if (!whole) throw InputError(fmt::format("the body broke off. Go on at byte {}.", piece.offset()));
  Reply(call, {{"path", piece.path()}, {"size", piece.offset()}});
}

void Seal(const WebCall& call) {
  call.calls.PermittedToFeed(call.user(), call.id(), kRawStream);
  Jobs& jobs = call.calls.jobs();
  jobs.Seal(call.id(), kRawStream, jobs.GetStream(call.id(), kRawStream).synced_chunks());
  Reply(call, MessageJson(jobs.Get(call.id())));
}

void Export(const WebCall& call) {
  v1::ExportRequest request;
  request.set_job_id(call.id());
  request.set_format(call.request.get_param_value("format"));
  for (size_t k = 0; k < call.request.get_param_value_count("assume"); ++k) {
    const std::string text = call.request.get_param_value("assume", k);
    const size_t equals = text.find('=');
    const std::optional<double> value =
        equals == std::string::npos ? std::nullopt : ParseNumber(text.substr(equals + 1));
    if (!value)
      throw InputError(fmt::format("assume: write {} as NAME=NUMBER with %3D for the sign, as in K%3D2000.",
                                   Quoted(text)));
    (*request.mutable_assume())[text.substr(0, equals)] = *value;
  }
  const v1::Document document = call.calls.Export(call.user(), request);
  call.response.set_header("Content-Disposition", "attachment; filename=\"" + document.name() + "\"");
  call.response.set_content(document.content(), "application/octet-stream");
}

void Cancel(const WebCall& call) { Reply(call, MessageJson(call.calls.Cancel(call.user(), call.id()))); }

void Delete(const WebCall& call) {
  call.calls.Delete(call.user(), call.id());
  Reply(call, Json::object());
}

void Share(const WebCall& call) {
  v1::Grant grant;
  call.body->ReadMessage(grant);
  Reply(call, MessageJson(call.calls.Share(call.user(), call.id(), grant)));
}

}  // namespace

std::span<const Route> JobRoutes() {
  static constexpr std::array<Route, 13> kRoutes = {{{"GET", "/metrics", Metrics},
                                                     {"GET", "/api/laws", Laws},
                                                     {"GET", "/api/jobs", List},
                                                     {"POST", "/api/jobs", Create},
                                                     {"GET", R"(/api/jobs/(\w{1,64}))", Report},
                                                     {"DELETE", R"(/api/jobs/(\w{1,64}))", Delete},
                                                     {"GET", R"(/api/jobs/(\w{1,64})/frames)", MapFrame},
                                                     {"GET", R"(/api/jobs/(\w{1,64})/files)", Files},
                                                     {"PUT", R"(/api/jobs/(\w{1,64})/files)", Upload},
                                                     {"POST", R"(/api/jobs/(\w{1,64})/seal)", Seal},
                                                     {"GET", R"(/api/jobs/(\w{1,64})/export)", Export},
                                                     {"POST", R"(/api/jobs/(\w{1,64})/cancel)", Cancel},
                                                     {"POST", R"(/api/jobs/(\w{1,64})/share)", Share}}};
  return kRoutes;
}

}  // namespace matident
