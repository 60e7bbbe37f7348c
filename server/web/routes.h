#pragma once

#include "server/jobs/jobs.h"

namespace httplib {
class Server;
}

namespace matident {

// Adds the web page, the data behind it and /metrics, under the access rules of the RPCs. `local` says that
// the server is meant for its own machine alone.
void AddRoutes(httplib::Server& http, Jobs& jobs, const Users& users, bool local);

}  // namespace matident
