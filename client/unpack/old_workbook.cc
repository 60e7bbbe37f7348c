#include <freexl.h>

#include <fstream>
#include <memory>
#include <sstream>

#include "client/readers/cells.h"
#include "client/unpack/biff_cells.h"
#include "client/unpack/sheet_text.h"
#include "client/unpack/unpackers.h"
#include "core/base/error.h"

namespace matident {
namespace {

void PutOldCell(const void* book, unsigned row, unsigned short column, SheetText& text) {
  FreeXL_CellValue cell;
  if (freexl_get_cell_value(book, row, column, &cell) != FREEXL_OK) RefuseDamagedWorkbook();
  if (cell.type == FREEXL_CELL_INT || cell.type == FREEXL_CELL_DOUBLE) {
    text.PutFormatted(row, column,
                      cell.type == FREEXL_CELL_INT ? cell.value.int_value : cell.value.double_value, {},
                      false);
  } else if (cell.type != FREEXL_CELL_NULL && cell.value.text_value != nullptr) {
    text.PutText(row, column, cell.value.text_value);
  }
}

void PutBiffCell(const BiffCells& cells, const BiffCell& cell, unsigned row, unsigned column,
                 SheetText& text) {
  if (cell.kind == BiffCell::Kind::kNumber)
    return text.PutFormatted(row, column, cell.value, cells.formats[cell.format], cells.from_1904);
  text.PutText(row, column, cell.kind == BiffCell::Kind::kMissing ? "#VALUE!" : std::string(kUncomputedCell));
}

}  // namespace

Contents UnpackOldWorkbook(const std::string& path) {
  const void* book = nullptr;
  const bool opened = freexl_open(path.c_str(), &book) == FREEXL_OK;
  const std::unique_ptr<const void, int (*)(const void*)> closer(book, freexl_close);
  unsigned sheets = 0, password = 0;
  if (opened) freexl_get_info(book, FREEXL_BIFF_SHEET_COUNT, &sheets);
  if (opened) freexl_get_info(book, FREEXL_BIFF_PASSWORD, &password);
  if (sheets == 0 || password == FREEXL_BIFF_OBFUSCATED) {
    throw InputError(
        "this .xls workbook is cut off or damaged, has a password, or is another document of Office. Save it "
        "as .xlsx "
        "or CSV, without a password.");
  }
  std::ostringstream bytes;
  bytes << std::ifstream(path, std::ios::binary).rdbuf();
  BiffCells cells = ReadBiffCells(bytes.str());
  cells.sheets.resize(sheets);
  SheetText text;

  for (unsigned sheet = 0; sheet < sheets; ++sheet) {
    const char* name = nullptr;
    unsigned rows = 0;
    unsigned short columns = 0;
    if (freexl_select_active_worksheet(book, sheet) != FREEXL_OK ||
        freexl_get_worksheet_name(book, sheet, &name) != FREEXL_OK ||
        freexl_worksheet_dimensions(book, &rows, &columns) != FREEXL_OK)
      RefuseDamagedWorkbook();
    text.BeginSheet(name != nullptr ? name : "");
    for (unsigned row = 0; row < rows; ++row) {
      for (unsigned short column = 0; column < columns; ++column) {
        if (const auto own = cells.sheets[sheet].find({row, column}); own != cells.sheets[sheet].end()) {
          PutBiffCell(cells, own->second, row, column, text);
        } else {
          PutOldCell(book, row, column, text);
        }
      }
    }
  }
  return text.Finish();
}

}  // namespace matident
