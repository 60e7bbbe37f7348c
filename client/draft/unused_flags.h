#pragma once

#include "client/draft/test_set.h"

namespace matident {

// Each statement that these files have no use for, by its flag and with the reason.
std::vector<std::string> UnusedFlags(const Survey& survey, const TestSet& tests, const Statements& given);

}  // namespace matident
