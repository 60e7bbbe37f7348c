#pragma once

#include <cmath>
#include <string>
#include <vector>

#include "client/readers/table.h"

namespace matident {

// What `matident inspect` says of a table.
struct TableSummary {
  struct Column {
    std::string name, unit;
    double min = NAN, max = NAN;  // NaN for a column without numbers.
    size_t missing = 0;
  };

  size_t rows = 0;
  size_t invalid_rows = 0;  // Those that lack a number in a column of numbers.
  std::vector<Column> columns;
  std::vector<std::string> faults;  // What a job that used the column would be refused with.

  explicit TableSummary(const Table& table);
};

}  // namespace matident
