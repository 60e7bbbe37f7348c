#include "core/job/output/csv.h"

#include <fmt/core.h>

#include <algorithm>

#include "core/base/csv_cell.h"
#include "core/base/text.h"

namespace matident {

namespace {

// Row numbers are not written. Columns that are named by their position go there.
Series AsWritten(Series table) {
  if (table.units[0] == kRowUnit) {
    table.names.erase(table.names.begin());
    table.units.erase(table.units.begin());
    table.columns.erase(table.columns.begin());
  }
  for (size_t c = 0; c < table.names.size(); ++c) {
    const double position = ParseNumber(table.names[c]).value_or(0);
    if (position < 1 || position > static_cast<double>(table.names.size())) continue;
    const auto place = static_cast<size_t>(position) - 1;
    if (place != c && ParseNumber(table.names[place]) != position) {
      std::swap(table.names[c], table.names[place]);
      std::swap(table.units[c], table.units[place]);
      std::swap(table.columns[c], table.columns[place]);
    }
  }
  return table;
}

}  // namespace

std::string CsvOf(const Series& series, const v1::DataSource& source, const std::vector<std::string>& files) {
  const Series table = AsWritten(series);
  const bool comma = source.decimal_mark() == v1::DECIMAL_MARK_COMMA;
  // A simulated file must keep the names that the job looks for.
  const bool simulated = source.kind_case() != v1::DataSource::KIND_NOT_SET;
  const auto text_cell = [&](const std::string& text) { return CsvCell(simulated ? text : InertText(text)); };
  std::vector<std::string> cells(files.empty() ? 0 : 1, "file");
  for (size_t c = 0; c < table.names.size(); ++c) {
    const auto chosen = source.columns().find(table.names[c]);
    cells.push_back(text_cell((chosen == source.columns().end() ? table.names[c] : chosen->second) +
                              (table.units[c].empty() ? "" : " [" + table.units[c] + "]")));
  }
  const bool headless =
      std::ranges::all_of(cells, [](const std::string& cell) { return ParseNumber(cell).has_value(); });
  std::string text = headless ? "" : Join(cells, comma ? ";" : ",") + "\n";
  for (size_t row = 0; row < table.columns[0].size(); ++row) {
    cells.assign(files.empty() ? 0 : 1, files.empty() ? "" : text_cell(files[row]));
    for (const std::vector<double>& column : table.columns) {
      std::string& cell =
          cells.emplace_back(std::isnan(column[row]) ? "" : fmt::format("{:.15g}", column[row]));
      if (comma) std::replace(cell.begin(), cell.end(), '.', ',');
    }
    text += Join(cells, comma ? ";" : ",") + "\n";
  }
  return text;
}

}  // namespace matident
