#include "client/readers/table_scan.h"

#include <algorithm>
#include <sstream>

#include "client/readers/array_table.h"
#include "client/readers/file_kind.h"
#include "client/readers/tdms_file.h"
#include "client/readers/text_scan.h"
#include "client/readers/unpacking.h"
#include "core/base/error.h"
#include "core/base/text.h"

namespace matident {
namespace {

// Vic-2D writes its "metric" columns without a calibration too, and they are then the pixels about another
// origin.
void SettleVicScale(Table& table) {
  if (table.dialect.vendor != "Vic-2D") return;
  const std::map<std::string, size_t> roles = table.dialect.roles;
  const TableColumn *pixels = table.Find({"x"}), &lengths = table.columns[roles.at("x")];
  if (pixels == nullptr || pixels == &lengths) return;
  std::optional<size_t> first;
  bool spans = false;
  for (size_t row = 0; row < table.lines.size(); ++row) {
    if (table.Failed(row)) continue;
    if (!first) first = row;
    const double step = pixels->values[row] - pixels->values[*first];
    if (!(std::abs(lengths.values[row] - lengths.values[*first] - step) < 1e-2)) return;
    spans = spans || step != 0;
  }
  if (!spans) return;
  for (const auto& [role, name] : {std::pair{"x", "x"}, {"y", "y"}, {"ux", "u"}, {"uy", "v"}}) {
    const TableColumn* column = table.Find({name});
    if (column == nullptr) continue;
    table.columns[roles.at(role)].unit = "px";
    table.dialect.roles[role] = column - table.columns.data();
  }
  table.dialect.assumed_unit = "px";
}

TableScan ScanSheet(std::vector<Sheet> sheets, const std::string& source, const TableOptions& options,
                    const TakePiece& take) {
  std::vector<std::string> names, others;
  for (const Sheet& sheet : sheets) names.push_back(sheet.name);
  const std::optional<size_t> named = FindName(names, options.sheet);
  if (!options.sheet.empty() && !named)
    RefuseFile(source, 0, "there is no sheet {}. {}", Quoted(options.sheet), Suggest(options.sheet, names));
  Sheet& chosen =
      named ? sheets[*named]
            : *std::ranges::max_element(sheets, {}, [](const Sheet& sheet) { return sheet.text.size(); });
  for (const Sheet& sheet : sheets) {
    if (&sheet != &chosen && !sheet.text.empty()) others.push_back(Quoted(sheet.name));
  }
  const bool uncomputed = chosen.text.find(kUncomputedCell) != std::string::npos;
  std::istringstream text(std::move(chosen.text += '\n'));
  // Its text is Unicode, whatever the job says of other files.
  TableOptions own = options;
  own.encoding.clear();
  constexpr const char* kUncomputed =
      "Its formulas were never computed. Open the workbook in a spreadsheet, and save it.";
  TableScan scan;
  try {
    scan = ScanText(text, {}, source, own, [&](size_t header, Table piece) {
      for (size_t c = 0; c < std::min(piece.columns.size(), chosen.shown_units.size()); ++c) {
        if (piece.columns[c].unit.empty()) piece.columns[c].unit = chosen.shown_units[c];
      }
      take(header, std::move(piece));
    });
  } catch (const InputError& error) {
    throw InputError(uncomputed ? fmt::format("{} {}", error.what(), kUncomputed) : error.what());
  }
  if (uncomputed) scan.notes.emplace_back(kUncomputed);
  if (!named && !others.empty())
    scan.notes.push_back(fmt::format("The sheet {} is read, and not {}. 'sheet' chooses another.",
                                     Quoted(chosen.name), Join(others)));
  return scan;
}

}  // namespace

TableScan ScanTable(const TableInput& input, const TableOptions& options, const TakePiece& take) {
  const TakePiece settle = [&](size_t header, Table piece) {
    SettleVicScale(piece);
    take(header, std::move(piece));
  };
  // A pipe cannot go back, so the readers get its head apart.
  std::string head(kHeadBytes, '\0');
  head.resize(input.stream.read(head.data(), std::ssize(head)).gcount());
  const FileKind kind = KindOfFile(head, input.source);
  if (kind == FileKind::kText) {
    if (!options.sheet.empty()) RefuseFile(input.source, 0, "this is no workbook. Remove 'sheet'.");
    return ScanText(input.stream, std::move(head), input.source, options, settle);
  }
  const SeekableFile file(input, head);
  Contents contents =
      kind == FileKind::kTdms ? ReadTdms(file.path(), input.source) : Unpack(kind, file.path(), input.source);
  if (!contents.sheets.empty()) return ScanSheet(std::move(contents.sheets), input.source, options, settle);
  Table table = TableOfArrays(std::move(contents), input.source, options);
  TableScan scan{.notes = table.notes};
  settle(0, std::move(table));
  return scan;
}

}  // namespace matident
