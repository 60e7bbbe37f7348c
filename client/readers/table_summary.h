#pragma once

#include <cmath>
#include <string>
#include <vector>

#include "client/readers/table.h"

namespace matident {

// What `matident inspect` says of a table.
struct TableSummary {
  struct Column {
    std::string name, unit, role;
    double min = NAN, max = NAN;  // NaN for a column without numbers.
    size_t missing = 0;
    std::string fault;  // What a job that used it would be refused with.
  };

  std::string vendor, dialect;
  size_t rows = 0, blocks = 0;
  size_t invalid_rows =
      0;  // Those that lack a number in a column of numbers, or that the vendor marks as failed.
  std::vector<Column> columns;
  std::vector<std::string> notes;

  // Takes in the next rows.
  void Add(const Table& piece);
  // Those of the columns that have numbers.
  std::vector<std::string> Faults() const;
};

// In little memory, whatever the size of the file. Throws InputError.
TableSummary SummarizeTable(const std::filesystem::path& path, const TableOptions& options = {});

}  // namespace matident
