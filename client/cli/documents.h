// The report, the cards and the tables that `run`, `wait` and `result` write on request.
#pragma once

#include "client/cli/commands.h"
#include "client/connection.h"

namespace matident {

// Throws the InputError that writing them would, so that no fit is made in vain.
void CheckDocuments(const v1::JobSpec& spec, const Arguments& arguments);
// Refuses --assume where no card is asked for.
void CheckAssumptions(const Arguments& arguments);
// A job without a result gets only its report.
void WriteDocuments(Connection& connection, const v1::Job& job, const Arguments& arguments);

}  // namespace matident
