// The readers that need a library. Each throws an InputError whose message does not name the file.
#pragma once

#include <string>

#include "client/readers/contents.h"

namespace matident {

// .xlsx and .ods
Contents UnpackWorkbook(const std::string& path);
// .xls
Contents UnpackOldWorkbook(const std::string& path);
Contents UnpackHdf5(const std::string& path);
// Levels 4, 5 and 7.3.
Contents UnpackMat(const std::string& path);

// Refuses an HDF5 file that is damaged, or whose arrays are kept in other files.
void RequireWholeHdf5(const std::string& path);

// Counts an array against the limits, before it is read.
void CountArray(double values);

}  // namespace matident
