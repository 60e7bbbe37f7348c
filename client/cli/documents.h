// The files, the report, the cards and the tables that `run`, `wait` and `result` write on request.
#pragma once

#include "client/cli/commands.h"
#include "client/remote/connection.h"

namespace matident {

// These throw the InputError that writing would, so that no fit is made in vain: for the paths, and for the
// cards too.
void CheckOutputs(const Arguments& arguments);
void CheckDocuments(const v1::JobSpec& spec, const Arguments& arguments);
// `reason` begins the sentence of the refusal.
void RequireEmptyFolder(const std::string& path, const char* reason);
// Limits the terms that the data chooses to what each card of --export takes.
v1::JobSpec SuitedToCards(v1::JobSpec spec, const Arguments& arguments);
// Refuses --assume where no card is asked for.
void CheckAssumptions(const Arguments& arguments);
// Leaves those exports that are no cards.
void DropCards(Arguments& arguments);
void WriteDocument(const std::string& path, const std::string& content);

// What the client knows beyond the daemon's record of a job.
struct Amendments {
  std::optional<v1::Result> result;
  std::string search;  // As in ReportData.
};

// A job without a result gets only its report. If some fail, it writes the others, and then throws.
void WriteDocuments(Connection& connection, const v1::Job& job, const Arguments& arguments,
                    const Amendments& amendments = {});

}  // namespace matident
