#include "client/readers/roles.h"

#include <algorithm>

#include "core/base/error.h"
#include "core/base/text.h"
#include "core/base/units.h"

namespace matident {
namespace {

// A name of an earlier list goes before those of a later one.
std::vector<std::string> UsualNames(const std::string& role) {
  if (role == "time")
    return {
        "time|t|test time|elapsed time|total time|running time|relative time|run time|zeit|prüfzeit|laufzeit|"
        "temps|tiempo|tempo|tijd|tid|aika|czas|čas|idő|время|時間|时间|시간",
        "timestamp|time 0|time 0 0|date time|time of day|uhrzeit|zeitstempel|clock"};
  if (role == "file") return {"file|filename|image|frame|name|datei|bild", "filename 0|filename 0 0|image 0"};
  if (role == "frame") return {"index|stage|step|count"};
  if (role == "id") return {"id|point id|subset id|node"};
  if (role == "force")
    return {"force|load|kraft|standardkraft|fuerza|síla|siła|сила|試験力|荷重|载荷", "f|fz",
            "x force|force x|axial force|axial load"};
  if (role == "travel")
    return {"travel|displacement|extension|stroke|weg|standardweg|disp|ｽﾄﾛｰｸ|位移", "position|crosshead",
            "x displacement|axial displacement"};
  const char axis = role.back();
  if (role.size() == 1)
    return {fmt::format(
        "{0}|{0}0|{0} coordinate|coordinate {0}|{0} coord|coord {0}|{0} position|position {0}|{0} koordinate|"
        "{0} ref|ref {0}|{0} reference|reference {0}|{0} initial",
        axis)};
  return {fmt::format(
      "u{0}|{1}|d{0}|{0} displacement|displacement {0}|{0} disp|disp {0}|verschiebung {0}|{0} verschiebung",
      axis, "uvw"[axis - 'x'])};
}

template <typename Test>
const TableColumn* OnlyColumn(const Table& table, const Test& test) {
  return std::ranges::count_if(table.columns, test) == 1 ? &*std::ranges::find_if(table.columns, test)
                                                         : nullptr;
}

// Among the columns with these names, a count of seconds goes before a clock, and any other name before T,
// which is a temperature as a rule.
const TableColumn* PlainestClock(const Table& table, const std::vector<std::string>& names) {
  const auto is_named = [&](const TableColumn& column) {
    return std::ranges::count(names, LooseName(column.name), LooseName) > 0;
  };
  const TableColumn* counted = OnlyColumn(table, [&](const TableColumn& column) {
    const std::optional<Unit> unit = ParseUnit(column.unit);
    return column.clock == TableColumn::Clock::kNone && unit && unit->dimension == kTime && is_named(column);
  });
  if (counted != nullptr) return counted;
  return OnlyColumn(table, [&](const TableColumn& column) { return is_named(column) && column.name != "T"; });
}

}  // namespace

const TableColumn* FindRole(const Table& table, const std::string& role) {
  if (const auto known = table.dialect.roles.find(role); known != table.dialect.roles.end())
    return &table.columns[known->second];
  // The vendor's other columns of that name are in other coordinates.
  if (role.ends_with('z') && table.dialect.roles.contains("x")) return nullptr;
  for (const std::string& list : UsualNames(role)) {
    const std::vector<std::string_view> parts = Split(list, '|');
    // The first stands twice, so that no single name counts as the user's own choice.
    std::vector<std::string> names(parts.begin(), parts.end());
    names.push_back(names[0]);
    const TableColumn* clock = role == "time" ? PlainestClock(table, names) : nullptr;
    const TableColumn* column = clock != nullptr ? clock : table.Find(names);
    if (column != nullptr && ParseUnit(column->unit).value_or(Unit{}).dimension != kTemperature)
      return column;
  }
  if (role != "time" && role != "force" && role != "travel") return nullptr;
  return OnlyColumn(table, [&](const TableColumn& column) {
    return column.clock != TableColumn::Clock::kDate &&
           ParseUnit(column.unit).value_or(Unit{}).dimension == (role == "time"    ? kTime
                                                                 : role == "force" ? kForce
                                                                                   : kLength);
  });
}

std::map<std::string, const TableColumn*> RecognizedRoles(const Table& table) {
  std::map<std::string, const TableColumn*> roles;
  const auto look_for = [&](std::string_view list) {
    for (const std::string_view role : Split(list, ' ')) {
      try {
        if (const TableColumn* column = FindRole(table, std::string(role))) roles.emplace(role, column);
      } catch (const InputError&) {
        continue;  // A job that needs it is told of the doubt.
      }
    }
  };
  look_for("x y z ux uy uz id");
  if (roles.contains("x") && roles.contains("y") && (roles.contains("uy") || roles.contains("id")))
    return roles;
  roles.clear();
  look_for("time file force travel");
  return roles;
}

}  // namespace matident
