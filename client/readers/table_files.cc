#include "client/readers/table_files.h"

#include <algorithm>
#include <cmath>

#include "client/readers/roles.h"
#include "core/base/error.h"
#include "core/base/text.h"
#include "core/base/units.h"

namespace matident {
namespace {

// In seconds. NaN for a table without times.
std::pair<double, double> SpanOfTable(const Table& table) {
  const auto roles = RecognizedRoles(table);
  if (!roles.contains("time")) return {NAN, NAN};
  const TableColumn& time = *roles.at("time");
  const double size = ParseUnit(time.unit).value_or(Unit{}).size;
  return {size * time.values.front(), size * time.values.back()};
}

// Gives it the columns of `first`, in that order and in those units.
void Conform(const Table& first, Table& table) {
  std::vector<TableColumn> columns;
  const bool alike = first.Names() == table.Names();
  for (const TableColumn& wanted : first.columns) {
    const auto found = alike ? table.columns.begin() + std::ssize(columns)
                             : std::ranges::find(table.columns, wanted.name, &TableColumn::name);
    if (found == table.columns.end())
      RefuseFile(table.source, 0, "it lacks the column {} of {}, so the two are no single record.",
                 Quoted(wanted.name), first.source);
    TableColumn& column = columns.emplace_back(*found);
    if (column.unit == wanted.unit) continue;
    if (!Converts(column.unit, wanted.unit))
      RefuseFile(table.source, 0, "its column {} is in {}, and that of {} in {}. Export both alike.",
                 Quoted(column.name), Quoted(column.unit), first.source, Quoted(wanted.unit));
    column.ConvertTo(wanted.unit);
  }
  table.columns = std::move(columns);
}

}  // namespace

bool Continues(const Table& first, const Table& next) {
  // A machine that changes its file loses little time, against the shorter of the two.
  constexpr double kLongestPause = 0.2;
  const auto [begin, end] = SpanOfTable(first);
  const auto [next_begin, next_end] = SpanOfTable(next);
  return first.Names() == next.Names() && next_begin >= end &&
         next_begin - end < kLongestPause * std::min(end - begin, next_end - next_begin);
}

Table JoinTables(std::vector<Table> tables, bool by_time) {
  if (tables.size() == 1) return std::move(tables[0]);
  std::vector<std::pair<std::pair<double, double>, Table*>> order, sorted;
  for (Table& table : tables) order.emplace_back(SpanOfTable(table), &table);
  if (by_time && std::ranges::none_of(order, [](const auto& entry) {
        return std::isnan(entry.first.first + entry.first.second);
      })) {
    std::ranges::stable_sort(sorted = order, {}, [](const auto& entry) { return entry.first; });
    const auto overlap = [](const auto& a, const auto& b) { return b.first.first < a.first.second; };
    if (std::ranges::adjacent_find(sorted, overlap) == sorted.end()) order = sorted;
  }
  Table whole;
  std::vector<std::string> sources, notes;
  for (const auto& [span, table] : order) {
    if (!sources.empty()) Conform(whole, *table);
    sources.push_back(table->source);
    for (const std::string& note : table->notes) notes.push_back(note);
    for (Table::Block& block : table->blocks) block.source = table->source;
    for (TableColumn& column : table->columns) {
      if (column.fault) column.fault->source = table->source;
    }
    whole.Append(std::move(*table));
  }
  whole.source = Printable(Join(sources, " + "), 300);
  whole.notes = std::move(notes);
  return whole;
}

}  // namespace matident
