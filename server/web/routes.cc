#include "server/web/routes.h"

#include <httplib.h>
#include <spdlog/spdlog.h>

#include "core/base/error.h"
#include "proto/json.h"
#include "server/rpc/caller.h"
#include "server/web/job_routes.h"
#include "server/web/request.h"
#include "web/assets.h"

namespace matident {
namespace {

int HttpStatusOf(ServiceError::Kind kind) {
  switch (kind) {
    case ServiceError::Kind::kUnknownUser:
      return 401;
    case ServiceError::Kind::kDenied:
      return 403;
    case ServiceError::Kind::kNotFound:
      return 404;
    case ServiceError::Kind::kWrongState:
    case ServiceError::Kind::kOutOfOrder:
    case ServiceError::Kind::kConflict:
      return 409;
    case ServiceError::Kind::kExhausted:
      return 429;
    case ServiceError::Kind::kStopping:
      return 503;
    default:
      return 500;
  }
}

void Refuse(httplib::Response& response, int status, const std::string& message) {
  response.status = status;
  if (status == 401) response.set_header("WWW-Authenticate", "Bearer");
  response.set_content(message, "text/plain; charset=utf-8");
}

void Answer(const Route& route, WebCall call, bool local) {
  try {
    RequireOwnSite(call.request);
    if (!call.calls.users().required()) RequireOwnName(call.request, local);
    call.login = Users::KeyOf(BearerToken(call.request.get_header_value("Authorization")), "");
    call.user();
    route.answer(call);
  } catch (const ServiceError& error) {
    Refuse(call.response, HttpStatusOf(error.kind()), error.what());
  } catch (const InputError& error) {
    Refuse(call.response, 400, (error.key().empty() ? "" : error.key() + ": ") + error.what());
  } catch (const std::exception& error) {
    spdlog::error("a request failed: {}", error.what());
    Refuse(call.response, 500, error.what());
  }
}

constexpr const char* kNoSuchRoute = "there is no such route.";

// The library would read the body of a request without a route into memory, whatever its size.
httplib::Server::HandlerResponse RefuseOtherMethod(const httplib::Request& request,
                                                   httplib::Response& response) {
  for (const char* method : {"GET", "HEAD", "POST", "PUT", "DELETE"}) {
    if (request.method == method) return httplib::Server::HandlerResponse::Unhandled;
  }
  Refuse(response, 404, kNoSuchRoute);
  return httplib::Server::HandlerResponse::Handled;
}

void RefuseOtherPaths(httplib::Server& http) {
  const auto refuse = [](const httplib::Request& request, httplib::Response& response,
                         const httplib::ContentReader& reader) {
    Refuse(response, 404, kNoSuchRoute);
    RequestBody(request, reader).Discard();
  };
  const std::string any_path = R"([\s\S]*)";
  http.Post(any_path, refuse).Put(any_path, refuse).Delete(any_path, refuse);
}

void AddRoute(httplib::Server& http, const Route& route, JobCalls& calls, bool local) {
  const auto with_body = [&route, &calls, local](const httplib::Request& request, httplib::Response& response,
                                                 const httplib::ContentReader& reader) {
    RequestBody body(request, reader);
    Answer(route, {calls, request, &body, response}, local);
    body.Discard();
  };
  if (route.method == "POST") http.Post(route.pattern, with_body);
  if (route.method == "PUT") http.Put(route.pattern, with_body);
  if (route.method == "DELETE") http.Delete(route.pattern, with_body);
  if (route.method != "GET") return;
  http.Get(route.pattern,
           [&route, &calls, local](const httplib::Request& request, httplib::Response& response) {
             Answer(route, {calls, request, nullptr, response}, local);
           });
}

}  // namespace

void AddRoutes(httplib::Server& http, JobCalls& calls, bool local) {
  http.set_pre_routing_handler(RefuseOtherMethod);
  http.set_default_headers({{"Content-Security-Policy",
                             "default-src 'self'; img-src data:; form-action 'none'; frame-ancestors 'none'"},
                            {"X-Content-Type-Options", "nosniff"},
                            {"Cache-Control", "no-store"}});
  const auto open = [&](const char* path, std::string_view content, const char* type) {
    http.Get(path, [=](const httplib::Request& /*request*/, httplib::Response& response) {
      response.set_content(content.data(), content.size(), type);
    });
  };
  open("/", kPageHtml, "text/html; charset=utf-8");
  open("/style\\.css", kStyleSheet, "text/css; charset=utf-8");
  open("/plots\\.js", kPlotScript, "text/javascript; charset=utf-8");
  open("/page\\.js", kPageScript, "text/javascript; charset=utf-8");
  http.Get("/api/login", [&calls](const httplib::Request& /*request*/, httplib::Response& response) {
    response.set_content(Json{{"required", calls.users().required()}}.dump(), kJsonType);
  });
  for (const Route& route : JobRoutes()) AddRoute(http, route, calls, local);
  RefuseOtherPaths(http);
}

}  // namespace matident
