// What a table's columns are, by their names and units.
#pragma once

#include <array>
#include <map>
#include <string>
#include <string_view>

#include "client/readers/table.h"

namespace matident {

// Whether it holds one of these words, in any letter case.
bool TextHolds(const std::string& text, std::string_view words);

// These give null if there is none. The first takes the roles of FindRole.
const TableColumn* UsualColumn(const Table& table, const std::string& role);
const TableColumn* FrequencyColumn(const Table& table);
const TableColumn* TemperatureColumnOf(const Table& table);
// The column and its twin along the other axis, such as "X force" and "Y force", in the order of the axes.
// Numbers count as axes only if `numbered`, since they may be those of specimens.
std::optional<std::array<const TableColumn*, 2>> AlongTwoAxes(const Table& table, const TableColumn& column,
                                                              bool numbered);

// All that suit a "strain", a "travel", a "stress" or a "force" best.
std::vector<const TableColumn*> BestColumns(const Table& table, const std::string& role);
// The columns that a user has named, by those roles.
using NamedColumns = std::map<std::string, std::string>;
// The best, unless the user has named one. Then it is that one, or none.
std::vector<const TableColumn*> ColumnsFor(const Table& table, const std::string& role,
                                           const NamedColumns& named);

// Each with its key in a job: those over frequency if `dynamic`, and else one over time.
std::vector<std::pair<std::string, const TableColumn*>> ModulusColumns(const Table& table, bool dynamic);
// It has a column that only a test in shear records.
bool IsOfRheometer(const Table& table);
bool IsShearModulus(const TableColumn& column);
bool IsTensileModulus(const TableColumn& column);
// Of a strain, as in "Tensile strain (Displacement)".
bool IsOfCrosshead(const TableColumn& column);
// Of a frequency. "1/s" is written for both.
bool TellsCyclesFromRadians(const TableColumn& column);

// The job's key, such as "true_stress" or "stretch".
const char* KeyOfStress(const TableColumn& column);
const char* KeyOfStrain(const TableColumn& column);
// What to check of a column that no key of a job may suit, or whose unit will be refused. Empty for any
// other.
std::string DoubtOfKind(const TableColumn& column);
std::string DoubtOfUnit(const TableColumn& column);

}  // namespace matident
