#include "core/job/csv.h"

#include <fmt/core.h>

#include <algorithm>

#include "core/base/text.h"

namespace matident {

std::string CsvOf(const Series& table, const v1::DataSource& source, const std::vector<std::string>& files) {
  const bool comma = source.decimal_mark() == v1::DECIMAL_MARK_COMMA;
  const auto text_cell = [](const std::string& text) {
    return text.find_first_of(",;") == std::string::npos ? text : '"' + text + '"';
  };
  std::vector<std::string> cells(files.empty() ? 0 : 1, "file");
  for (size_t c = 0; c < table.names.size(); ++c) {
    const auto chosen = source.columns().find(table.names[c]);
    cells.push_back(text_cell((chosen == source.columns().end() ? table.names[c] : chosen->second) +
                              (table.units[c].empty() ? "" : " [" + table.units[c] + "]")));
  }
  std::string text = Join(cells, comma ? ";" : ",") + "\n";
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
