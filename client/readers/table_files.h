#pragma once

#include <vector>

#include "client/readers/table.h"

namespace matident {

// One record from the tables of several files with the same columns, in the units of the first. Each file
// begins a block. With `by_time`, they are put in the order of their times if those do not overlap. Throws
// InputError.
Table JoinTables(std::vector<Table> tables, bool by_time);

// Whether the rows of `next` go on where those of `first` end, on one clock.
bool Continues(const Table& first, const Table& next);

}  // namespace matident
