#include "client/readers/table_summary.h"

#include <fmt/core.h>

#include <algorithm>

#include "client/readers/files.h"
#include "client/readers/roles.h"
#include "client/readers/table_scan.h"
#include "core/base/text.h"

namespace matident {

void TableSummary::Add(const Table& piece) {
  if (columns.empty()) {
    vendor = piece.dialect.vendor;
    dialect = piece.dialect.Describe(piece.Names());
    for (const TableColumn& column : piece.columns) columns.push_back({column.name, column.unit});
    for (const auto& [role, column] : RecognizedRoles(piece))
      columns[column - piece.columns.data()].role = role;
  }
  const size_t count = piece.lines.size();
  rows += count;
  blocks += piece.blocks.size();
  std::vector<char> invalid(count);
  for (size_t row = 0; row < count; ++row) invalid[row] = piece.Failed(row) ? 1 : 0;
  for (size_t c = 0; c < columns.size(); ++c) {
    const TableColumn& source = piece.columns[c];
    Column& column = columns[c];
    double least = HUGE_VAL, most = -HUGE_VAL;
    size_t missing = 0;
    for (const double value : source.values) {
      least = value < least ? value : least;
      most = value > most ? value : most;
      missing += std::isnan(value) ? 1 : 0;
    }
    column.missing += missing;
    if (source.fault && column.fault.empty())
      column.fault = fmt::format("{}:{}: {}", piece.source, source.fault->line, source.fault->message);
    if (missing < count) {
      column.min = std::fmin(column.min, least);
      column.max = std::fmax(column.max, most);
    }
    // A column of comments may hold a number here and there.
    if (missing == 0 || std::isnan(column.min) || (2 * missing > count && !source.texts.empty())) continue;
    for (size_t row = 0; row < count; ++row)
      invalid[row] = std::isnan(source.values[row]) ? '\1' : invalid[row];
  }
  invalid_rows += std::ranges::count(invalid, 1);
}

std::vector<std::string> TableSummary::Faults() const {
  std::vector<std::string> faults;
  for (const Column& column : columns) {
    if (!column.fault.empty() && !std::isnan(column.min)) faults.push_back(column.fault);
  }
  return faults;
}

TableSummary SummarizeTable(const std::filesystem::path& path, const TableOptions& options) {
  std::ifstream input = OpenFile(path);
  std::vector<TableSummary> summaries;
  const TableScan scan =
      ScanTable({input, Printable(path.string()), path}, options, [&](size_t header, const Table& piece) {
        summaries.resize(std::max(summaries.size(), header + 1));
        summaries[header].Add(piece);
      });
  summaries[scan.header].notes = scan.notes;
  return summaries[scan.header];
}

}  // namespace matident
