#include "client/readers/array_table.h"

#include <algorithm>
#include <numeric>
#include <set>

#include "core/base/error.h"
#include "core/base/text.h"

namespace matident {
namespace {

std::string PathOf(const NamedArray& array) {
  return array.group.empty() ? array.name : array.group + "/" + array.name;
}

// A table stored as a matrix has few columns, and a grid has the matrix of its x beside it.
bool IsGrid(const NamedArray& array, const std::vector<NamedArray>& all) {
  constexpr size_t kMostColumns = 64;
  return std::min(array.columns, array.values.size() / array.columns) > kMostColumns ||
         std::ranges::any_of(all, [&](const NamedArray& other) {
           const std::string name = LooseName(Heading(other.name).name);
           return other.columns == array.columns && other.values.size() == array.values.size() &&
                  (name == "x" || name == "xc" || name == "coordinatex");
         });
}

// Each as one column. A matrix is split along its shorter side.
std::vector<NamedArray> AsColumns(std::vector<NamedArray> arrays) {
  std::erase_if(arrays, [](const NamedArray& array) { return array.values.empty(); });
  std::vector<bool> whole;
  for (const NamedArray& array : arrays)
    whole.push_back(array.columns == 1 || array.columns == array.values.size() || IsGrid(array, arrays));
  std::vector<NamedArray> columns;
  for (size_t a = 0; a < arrays.size(); ++a) {
    NamedArray array = std::move(arrays[a]);
    if (IsNamedByItsGroup(array)) {
      const size_t slash = array.group.rfind('/');
      array.name = array.group.substr(slash + 1);
      array.group.resize(slash == std::string::npos ? 0 : slash);
    }
    if (whole[a]) {
      columns.push_back(std::move(array));
      continue;
    }
    const size_t rows = array.values.size() / array.columns;
    const bool upright = rows >= array.columns;
    for (size_t k = 0; k < std::min(rows, array.columns); ++k) {
      NamedArray& column =
          columns.emplace_back(NamedArray{array.group, fmt::format("{} {}", array.name, k + 1),
                                          UnitOfPart(array.unit, k, std::min(rows, array.columns))});
      for (size_t i = 0; i < std::max(rows, array.columns); ++i)
        column.values.push_back(array.values[upright ? k * rows + i : i * rows + k]);
    }
  }
  return columns;
}

using ArraySet = std::vector<NamedArray>;

// Arrays of one length belong together, unless they are of groups that repeat each other's names, as for
// several specimens. Masks come with each group of a DIC file.
std::vector<ArraySet> SetsOf(std::vector<NamedArray> columns) {
  std::map<std::pair<std::string, size_t>, size_t> part_of;
  std::vector<ArraySet> parts, sets;
  for (NamedArray& column : columns) {
    const auto [entry, added] = part_of.emplace(std::pair(column.group, column.values.size()), parts.size());
    (added ? parts.emplace_back() : parts[entry->second]).push_back(std::move(column));
  }
  std::vector<std::set<std::string>> names;
  for (ArraySet& part : parts) {
    const auto suits = [&](size_t s) {
      return sets[s][0].values.size() == part[0].values.size() &&
             std::ranges::none_of(part, [&](const NamedArray& column) {
               return column.name != "mask" && names[s].contains(column.name);
             });
    };
    size_t s = 0;
    while (s < sets.size() && !suits(s)) ++s;
    sets.resize(std::max(sets.size(), s + 1));
    names.resize(sets.size());
    for (NamedArray& column : part) {
      names[s].insert(column.name);
      sets[s].push_back(std::move(column));
    }
  }
  return sets;
}

void KeepGroup(std::vector<NamedArray>& arrays, const std::string& wanted, const std::string& source) {
  std::set<std::string> groups;
  for (const NamedArray& array : arrays) groups.insert(array.group);
  const std::string prefix = Lowercase(wanted.starts_with('/') ? wanted.substr(1) : wanted) + "/";
  std::erase_if(
      arrays, [&](const NamedArray& array) { return !(Lowercase(PathOf(array)) + "/").starts_with(prefix); });
  if (arrays.empty())
    RefuseFile(source, 0, "there is no group {}. {}", Quoted(wanted),
               Suggest(wanted, {groups.begin(), groups.end()}));
}

Table TableOfSet(ArraySet set, const std::string& source, unsigned block) {
  std::map<std::string, int> counts;
  for (const NamedArray& array : set) ++counts[array.name];
  std::vector<Heading> headings;
  for (const NamedArray& array : set) {
    Heading& heading = headings.emplace_back(array.name);
    heading.TakeUnit(array.unit == kDateUnit ? "s" : array.unit);
    if (counts[array.name] > 1) heading.name = PathOf(array);
    heading.aliases.push_back(PathOf(array));
  }
  ReconcileHeadings(headings);
  Table table{.source = source, .blocks = {{block, 0}}, .dialect = RecognizeDialect({}, ',', headings)};
  table.lines.resize(set[0].values.size());
  std::iota(table.lines.begin(), table.lines.end(), 1);
  for (size_t c = 0; c < set.size(); ++c) {
    std::ranges::replace_if(
        set[c].values, [](double value) { return std::abs(value) >= 1e30; }, NAN);
    table.columns.push_back(ColumnUnder(headings[c]));
    table.columns.back().values = std::move(set[c].values);
    if (set[c].unit != kDateUnit) continue;
    constexpr double kSecondsUntil1970 = 24107 * kDay;
    table.columns.back().clock = TableColumn::Clock::kBoth;
    for (double& time : table.columns.back().values) time -= kSecondsUntil1970;
  }
  if (table.dialect.vendor != "Istra4D") return table;
  // Its failed points hold whatever was in memory, and a point keeps its place in the grid from step to step.
  for (size_t row = 0; row < table.lines.size(); ++row) {
    if (!table.Failed(row)) continue;
    for (TableColumn& column : table.columns) {
      if (!column.name.ends_with("mask")) column.values[row] = NAN;
    }
  }
  table.columns.push_back({"id", "", {table.lines.begin(), table.lines.end()}});
  return table;
}

}  // namespace

Table TableOfArrays(Contents contents, const std::string& source, const TableOptions& options) {
  if (!options.sheet.empty()) KeepGroup(contents.arrays, options.sheet, source);
  std::vector<ArraySet> sets = SetsOf(AsColumns(std::move(contents.arrays)));
  if (sets.empty()) RefuseFile(source, 0, "the file has no array of numbers. Export it again.");
  if (options.block > sets.size())
    RefuseFile(source, 0, "there is no block {}, since the file has {}. Correct 'block'.", options.block,
               sets.size());
  const auto values = [](const ArraySet& set) { return set.size() * set[0].values.size(); };
  const size_t chosen =
      options.block > 0 ? options.block - 1 : std::ranges::max_element(sets, {}, values) - sets.begin();
  constexpr size_t kMostNotes = 20;
  std::vector<std::string> notes;
  for (size_t s = 0; s < sets.size() && options.block == 0 && notes.size() < kMostNotes; ++s) {
    if (s == chosen) continue;
    std::vector<std::string> names;
    for (const NamedArray& array : sets[s]) names.push_back(PathOf(array));
    notes.push_back(fmt::format("{} row(s) of {} are left out. 'block: {}' takes them instead.",
                                sets[s][0].values.size(), Printable(Join(names), 100), s + 1));
  }
  if (!contents.skipped.empty())
    notes.push_back(fmt::format("These are no plain arrays of numbers, and are left out: {}.",
                                Printable(Join(contents.skipped), 300)));
  Table table = TableOfSet(std::move(sets[chosen]), source, static_cast<unsigned>(chosen + 1));
  table.notes = std::move(notes);
  return table;
}

}  // namespace matident
