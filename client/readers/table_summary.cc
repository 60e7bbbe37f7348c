#include "client/readers/table_summary.h"

#include <fmt/core.h>

#include <algorithm>

namespace matident {

TableSummary::TableSummary(const Table& table) : rows(table.lines.size()) {
  std::vector<bool> invalid(rows);
  for (const TableColumn& source : table.columns) {
    Column& column = columns.emplace_back(Column{source.name, source.unit});
    for (const double value : source.values) {
      column.min = std::fmin(column.min, value);
      column.max = std::fmax(column.max, value);
      column.missing += std::isnan(value) ? 1 : 0;
    }
    if (column.missing == rows) continue;
    for (size_t row = 0; row < rows; ++row) invalid[row] = invalid[row] || std::isnan(source.values[row]);
    if (source.fault)
      faults.push_back(fmt::format("{}:{}: {}", table.source, source.fault->line, source.fault->message));
  }
  invalid_rows = std::count(invalid.begin(), invalid.end(), true);
}

}  // namespace matident
