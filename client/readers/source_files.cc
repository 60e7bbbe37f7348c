#include "client/readers/source_files.h"

#include <algorithm>
#include <numeric>

#include "client/readers/files.h"
#include "client/readers/roles.h"
#include "client/readers/table_files.h"
#include "core/base/error.h"
#include "core/base/text.h"
#include "core/formula/formula.h"

namespace matident {
namespace {

// As LabVIEW writes waveforms: each column begins with its first time and its step.
void TakeClockFromFirstRows(Table& table, const std::string& key) {
  std::optional<std::array<double, 2>> clock;
  for (const TableColumn& column : table.columns) {
    if (column.fault || column.values.size() < 3 || std::isnan(column.values[0] + column.values[1])) continue;
    const std::array own = {column.values[0], column.values[1]};
    if (!(own[1] > 0) || own != clock.value_or(own))
      RefuseKey(key,
                "the column {} of {} begins with {:g} and {:g}, which are not the time and the step that all "
                "must share.",
                Quoted(column.name), table.source, own[0], own[1]);
    clock = own;
  }
  if (!clock) RefuseKey(key, "no column of {} begins with two numbers and goes on.", table.source);
  std::vector<size_t> rows(table.lines.size() - 2);
  std::iota(rows.begin(), rows.end(), 2);
  table.Keep(rows);
  TableColumn time{"time", "s"};
  for (size_t row = 0; row < rows.size(); ++row)
    time.values.push_back((*clock)[0] + (*clock)[1] * static_cast<double>(row));
  table.columns.push_back(std::move(time));
}

}  // namespace

SourceFiles::SourceFiles(v1::DataSource source, std::string key, std::filesystem::path folder,
                         UnitSystem units, ReadingNotes notes)
    : source_(std::move(source)),
      key_(std::move(key)),
      folder_(std::move(folder)),
      units_(std::move(units)),
      notes_(std::move(notes)) {}

std::filesystem::path SourceFiles::Resolve(const std::string& path) const {
  return ResolvePath(folder_, path);
}

TableOptions SourceFiles::options() const {
  const v1::DecimalMark mark = source_.decimal_mark();
  return {mark == v1::DECIMAL_MARK_COMMA   ? ','
          : mark == v1::DECIMAL_MARK_POINT ? '.'
                                           : '\0',
          static_cast<DateOrder>(source_.date_order()), source_.encoding(), source_.sheet(), source_.block()};
}

Table SourceFiles::Read(const std::filesystem::path& path, bool times) const {
  TableOptions chosen = options();
  if (times) chosen = {chosen.decimal_mark, chosen.date_order, chosen.encoding};
  Table table = ReadTable(path, chosen);
  if (!times && source_.waveform()) TakeClockFromFirstRows(table, key_ + ".waveform");
  times ? SetUnits(table, true) : Prepare(table, false);
  for (const std::string& note : table.notes) NoteLeftOut(table, note);
  return table;
}

Table SourceFiles::ReadRecord() const {
  std::vector<std::filesystem::path> paths = MatchFiles(Resolve(source_.table()));
  if (paths.empty()) paths = {Resolve(source_.table())};
  for (const std::string& path : source_.append()) paths.push_back(Resolve(path));
  std::vector<Table> tables;
  for (const std::filesystem::path& path : paths) tables.push_back(Read(path));
  return JoinTables(std::move(tables), source_.append().empty());
}

void SourceFiles::Prepare(Table& table, bool lenient) const {
  SetUnits(table, lenient || !source_.compute().empty());
  if (source_.compute().empty()) return;
  // In an order that does not vary.
  const std::map<std::string, std::string> formulas(source_.compute().begin(), source_.compute().end());
  std::vector<std::string> open;
  for (const auto& [name, formula] : formulas) Compute(table, name, open);
  SetUnits(table, lenient);
}

// `open` has the columns that wait for this one.
void SourceFiles::Compute(Table& table, const std::string& name, std::vector<std::string>& open) const {
  const std::string key = key_ + ".compute." + name;
  if (const auto same = std::ranges::find(table.columns, name, &TableColumn::name);
      same != table.columns.end()) {
    if (same->computed) return;
    RefuseKey(key, "{} has a column of this name. Choose another.", table.source);
  }
  if (std::ranges::count(open, name) > 0) RefuseKey(key, "the formula needs its own result.");
  open.push_back(name);
  const Formula formula(source_.compute().at(name), key);
  std::vector<std::vector<double>> operands;
  for (const std::string& variable : formula.variables()) {
    if (source_.compute().contains(variable)) Compute(table, variable, open);
    const TableColumn& column = Named(table, variable, key);
    std::vector<double>& values = operands.emplace_back(table.Numbers(column));
    // Signals, pixels and temperatures are no part of the job's system, and stay as they are written.
    const Dimension dimension = ParseUnit(column.unit).value_or(Unit{}).dimension;
    if (IsElectrical(column.unit) || IsPixelUnit(column.unit) || dimension.temperature != 0) continue;
    const double factor =
        units_.Factor(column.unit, dimension, table.source + ": the column " + Quoted(column.name));
    for (double& value : values) value *= factor;
  }
  open.pop_back();
  TableColumn result{.name = name, .computed = true};
  std::vector<double> arguments(operands.size());
  for (size_t row = 0; row < table.lines.size(); ++row) {
    for (size_t k = 0; k < operands.size(); ++k) arguments[k] = operands[k][row];
    const double value = formula(arguments);
    result.values.push_back(std::abs(value) < 1e30 ? value : NAN);
  }
  table.columns.push_back(std::move(result));
}

void SourceFiles::SetUnits(Table& table, bool lenient) const {
  for (const auto& [name, unit] : source_.units()) {
    const bool role =
        name == "time" || (source_.has_frames() && FindName({"x", "y", "z", "ux", "uy", "uz"}, name));
    const TableColumn* column = role ? Role(table, Lowercase(name), false) : table.Find({name});
    if (column == nullptr && (lenient || (name == "time" && source_.has_times()))) continue;
    if (column == nullptr) column = &Named(table, name, key_ + ".units." + name);
    if (column->clock == TableColumn::Clock::kNone) table.columns[column - table.columns.data()].unit = unit;
  }
}

const TableColumn* SourceFiles::Role(const Table& table, const std::string& role, bool required) const {
  if (const auto chosen = source_.columns().find(role); chosen != source_.columns().end())
    return &Named(table, chosen->second, key_ + ".columns." + role);
  const TableColumn* column = FindRole(table, role);
  if (column == nullptr && required) {
    RefuseKey(
        key_,
        "{} has no column that is known as {}. Name it with 'columns: {{{}: NAME}}'{}. The file has: {}",
        table.source, role, role, role == "time" ? ", or give the 'rate'" : "",
        Printable(Join(table.Names()), 400));
  }
  return column;
}

const TableColumn& SourceFiles::Named(const Table& table, const std::string& name,
                                      const std::string& key) const {
  if (const TableColumn* column = table.Find({name})) return *column;
  RefuseKey(key, "{} has no column {}. {}", table.source, Quoted(name), Suggest(name, table.Names()));
}

SourceFiles SourceFiles::Telling(ReadingNotes notes) const {
  return {source_, key_, folder_, units_, std::move(notes)};
}

void SourceFiles::NoteReading(const Table& table, const std::vector<std::string>& columns) const {
  if (const std::string dialect = table.dialect.Describe(table.Names()); notes_.dialect && !dialect.empty())
    notes_.dialect(table.source + ": " + dialect);
  std::vector<std::string> units;
  for (const std::string& name : columns) {
    const TableColumn* column = table.Find({name});
    if (column == nullptr) continue;
    units.push_back(Quoted(name) +
                    (column->unit.empty() ? " has no unit, and is in the job's" : " is in " + column->unit));
  }
  if (!units.empty()) NoteRead(fmt::format("{}: {}.", table.source, Join(units, "; ")));
}

void SourceFiles::NoteRead(const std::string& message) const {
  if (notes_.read) notes_.read(message);
}

void SourceFiles::NoteLeftOut(const Table& table, const std::string& message) const {
  if (notes_.left_out) notes_.left_out(table.source + ": " + message);
}

}  // namespace matident
