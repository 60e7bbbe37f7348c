// FreeXL gives no number formats, errors or results of formulas, and rounds clock times to seconds. So those
// cells are taken from the workbook's records, after Microsoft's [MS-CFB] and [MS-XLS].
#pragma once

#include <map>
#include <string>
#include <vector>

#include "client/unpack/number_format.h"

namespace matident {

struct BiffCell {
  enum class Kind { kNumber, kMissing, kUncomputed };

  Kind kind = Kind::kNumber;
  double value = 0;
  size_t format = 0;
};

struct BiffCells {
  using Sheet = std::map<std::pair<unsigned, unsigned>, BiffCell>;  // By row and column.

  std::vector<Sheet> sheets;
  std::vector<NumberFormat> formats;
  bool from_1904 = false;
};

// From the bytes of an .xls file. Throws InputError.
BiffCells ReadBiffCells(const std::string& file);

}  // namespace matident
