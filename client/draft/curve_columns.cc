#include "client/draft/curve_columns.h"

#include <fmt/core.h>

#include <algorithm>
#include <climits>

#include "client/draft/curve_shape.h"
#include "client/readers/roles.h"
#include "core/base/frequency_unit.h"
#include "core/base/text.h"
#include "core/base/units.h"

namespace matident {
namespace {

constexpr std::string_view kTrueWords = "true wahr vrai cauchy hencky log";
constexpr std::string_view kOtherMeasures =
    "green lagrang almansi pk2 2pk 2nd second kirchhoff mises equivalent";
constexpr std::string_view kNotTheResponse =
    "command cmd setpoint target soll transver lateral quer width thickness radial plastic elastic rate "
    "modul size";

bool NameHolds(const TableColumn& column, std::string_view words) { return TextHolds(column.name, words); }

// Nothing if it has no unit, or one that is not known.
std::optional<Dimension> DimensionOf(const TableColumn& column) {
  const std::optional<Unit> unit = column.unit.empty() ? std::nullopt : ParseUnit(column.unit);
  return unit ? std::optional(unit->dimension) : std::nullopt;
}

template <typename Test>
const TableColumn* FirstColumn(const Table& table, const Test& suits) {
  const auto found = std::ranges::find_if(table.columns, suits);
  return found == table.columns.end() ? nullptr : &*found;
}

struct Role {
  Dimension dimension;
  std::string_view words;
};

Role RoleNamed(const std::string& role) {
  if (role == "strain") return {kDimensionless, "stretch strain dehnung stauchung déformation elongation"};
  if (role == "stress") return {kStress, "stress spannung contrainte"};
  if (role == "force") return {kForce, "force load kraft"};
  return {kLength, "travel displacement extension elongation stroke weg crosshead traverse position"};
}

// The lower, the better it suits. Nominal values are what the machine has measured.
std::optional<int> RankOf(const TableColumn& column, const std::string& name, const TableColumn* usual) {
  const Role role = RoleNamed(name);
  const std::optional<Dimension> dimension = DimensionOf(column);
  // Only its unit tells an extensometer's strain from its extension.
  const bool is_gauge = name == "strain" && dimension && NameHolds(column, "extensom");
  const bool named = NameHolds(column, role.words) || &column == usual || is_gauge;
  // A per cent may be anything.
  const bool by_unit = dimension == role.dimension && role.dimension != kDimensionless;
  const bool other_unit = dimension && dimension != role.dimension && !IsElectrical(column.unit);
  if (other_unit || !(named || by_unit) || !column.texts.empty()) return std::nullopt;
  if (NameHolds(column, kNotTheResponse)) return 5;
  if (NameHolds(column, kOtherMeasures)) return 4;
  if (!named || (name == "strain" && IsOfCrosshead(column))) return 3;
  if (&column == usual) return 0;
  return NameHolds(column, kTrueWords) ? 2 : 1;
}

// Whether the names are the same, but that `a` has one part where `b` has the other.
bool DifferBy(const TableColumn& a, std::string_view of_a, const TableColumn& b, std::string_view of_b) {
  const std::string name = LooseName(a.name), twin = LooseName(b.name);
  for (size_t at = name.find(of_a); at != std::string::npos; at = name.find(of_a, at + 1)) {
    if (std::string(name).replace(at, of_a.size(), of_b) == twin) return true;
  }
  return false;
}

// Its strain hardly changes from the first row on.
bool BeginsStrained(const Table& table) {
  constexpr double kMostChange = 0.1;
  const std::vector<double>& strains = BestColumns(table, "strain")[0]->values;
  return !strains.empty() && std::abs(SignedChange(strains)) < kMostChange * std::abs(strains[0]);
}

// As in "E'", "G_loss" or "J(t)".
bool BeginsWithSymbol(const TableColumn& column, std::string_view symbols) {
  const std::string padded = column.name + "  ";
  return symbols.find(padded[0]) != symbols.npos && std::isalpha(static_cast<unsigned char>(padded[1])) == 0;
}

bool HasPrimes(const TableColumn& column, int count) {
  const auto holds = [&](std::string_view mark) { return column.name.find(mark) != std::string::npos; };
  const bool two = holds("''") || holds("\"") || holds("″");
  return BeginsWithSymbol(column, "EG") && (count == 2 ? two : !two && (holds("'") || holds("′")));
}

}  // namespace

bool TextHolds(const std::string& text, std::string_view words) {
  const std::string lower = Lowercase(text);
  return std::ranges::any_of(Split(words, ' '),
                             [&](std::string_view word) { return lower.find(word) != lower.npos; });
}

const TableColumn* UsualColumn(const Table& table, const std::string& role) {
  const auto roles = RecognizedRoles(table);
  return roles.contains(role) ? roles.at(role) : nullptr;
}

const TableColumn* FrequencyColumn(const Table& table) {
  return FirstColumn(table, [](const TableColumn& column) {
    const bool named = NameHolds(column, "freq fréq omega ω") || column.name == "f";
    const bool is_rate = DimensionOf(column).value_or(kDimensionless).time == -1;
    return column.unit.ends_with("Hz") || (named && (is_rate || column.unit.empty()));
  });
}

const TableColumn* TemperatureColumnOf(const Table& table) {
  return FirstColumn(table, [](const TableColumn& column) { return DimensionOf(column) == kTemperature; });
}

std::optional<std::array<const TableColumn*, 2>> AlongTwoAxes(const Table& table, const TableColumn& column,
                                                              bool numbered) {
  std::vector<std::array<std::string_view, 2>> axes = {{"x", "y"}, {"längs", "quer"}};
  for (const std::string_view along : {"longitudinal", "axial"}) {
    for (const std::string_view across : {"transverse", "circumferential", "hoop"})
      axes.push_back({along, across});
  }
  if (numbered) axes.insert(axes.end(), {{"1", "2"}, {"11", "22"}});
  for (const TableColumn& other : table.columns) {
    for (const auto& [first, second] : axes) {
      if (DifferBy(column, first, other, second)) return std::array{&column, &other};
      if (DifferBy(other, first, column, second)) return std::array{&other, &column};
    }
  }
  return std::nullopt;
}

std::vector<const TableColumn*> BestColumns(const Table& table, const std::string& role) {
  const TableColumn* usual = UsualColumn(table, role);
  std::vector<const TableColumn*> best;
  int least = INT_MAX;
  for (const TableColumn& column : table.columns) {
    const std::optional<int> rank = RankOf(column, role, usual);
    if (!rank || *rank > least) continue;
    if (*rank < least) best.clear();
    least = *rank;
    best.push_back(&column);
  }
  // An axis that stands still is no rival.
  const auto is_still = [](const TableColumn* column) { return SignedChange(column->values) == 0; };
  if (!std::ranges::all_of(best, is_still)) std::erase_if(best, is_still);
  return best;
}

std::vector<const TableColumn*> ColumnsFor(const Table& table, const std::string& role,
                                           const NamedColumns& named) {
  if (!named.contains(role)) return BestColumns(table, role);
  const TableColumn* column = table.Find({named.at(role)});
  return column == nullptr ? std::vector<const TableColumn*>() : std::vector{column};
}

std::vector<std::pair<std::string, const TableColumn*>> ModulusColumns(const Table& table, bool dynamic) {
  std::vector<std::pair<std::string, const TableColumn*>> found;
  const auto add = [&](const char* key, const Dimension& dimension, const auto& is_named) {
    const TableColumn* column = FirstColumn(table, [&](const TableColumn& one) {
      return DimensionOf(one).value_or(dimension) == dimension && is_named(one);
    });
    if (column != nullptr) found.emplace_back(key, column);
  };
  if (dynamic) {
    add("storage_modulus", kStress,
        [](const TableColumn& one) { return NameHolds(one, "stor speicher stockage") || HasPrimes(one, 1); });
    add("loss_modulus", kStress, [](const TableColumn& one) {
      return (NameHolds(one, "loss verlust perte") && !NameHolds(one, "fact fakt tan")) || HasPrimes(one, 2);
    });
    if (found.size() == 1)
      add("tan_delta", kDimensionless,
          [](const TableColumn& one) { return TextHolds(LooseName(one.name), "tand tanδ lossfactor"); });
    return found;
  }
  // Where the stress and the strain are there too, they say more, unless they lack the loading.
  const bool has_strain = !BestColumns(table, "strain").empty();
  add("relaxation_modulus", kStress, [&](const TableColumn& one) {
    if (has_strain) return NameHolds(one, "relax") && NameHolds(one, "modul") && BeginsStrained(table);
    return NameHolds(one, "modul") || (BeginsWithSymbol(one, "EG") && !one.unit.empty());
  });
  if (found.empty() && !has_strain)
    add("creep_compliance", kDimensionless / kStress,
        [](const TableColumn& one) { return NameHolds(one, "compliance nachgiebig"); });
  return found;
}

bool IsOfRheometer(const Table& table) {
  return std::ranges::any_of(table.columns, [](const TableColumn& column) {
    return NameHolds(column, "shear schub scherd torque drehmoment");
  });
}

bool IsShearModulus(const TableColumn& column) { return BeginsWithSymbol(column, "GJ"); }
bool IsTensileModulus(const TableColumn& column) { return BeginsWithSymbol(column, "ED"); }

bool IsOfCrosshead(const TableColumn& column) {
  return NameHolds(column, "crosshead stroke traverse (displacement) (extension) (position)");
}

bool TellsCyclesFromRadians(const TableColumn& column) { return RadiansPerSecondOf(column.unit).has_value(); }

const char* KeyOfStress(const TableColumn& column) {
  return NameHolds(column, kTrueWords) ? "true_stress" : "nominal_stress";
}

const char* KeyOfStrain(const TableColumn& column) {
  if (NameHolds(column, kTrueWords)) return "true_strain";
  return NameHolds(column, "stretch") ? "stretch" : "strain";
}

std::string DoubtOfKind(const TableColumn& column) {
  if (NameHolds(column, kNotTheResponse)) return "this must be the whole measured response, along the load";
  return NameHolds(column, kOtherMeasures) ? "it must be nominal or true. 'compute' converts it" : "";
}

std::string DoubtOfUnit(const TableColumn& column) {
  if (IsElectrical(column.unit))
    return fmt::format("give it a 'factor', which says how much one {} is", column.unit);
  return ParseUnit(column.unit) ? "" : fmt::format("say what {} is, with 'units'", column.unit);
}

}  // namespace matident
