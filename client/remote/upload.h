#pragma once

#include <functional>
#include <string>

#include "client/job/job_inputs.h"
#include "client/remote/connection.h"

namespace matident {

// Sends and seals every stream of the job `id`. `progress` learns the bytes that the daemon has synced.
void UploadInputs(Connection& connection, const std::string& id, const JobInputs& inputs,
                  const std::function<void(size_t bytes)>& progress);

}  // namespace matident
