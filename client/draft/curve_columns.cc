#include "client/draft/curve_columns.h"

#include <algorithm>

#include "core/base/text.h"
#include "core/base/units.h"

namespace matident {
namespace {

constexpr std::string_view kTrueWords = "true wahr vrai cauchy hencky log";
constexpr std::string_view kOtherMeasures = "green lagrang almansi pk2 2pk second kirchhoff mises equivalent";
constexpr std::string_view kNotTheResponse =
    "command cmd setpoint target soll transver lateral quer width thickness radial plastic elastic rate "
    "modul";

// The lower, the better it suits. Nominal values are what the machine has measured.
int RankOfColumn(const TableColumn& column) {
  if (NameHolds(column, kNotTheResponse)) return 3;
  if (NameHolds(column, kOtherMeasures)) return 2;
  return NameHolds(column, kTrueWords) ? 1 : 0;
}

template <typename Test>
const TableColumn* BestColumn(const Table& table, const Test& suits) {
  const TableColumn* best = nullptr;
  for (const TableColumn& column : table.columns) {
    if (suits(column) && (best == nullptr || RankOfColumn(column) < RankOfColumn(*best))) best = &column;
  }
  return best;
}

}  // namespace

bool NameHolds(const TableColumn& column, std::string_view words) {
  const std::string name = Lowercase(column.name);
  return std::ranges::any_of(Split(words, ' '),
                             [&](std::string_view word) { return name.find(word) != name.npos; });
}

const TableColumn* StressColumn(const Table& table) {
  const auto by_name = [](const TableColumn& column) {
    return NameHolds(column, "stress spannung contrainte");
  };
  const auto by_unit = [](const TableColumn& column) {
    return ParseUnit(column.unit).value_or(Unit{}).dimension == kStress;
  };
  const TableColumn* named = BestColumn(table, by_name);
  return named != nullptr ? named : BestColumn(table, by_unit);
}

const TableColumn* StrainColumn(const Table& table) {
  return BestColumn(table, [](const TableColumn& column) {
    return NameHolds(column, "stretch strain dehnung stauchung déformation");
  });
}

const char* KeyOfStress(const TableColumn& column) {
  return NameHolds(column, kTrueWords) ? "true_stress" : "nominal_stress";
}

const char* KeyOfStrain(const TableColumn& column) {
  if (NameHolds(column, kTrueWords)) return "true_strain";
  return NameHolds(column, "stretch") ? "stretch" : "strain";
}

std::string DoubtOfKind(const TableColumn& column) {
  if (NameHolds(column, kNotTheResponse))
    return "CHECK: this must be the whole measured response, along the load";
  return NameHolds(column, kOtherMeasures) ? "CHECK: it must be nominal or true. 'compute' converts it" : "";
}

}  // namespace matident
