#pragma once

#include <filesystem>

#include "client/readers/notify.h"
#include "client/remote/connection.h"

namespace matident {

// Writes a job's stored data into `folder` as plain files, and "job.yaml", which fits them as the job did.
// The names are its own, so nothing of the job leads out of the folder. `notify` learns of streams without
// data.
void DownloadJob(Connection& connection, const std::string& id, const std::filesystem::path& folder,
                 const Notify& notify);

}  // namespace matident
