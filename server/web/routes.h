#pragma once

#include "server/service/job_calls.h"

namespace httplib {
class Server;
}

namespace matident {

// Adds the web page, the data behind it and /metrics, under the access rules of the RPCs. `local` says that
// the server is meant for its own machine alone.
void AddRoutes(httplib::Server& http, JobCalls& calls, bool local);

}  // namespace matident
