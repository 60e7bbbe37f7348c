// What the commands share.
#pragma once

#include <string>

#include "client/cli/commands.h"
#include "client/cli/progress_line.h"
#include "client/cli/render.h"
#include "client/job/job_file.h"
#include "client/remote/connection.h"

namespace matident {

void ApplyFlags(const Arguments& arguments, JobFile& file);
// The job file with the changes that the flags make, and where its files are looked up.
JobFile LoadJob(const Arguments& arguments);
std::filesystem::path DataFolder(const Arguments& arguments);

Endpoint ServerOf(const Arguments& arguments);
Detail DetailOf(const Arguments& arguments);
// To standard output. Throws if that fails.
void Print(const std::string& text);

// Shows a job's progress until it has ended.
v1::Job FollowJob(Connection& connection, const std::string& id, ProgressLine& line);
// Throws unless the job has a result.
void RequireResult(const v1::Job& job);
// Prints the result, writes its files if asked to, and returns the exit status.
int PrintOutcome(Connection& connection, const v1::Job& job, const Arguments& arguments);

}  // namespace matident
