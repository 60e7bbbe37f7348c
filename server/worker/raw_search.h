#pragma once

#include "server/worker/daemon_host.h"

namespace matident {

// Does for the raw files of a job with `identify` what the command of that name does, on one rank. Throws
// InputError.
v1::Result SearchRawFiles(DaemonHost& host);

}  // namespace matident
