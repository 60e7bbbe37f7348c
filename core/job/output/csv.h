#pragma once

#include <string>
#include <vector>

#include "core/job/data/job_data.h"

namespace matident {

// A table in the column names and the decimal mark that `source` expects. Any `files` are its first column.
std::string CsvOf(const Series& series, const v1::DataSource& source,
                  const std::vector<std::string>& files = {});

}  // namespace matident
