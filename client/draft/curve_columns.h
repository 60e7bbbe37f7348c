// Which of a table's columns are the stress and the strain of a curve, and of which kind.
#pragma once

#include <string>
#include <string_view>

#include "client/readers/table.h"

namespace matident {

// Whether its name holds one of these words, in any letter case.
bool NameHolds(const TableColumn& column, std::string_view words);

// Null if there is none.
const TableColumn* StressColumn(const Table& table);
const TableColumn* StrainColumn(const Table& table);

// The job's key, such as "true_stress" or "stretch".
const char* KeyOfStress(const TableColumn& column);
const char* KeyOfStrain(const TableColumn& column);
// A comment for a column that no key of a job may suit. Empty for any other.
std::string DoubtOfKind(const TableColumn& column);

}  // namespace matident
