#include "client/readers/table_parser.h"

#include <algorithm>
#include <cmath>

#include "core/base/error.h"
#include "core/base/text.h"

namespace matident {

TableParser::TableParser(TableLayout layout, std::string source, char decimal_mark)
    : layout_(std::move(layout)), source_(std::move(source)), decimal_mark_(decimal_mark) {
  Reset();
}

void TableParser::Reset() {
  table_ = {.source = source_};
  for (const Heading& heading : layout_.headings)
    table_.columns.push_back({Printable(heading.name), Printable(heading.unit)});
  first_marks_.assign(layout_.headings.size(), {});
}

void TableParser::AddLine(std::string_view line, long number, bool unfinished) {
  if (IsFiller(line) || std::ranges::find(layout_.header_lines, Trim(line)) != layout_.header_lines.end())
    return;
  SplitCells(line, layout_.delimiter, cells_);
  const size_t width = table_.columns.size();
  while (cells_.size() > width && cells_.back().empty()) cells_.pop_back();
  if (cells_.size() > width) {
    RefuseFile(
        source_, number, "the row has {} cells, but the table has {} columns. {}", cells_.size(), width,
        layout_.delimiter == ',' ? "If numbers have decimal commas, export with semicolons between the cells."
                                 : "Name every column, or mend the row.");
  }
  // Between blanks, an empty cell leaves no trace of which one it was.
  if (cells_.size() < width && (unfinished || layout_.delimiter == ' ')) {
    RefuseFile(source_, number, "the row has only {} of {} cells. {}", cells_.size(), width,
               unfinished ? "The file is cut off: copy it again, or remove the row."
                          : "Write NaN for a missing value.");
  }
  cells_.resize(width);
  for (size_t c = 0; c < width; ++c) AddCell(c, number);
  table_.lines.push_back(number);
}

void TableParser::AddCell(size_t c, long line) {
  const std::string_view text = cells_[c];
  const Cell cell(text);
  TableColumn& column = table_.columns[c];
  if (!column.texts.empty() || (column.values.empty() && cell.kind == Cell::Kind::kText))
    column.texts.emplace_back(text);
  column.values.push_back(cell.kind == Cell::Kind::kNumber ? cell.value : NAN);
  if (cell.kind == Cell::Kind::kText && !column.fault) {
    column.fault = {line,
                    fmt::format("{} in the column {} is not a number. Correct the cell, or leave it empty.",
                                Quoted(text), Quoted(column.name))};
  }
  if (cell.mark == 0) return;
  ++(cell.mark == '.' ? points_ : commas_);
  MarkUse& use = first_marks_[c][cell.mark == '.' ? 0 : 1];
  if (use.line == 0) use = {line, std::string(text)};
  sure_comma_ = sure_comma_ || (cell.mark == ',' && !cell.ambiguous);
}

Table TableParser::Take() {
  // Semicolons are what a spreadsheet writes where the comma is the decimal mark.
  const bool commas_are_decimal = (sure_comma_ || layout_.delimiter == ';') && commas_ > points_;
  const char mark = decimal_mark_ != 0 ? decimal_mark_ : commas_are_decimal ? ',' : '.';
  for (size_t c = 0; c < first_marks_.size(); ++c) {
    const MarkUse& stray = first_marks_[c][mark == '.' ? 1 : 0];
    TableColumn& column = table_.columns[c];
    if (stray.line == 0 || column.fault) continue;
    const std::string cell = Quoted(stray.text) + " in the column " + Quoted(column.name);
    column.fault = {stray.line,
                    points_ == 0 && decimal_mark_ == 0
                        ? "the comma of " + cell +
                              " may be a decimal mark or group thousands. If it is a decimal mark, set "
                              "'decimal_mark: comma' for this data; otherwise export without grouping."
                        : cell + " does not go with the file's decimal mark '" + mark +
                              "'. Export with one mark, and without grouping of thousands."};
  }
  Table table = std::move(table_);
  Reset();
  return table;
}

}  // namespace matident
