#pragma once

#include "client/readers/contents.h"
#include "client/readers/table.h"

namespace matident {

// The arrays of one length, as columns: those with the most values, unless `options` name a group or a block.
// A narrow matrix gives several columns, and a grid of DIC points one. Throws InputError.
Table TableOfArrays(Contents contents, const std::string& source, const TableOptions& options);

}  // namespace matident
