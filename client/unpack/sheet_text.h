#pragma once

#include <set>
#include <string>

#include "client/readers/contents.h"
#include "client/unpack/number_format.h"

namespace matident {

// Turns the cells of a workbook into the text of its sheets. They come row by row, from the left. Throws
// InputError.
class SheetText {
 public:
  void BeginSheet(std::string name);
  void PutText(size_t row, size_t column, std::string text);
  // Written without a decimal mark, since it has no locale.
  void PutNumber(size_t row, size_t column, double value);
  // A share that is shown in per cent. It is in per cent where its column's header says so.
  void PutShare(size_t row, size_t column, double value);
  void PutFormatted(size_t row, size_t column, double value, const NumberFormat& format, bool from_1904);

  // Counts bytes against the limit of what a small archive may unpack to.
  void Spend(size_t bytes);
  Contents Finish() { return std::move(contents_); }

 private:
  Contents contents_;
  std::pair<size_t, size_t> place_;  // The row and the column of the last cell.
  std::set<size_t> percent_columns_;
  std::vector<int> unit_leads_;  // By how many cells each column's shown unit leads the others.
  size_t unpacked_ = 0;
};

[[noreturn]] void RefuseDamagedWorkbook();

}  // namespace matident
