// The flags of `init` and `identify` that say what the files do not.
#pragma once

#include "client/cli/commands.h"
#include "client/draft/test_set.h"

namespace matident {

// Throws InputError.
Statements StatementsOf(const Arguments& arguments);

// On a terminal, it asks the first question and takes the answer for its flag. Elsewhere it throws an
// InputError that names the flags.
void Ask(std::span<const Question> questions, Arguments& arguments);

}  // namespace matident
