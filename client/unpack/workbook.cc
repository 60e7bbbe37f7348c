

#include <zip.h>

#include <algorithm>
#include <charconv>
#include <map>
#include <memory>
#include <pugixml.hpp>
#include <vector>

#include "client/readers/cells.h"
#include "client/readers/clock.h"
#include "client/unpack/sheet_text.h"
#include "client/unpack/unpackers.h"
#include "core/base/error.h"
#include "core/base/text.h"

namespace matident {
namespace {

// Some programs put a prefix before each name.
std::vector<pugi::xml_node> ChildrenNamed(pugi::xml_node parent, std::string_view name) {
  std::vector<pugi::xml_node> found;
  for (const pugi::xml_node child : parent.children()) {
    const std::string_view own = child.name();
    if (own.substr(own.find(':') + 1) == name) found.push_back(child);
  }
  return found;
}

pugi::xml_node ChildNamed(pugi::xml_node parent, std::string_view name) {
  const std::vector<pugi::xml_node> found = ChildrenNamed(parent, name);
  return found.empty() ? pugi::xml_node() : found[0];
}

// Without reading aids and comments.
std::string TextWithin(pugi::xml_node node, int depth = 0) {
  std::string text = node.type() == pugi::node_pcdata ? node.value() : "";
  const std::string_view name = node.name();
  if (name.ends_with("rPh") || name.ends_with("annotation") || depth > 8) return text;
  if (name == "text:s" || name == "text:line-break") return " ";
  for (const pugi::xml_node child : node.children()) {
    if (!text.empty() && child.name() == std::string_view("text:p")) text += ' ';
    text += TextWithin(child, depth + 1);
  }
  return text;
}

// Excel writes a control character as in "_x000D_".
std::string WithoutEscapes(std::string text) {
  for (size_t at = 0; (at = text.find("_x00", at)) != std::string::npos; ++at) {
    unsigned code = 0;
    if (at + 7 <= text.size() && text[at + 6] == '_' &&
        std::from_chars(&text[at + 4], &text[at + 6], code, 16).ptr == &text[at + 6] && code < 0x80)
      text.replace(at, 7, 1, code < ' ' ? ' ' : static_cast<char>(code));
  }
  return text;
}

// "PT01H02M03.5S"
std::optional<double> SecondsOfDuration(std::string_view text) {
  if (!text.starts_with('P')) return std::nullopt;
  double seconds = 0;
  for (const auto& [letter, size] : {std::pair{'D', kDay}, {'H', 3600.0}, {'M', 60.0}, {'S', 1.0}}) {
    const size_t end = text.find(letter);
    if (end == std::string_view::npos) continue;
    const size_t begin = text.find_last_not_of("0123456789.", end - 1) + 1;
    seconds += size * ParseNumber(text.substr(begin, end - begin)).value_or(NAN);
  }
  return seconds >= 0 && seconds < 1e9 ? std::optional(seconds) : std::nullopt;
}

class Workbook {
 public:
  explicit Workbook(const std::string& path)
      : archive_(zip_open(path.c_str(), ZIP_RDONLY, nullptr), zip_discard) {
    if (!archive_) RefuseDamagedWorkbook();
  }

  Contents Read() {
    if (const pugi::xml_document book = Load("xl/workbook.xml"); book.document_element()) {
      ReadExcel(book.document_element());
    } else {
      const pugi::xml_document content = Load("content.xml");
      for (const pugi::xml_node table :
           ChildrenNamed(ChildNamed(ChildNamed(content.document_element(), "body"), "spreadsheet"), "table"))
        ReadOpenSheet(table);
    }
    Contents contents = text_.Finish();
    if (contents.sheets.empty())
      throw InputError(fmt::format("this is {}, and no .xlsx or .ods workbook. Unpack it, or save it as one.",
                                   KindOfArchive()));
    return contents;
  }

 private:
  const char* KindOfArchive() const {
    const auto has = [&](const char* part) { return zip_name_locate(archive_.get(), part, 0) >= 0; };
    const char* first = zip_get_name(archive_.get(), 0, 0);
    if (has("xl/workbook.bin")) return "a binary .xlsb workbook";
    if (has("word/document.xml")) return "a Word document";
    return first != nullptr && std::string_view(first).ends_with(".npy") ? "a NumPy .npz archive"
                                                                         : "a ZIP archive";
  }

  // Empty if there is no such part.
  pugi::xml_document Load(const std::string& path) {
    pugi::xml_document document;
    zip_stat_t stated;
    if (zip_stat(archive_.get(), path.c_str(), ZIP_FL_NOCASE, &stated) != 0) return document;
    text_.Spend(stated.size);
    const std::unique_ptr<zip_file_t, int (*)(zip_file_t*)> file(
        zip_fopen_index(archive_.get(), stated.index, 0), zip_fclose);
    if (!file) RefuseDamagedWorkbook();
    // The document takes the buffer over. Asking for a byte more makes the library test the checksum.
    void* buffer = pugi::get_memory_allocation_function()(stated.size + 1);
    if (buffer == nullptr) throw std::bad_alloc();
    const bool whole =
        zip_fread(file.get(), buffer, stated.size + 1) == static_cast<zip_int64_t>(stated.size);
    const pugi::xml_parse_result parsed = document.load_buffer_inplace_own(buffer, whole ? stated.size : 0);
    if (parsed.status == pugi::status_out_of_memory) throw std::bad_alloc();
    if (!parsed) RefuseDamagedWorkbook();
    return document;
  }

  std::vector<NumberFormat> Styles() {
    const pugi::xml_document styles = Load("xl/styles.xml");
    std::map<unsigned, std::string> codes;
    for (const pugi::xml_node format :
         ChildrenNamed(ChildNamed(styles.document_element(), "numFmts"), "numFmt"))
      codes[format.attribute("numFmtId").as_uint()] = format.attribute("formatCode").value();
    std::vector<NumberFormat> all;
    for (const pugi::xml_node style : ChildrenNamed(ChildNamed(styles.document_element(), "cellXfs"), "xf")) {
      const unsigned id = style.attribute("numFmtId").as_uint();
      all.push_back(NumberFormat::Of(id, codes[id]));
    }
    return all;
  }

  // A library that cannot compute stores 0 for each formula, and asks for all to be computed on loading.
  static bool StoresOnlyZeros(pugi::xml_node rows) {
    for (const pugi::xml_node cells : rows.children()) {
      for (const pugi::xml_node cell : cells.children()) {
        if (ChildNamed(cell, "f") && ChildNamed(cell, "v").text().get() != std::string_view("0"))
          return false;
      }
    }
    return true;
  }

  void PutExcelCell(size_t row, size_t column, pugi::xml_node cell, bool uncomputed) {
    const std::string_view type = cell.attribute("t").value();
    if (type == "inlineStr")
      return text_.PutText(row, column, WithoutEscapes(TextWithin(ChildNamed(cell, "is"))));
    const pugi::xml_text value = ChildNamed(cell, "v").text();
    if (type == "s")
      return text_.PutText(row, column, value.as_uint() < texts_.size() ? texts_[value.as_uint()] : "");
    if ((uncomputed || value.empty()) && ChildNamed(cell, "f") && type != "str")
      return text_.PutText(row, column, std::string(kUncomputedCell));
    const std::optional<double> number = type == "str" ? std::nullopt : ParseNumber(value.get());
    if (!number) return text_.PutText(row, column, value.get());
    const unsigned index = cell.attribute("s").as_uint();
    text_.PutFormatted(row, column, *number, index < styles_.size() ? styles_[index] : NumberFormat(),
                       from_1904_);
  }

  void ReadExcel(pugi::xml_node book) {
    const pugi::xml_document links = Load("xl/_rels/workbook.xml.rels");
    for (const pugi::xml_document shared = Load("xl/sharedStrings.xml");
         const pugi::xml_node text : ChildrenNamed(shared.document_element(), "si"))
      texts_.push_back(WithoutEscapes(TextWithin(text)));
    styles_ = Styles();
    from_1904_ = ChildNamed(book, "workbookPr").attribute("date1904").as_bool();
    for (const pugi::xml_node sheet : ChildrenNamed(ChildNamed(book, "sheets"), "sheet")) {
      const std::string path = links.document_element()
                                   .find_child_by_attribute("Id", sheet.attribute("r:id").value())
                                   .attribute("Target")
                                   .value();
      const pugi::xml_document content = Load(path.starts_with('/') ? path.substr(1) : "xl/" + path);
      const pugi::xml_node rows = ChildNamed(content.document_element(), "sheetData");
      const bool uncomputed =
          ChildNamed(book, "calcPr").attribute("fullCalcOnLoad").as_bool() && StoresOnlyZeros(rows);
      text_.BeginSheet(sheet.attribute("name").value());
      size_t row = 0;
      for (const pugi::xml_node cells : ChildrenNamed(rows, "row")) {
        row = cells.attribute("r").as_ullong(row + 1);
        size_t column = 0;
        for (const pugi::xml_node cell : ChildrenNamed(cells, "c")) {
          size_t named = 0;
          for (const char* letter = cell.attribute("r").value(); *letter >= 'A'; ++letter)
            named = 26 * named + (*letter - 'A' + 1);
          column = named > 0 ? named : column + 1;
          PutExcelCell(row - 1, column - 1, cell, uncomputed);
        }
      }
    }
  }

  static bool HoldsAnything(pugi::xml_node cell) {
    return cell.first_child() || cell.attribute("office:value-type") || cell.attribute("table:formula");
  }

  // What is stored goes before what is shown, unless that is an error.
  void PutOpenCell(size_t row, size_t column, pugi::xml_node cell) {
    const std::string shown = TextWithin(cell);
    const std::string_view type = cell.attribute("office:value-type").value();
    if (IsSpreadsheetError(shown) || shown.starts_with("Err:") ||
        cell.attribute("calcext:value-type").value() == std::string_view("error"))
      return text_.PutText(row, column, "#VALUE!");
    if (const std::optional<double> number = ParseNumber(cell.attribute("office:value").value()))
      return type == "percentage" ? text_.PutShare(row, column, *number)
                                  : text_.PutNumber(row, column, *number);
    if (const std::optional<double> seconds = SecondsOfDuration(cell.attribute("office:time-value").value()))
      return text_.PutText(row, column, ClockText(*seconds));
    if (type.empty() && !cell.first_child() && cell.attribute("table:formula"))
      return text_.PutText(row, column, std::string(kUncomputedCell));
    text_.PutText(row, column,
                  cell.attribute("office:date-value")
                      .as_string(cell.attribute("office:string-value").as_string(shown.c_str())));
  }

  // Rows may stand in groups. Returns the number of the next row.
  size_t ReadOpenRows(pugi::xml_node parent, size_t row, int depth) {
    for (const pugi::xml_node cells : parent.children()) {
      const std::string_view name = cells.name();
      if ((name.ends_with("-rows") || name.ends_with("row-group")) && depth < 10)
        row = ReadOpenRows(cells, row, depth + 1);
      if (!name.ends_with("table-row")) continue;
      const size_t end = row + cells.attribute("table:number-rows-repeated").as_uint(1);
      for (; row < end && cells.find_child(HoldsAnything); ++row) {
        size_t column = 0;
        for (const pugi::xml_node cell : cells.children()) {
          const size_t last = column + cell.attribute("table:number-columns-repeated").as_uint(1);
          for (; column < last && HoldsAnything(cell); ++column) {
            text_.Spend(1);
            PutOpenCell(row, column, cell);
          }
          column = last;
        }
      }
      row = end;
    }
    return row;
  }

  void ReadOpenSheet(pugi::xml_node table) {
    text_.BeginSheet(table.attribute("table:name").value());
    ReadOpenRows(table, 0, 0);
  }

  std::unique_ptr<zip_t, void (*)(zip_t*)> archive_;
  SheetText text_;
  std::vector<std::string> texts_;
  std::vector<NumberFormat> styles_;
  bool from_1904_ = false;
};

}  // namespace

Contents UnpackWorkbook(const std::string& path) { return Workbook(path).Read(); }

}  // namespace matident
