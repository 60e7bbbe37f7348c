#pragma once

#include "client/draft/test_set.h"

namespace matident {

// Sets the `field` of the tests, and what its frames show of the material. Throws InputError.
void ReadFieldTest(const Survey& survey, const Statements& given, TestSet& tests);

}  // namespace matident
