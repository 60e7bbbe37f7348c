// The way through delimited text, which may hold several blocks of rows with other lines between them.
#pragma once

#include "client/readers/table_scan.h"

namespace matident {

// As ScanTable. `head` is what has been taken from `input` already.
TableScan ScanText(std::istream& input, std::string head, const std::string& source,
                   const TableOptions& options, const TakePiece& take);

}  // namespace matident
