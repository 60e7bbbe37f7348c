// The way through a whole file of any kind.
#pragma once

#include <functional>
#include <istream>

#include "client/readers/table.h"

namespace matident {

struct TableInput {
  std::istream& stream;
  std::string source;          // Names it in messages.
  std::filesystem::path path;  // Empty if it is no file.
};

struct TableScan {
  size_t header = 0;  // Of the file's table.
  std::vector<std::string> notes;
};

// `header` is the position of the piece's header among the file's distinct ones.
using TakePiece = std::function<void(size_t header, Table piece)>;

// Hands over the rows in pieces. Throws InputError.
TableScan ScanTable(const TableInput& input, const TableOptions& options, const TakePiece& take);

}  // namespace matident
