#include "client/readers/table.h"

#include <algorithm>
#include <array>
#include <cmath>

#include "client/readers/files.h"
#include "client/readers/table_layout.h"
#include "core/base/encoding.h"
#include "core/base/error.h"
#include "core/base/text.h"

namespace matident {
namespace {

constexpr size_t kLayoutLines = 300;

std::string LooseName(std::string_view name) {
  std::string loose = Lowercase(name);
  std::erase_if(loose, [](char c) { return c == ' ' || c == '_' || c == '-' || c == '.'; });
  return loose;
}

class TableParser {
 public:
  TableParser(const TableLayout& layout, const std::string& source)
      : layout_(layout), table_{.source = source}, marks_(layout.headings.size()) {
    for (const Heading& heading : layout.headings)
      table_.columns.push_back({Printable(heading.name), Printable(heading.unit)});
  }

  void AddLine(std::string_view line, long number, bool unfinished) {
    if (IsFiller(line) || std::ranges::find(layout_.header_lines, Trim(line)) != layout_.header_lines.end())
      return;
    SplitCells(line, layout_.delimiter, cells_);
    const size_t width = table_.columns.size();
    while (cells_.size() > width && cells_.back().empty()) cells_.pop_back();
    if (cells_.size() > width) {
      RefuseFile(table_.source, number, "the row has {} cells, but the table has {} columns. {}",
                 cells_.size(), width,
                 layout_.delimiter == ','
                     ? "If numbers have decimal commas, export with semicolons between the cells."
                     : "Name every column, or mend the row.");
    }
    // Between blanks, an empty cell leaves no trace of which one it was.
    if (cells_.size() < width && (unfinished || layout_.delimiter == ' ')) {
      RefuseFile(table_.source, number, "the row has only {} of {} cells. {}", cells_.size(), width,
                 unfinished ? "The file is cut off: copy it again, or remove the row."
                            : "Write NaN for a missing value.");
    }
    cells_.resize(width);
    for (size_t c = 0; c < width; ++c) AddCell(c, number);
    table_.lines.push_back(number);
  }

  Table Finish(char decimal_mark) {
    if (table_.lines.empty())
      RefuseFile(table_.source, 0, "the file has no rows of numbers. Export it as CSV or as delimited text.");
    long points = 0;
    long commas = 0;
    for (const auto& [point, comma] : marks_) {
      points += point.count;
      commas += comma.count;
    }
    // Semicolons are what a spreadsheet writes where the comma is the decimal mark.
    const bool commas_are_decimal = (sure_comma_ || layout_.delimiter == ';') && commas > points;
    const char mark = decimal_mark != 0 ? decimal_mark : commas_are_decimal ? ',' : '.';
    for (size_t c = 0; c < marks_.size(); ++c) {
      const MarkUse& stray = marks_[c][mark == '.' ? 1 : 0];
      if (stray.count == 0 || table_.columns[c].fault) continue;
      table_.columns[c].fault = {
          stray.line, points == 0 && decimal_mark == 0
                          ? fmt::format("the comma of {} in the column {} may be a decimal mark or group "
                                        "thousands. If it is a decimal mark, set 'decimal_mark: comma' "
                                        "for this data; otherwise export without grouping.",
                                        Quoted(stray.text), Quoted(table_.columns[c].name))
                          : fmt::format("{} in the column {} does not go with the file's decimal mark '{}'. "
                                        "Export with one mark, and without grouping of thousands.",
                                        Quoted(stray.text), Quoted(table_.columns[c].name), mark)};
    }
    return std::move(table_);
  }

 private:
  struct MarkUse {
    long count = 0;
    long line = 0;  // Of the first.
    std::string text;
  };

  void AddCell(size_t c, long line) {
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
    MarkUse& use = marks_[c][cell.mark == '.' ? 0 : 1];
    if (use.count++ == 0) use = {1, line, std::string(text)};
    sure_comma_ = sure_comma_ || (cell.mark == ',' && !cell.ambiguous);
  }

  const TableLayout& layout_;
  Table table_;
  std::vector<std::string_view> cells_;
  std::vector<std::array<MarkUse, 2>> marks_;  // For each column: points, then commas.
  bool sure_comma_ = false;
};

}  // namespace

const TableColumn* Table::Find(const std::vector<std::string>& names) const {
  for (const bool exact : {true, false}) {
    std::vector<const TableColumn*> found;
    for (const TableColumn& column : columns) {
      const auto matches = [&](const std::string& name) {
        return exact ? name == column.name : LooseName(name) == LooseName(column.name);
      };
      // One name is the user's own choice. Several are guesses, and none of them may win by its spelling.
      if (exact ? names.size() == 1 && matches(names[0]) : std::ranges::any_of(names, matches))
        found.push_back(&column);
    }
    if (found.size() == 1) return found[0];
    if (found.size() > 1) {
      RefuseFile(source, 0,
                 "both the columns {} and {} could be {}. Rename one, or choose with 'columns' in the job.",
                 Quoted(found[0]->name), Quoted(found[1]->name), Quoted(names[0]));
    }
  }
  return nullptr;
}

std::vector<std::string> Table::Names() const {
  std::vector<std::string> names;
  for (const TableColumn& column : columns) names.push_back(column.name);
  return names;
}

const std::vector<double>& Table::Numbers(const TableColumn& column) const {
  if (column.fault) RefuseFile(source, column.fault->line, "{}", column.fault->message);
  return column.values;
}

Table ParseTable(std::string bytes, const std::string& source, char decimal_mark) {
  if (bytes.starts_with("PK\x03\x04") || bytes.starts_with("\xD0\xCF\x11\xE0") ||
      bytes.starts_with("\x1F\x8B")) {
    RefuseFile(source, 0, "this is a workbook or an archive. Save the table as CSV.");
  }
  const std::string text = DecodeText(std::move(bytes), source);
  const std::vector<std::string_view> lines = Split(text, '\n');
  const TableLayout layout({lines.data(), std::min(lines.size(), kLayoutLines)});
  TableParser parser(layout, source);
  for (size_t i = layout.first_row; i < lines.size() && !layout.headings.empty(); ++i) {
    parser.AddLine(lines[i], static_cast<long>(i) + 1, i + 1 == lines.size());
  }
  return parser.Finish(decimal_mark);
}

Table ReadTable(const std::filesystem::path& path, char decimal_mark) {
  return ParseTable(ReadFileBytes(path), Printable(path.string()), decimal_mark);
}

}  // namespace matident
