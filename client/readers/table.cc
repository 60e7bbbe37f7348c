#include "client/readers/table.h"

#include <algorithm>

#include "client/readers/files.h"
#include "client/readers/table_parser.h"
#include "core/base/encoding.h"
#include "core/base/error.h"
#include "core/base/text.h"

namespace matident {
namespace {

std::string LooseName(std::string_view name) {
  std::string loose = Lowercase(name);
  std::erase_if(loose, [](char c) { return c == ' ' || c == '_' || c == '-' || c == '.'; });
  return loose;
}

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
  TableParser parser(layout, source, decimal_mark);
  for (size_t i = layout.first_row; i < lines.size() && !layout.headings.empty(); ++i) {
    parser.AddLine(lines[i], static_cast<long>(i) + 1, i + 1 == lines.size());
  }
  Table table = parser.Take();
  if (table.lines.empty())
    RefuseFile(source, 0, "the file has no rows of numbers. Export it as CSV or as delimited text.");
  return table;
}

Table ReadTable(const std::filesystem::path& path, char decimal_mark) {
  return ParseTable(ReadFileBytes(path), Printable(path.string()), decimal_mark);
}

}  // namespace matident
