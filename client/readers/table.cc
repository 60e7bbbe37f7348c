#include "client/readers/table.h"

#include <algorithm>
#include <array>
#include <sstream>

#include "client/readers/files.h"
#include "client/readers/table_scan.h"
#include "core/base/error.h"
#include "core/base/text.h"
#include "core/base/units.h"

namespace matident {
namespace {

Table CollectTable(const TableInput& input, const TableOptions& options) {
  std::vector<Table> tables;
  const TableScan scan = ScanTable(input, options, [&](size_t header, Table piece) {
    tables.resize(std::max(tables.size(), header + 1));
    tables[header].Append(std::move(piece));
  });
  tables[scan.header].notes = scan.notes;
  return std::move(tables[scan.header]);
}

// Null if none passes the test.
template <typename Test>
const TableColumn* SingleColumn(const Table& table, const std::string& wanted, const Test& test) {
  const auto first = std::ranges::find_if(table.columns, test);
  if (first == table.columns.end()) return nullptr;
  const auto second = std::find_if(first + 1, table.columns.end(), test);
  if (second == table.columns.end()) return &*first;
  RefuseFile(
      table.source, 0,
      "both the columns {} and {} could be {}. Name one by its position, which is {} or {}, in its place or "
      "with 'columns' in the job.",
      Quoted(first->name), Quoted(second->name), Quoted(wanted), first - table.columns.begin() + 1,
      second - table.columns.begin() + 1);
}

}  // namespace

TableColumn ColumnUnder(const Heading& heading) {
  TableColumn column{Printable(heading.name), Printable(heading.unit)};
  for (const std::string& alias : heading.aliases) {
    if (alias != heading.name && !alias.empty()) column.aliases.push_back(Printable(alias));
  }
  return column;
}

void TableColumn::ConvertTo(const std::string& to) {
  const Unit old_unit = ParseUnit(unit).value_or(Unit{}), new_unit = ParseUnit(to).value_or(Unit{});
  for (double& value : values) value = Convert(value, old_unit, new_unit);
  unit = to;
}

const TableColumn* Table::Find(const std::vector<std::string>& names) const {
  std::vector<std::string> loose;
  for (const std::string& name : names) loose.push_back(LooseName(name));
  const auto by_loose_name = [&](const TableColumn& column) {
    return std::ranges::count(loose, LooseName(column.name)) > 0;
  };
  // One name is the user's own choice. Several are guesses, and none of them may win by its spelling.
  if (names.size() > 1) return SingleColumn(*this, names[0], by_loose_name);
  const std::string& name = names[0];
  const std::array<std::function<bool(const TableColumn&)>, 4> tests = {
      [&](const TableColumn& column) { return column.name == name; },
      [&](const TableColumn& column) { return std::ranges::count(column.aliases, name) > 0; }, by_loose_name,
      [&](const TableColumn& column) { return std::ranges::count(column.aliases, loose[0], LooseName) > 0; }};
  for (const auto& test : tests) {
    if (const TableColumn* column = SingleColumn(*this, name, test)) return column;
  }
  // Under a header such as "a, b" over rows without commas, a job may name the column "a,".
  if (name.size() > 1 && (name.ends_with(',') || name.ends_with(';')))
    return Find({name.substr(0, name.size() - 1)});
  const double position =
      name.find_first_not_of("0123456789") == std::string::npos ? ParseNumber(name).value_or(0) : 0;
  return position >= 1 && position <= static_cast<double>(columns.size())
             ? &columns[static_cast<size_t>(position) - 1]
             : nullptr;
}

void Table::Append(Table piece) {
  if (columns.empty()) return void(*this = std::move(piece));
  for (const Block& block : piece.blocks)
    blocks.push_back({block.number, block.first_row + lines.size(), block.source});
  for (size_t c = 0; c < columns.size(); ++c) {
    TableColumn &whole = columns[c], &part = piece.columns[c];
    whole.values.insert(whole.values.end(), part.values.begin(), part.values.end());
    part.texts.resize(whole.texts.empty() ? 0 : part.values.size());
    whole.texts.insert(whole.texts.end(), part.texts.begin(), part.texts.end());
    if (!whole.fault) whole.fault = part.fault;
  }
  lines.insert(lines.end(), piece.lines.begin(), piece.lines.end());
}

const std::string& Table::SourceOf(size_t row) const {
  const auto after = std::ranges::upper_bound(blocks, row, {}, &Block::first_row);
  return after == blocks.begin() || std::prev(after)->source.empty() ? source : std::prev(after)->source;
}

std::vector<std::string> Table::Names() const {
  std::vector<std::string> names;
  for (const TableColumn& column : columns) names.push_back(column.name);
  return names;
}

const std::vector<double>& Table::Numbers(const TableColumn& column) const {
  if (column.fault)
    RefuseFile(column.fault->source.empty() ? source : column.fault->source, column.fault->line, "{}",
               column.fault->message);
  return column.values;
}

bool Table::Failed(size_t row) const {
  const auto zero = [&](const char* role) { return columns[dialect.roles.at(role)].values[row] == 0; };
  const auto poor = [&](size_t column) { return !(columns[column].values[row] >= dialect.least_quality); };
  return std::ranges::any_of(dialect.quality, poor) || (dialect.zeros_fail && zero("ux") && zero("uy"));
}

void Table::Keep(const std::vector<size_t>& rows) {
  const auto thin = [&](auto& items) {
    if (items.empty()) return;
    for (size_t k = 0; k < rows.size(); ++k) std::swap(items[k], items[rows[k]]);
    items.resize(rows.size());
  };
  for (TableColumn& column : columns) {
    thin(column.values);
    thin(column.texts);
  }
  thin(lines);
  for (Block& block : blocks)
    block.first_row = std::ranges::lower_bound(rows, block.first_row) - rows.begin();
}

Table ParseTable(const std::string& bytes, const std::string& source, const TableOptions& options) {
  std::istringstream input(bytes);
  return CollectTable({input, source}, options);
}

Table ReadTable(const std::filesystem::path& path, const TableOptions& options) {
  std::ifstream input = OpenFile(path);
  return CollectTable({input, Printable(path.string()), path}, options);
}

}  // namespace matident
