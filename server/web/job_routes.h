// What each route does for a known user. docs/raw-files.md lists them.
#pragma once

#include <httplib.h>

#include <span>

#include "server/service/job_calls.h"
#include "server/web/request.h"

namespace matident {

// With a charset, the library does not spend seconds on compressing it.
inline constexpr const char* kJsonType = "application/json; charset=utf-8";

struct WebCall {
  JobCalls& calls;
  const httplib::Request& request;
  RequestBody* body;  // Null for GET.
  httplib::Response& response;
  std::string login;  // As Users::Known takes it.

  // A long call asks again, since a token may be revoked.
  User user() const { return calls.users().Known(login); }
  std::string id() const { return request.matches[1]; }
};

struct Route {
  std::string_view method;
  const char* pattern;
  void (*answer)(const WebCall&);
};

std::span<const Route> JobRoutes();

}  // namespace matident
