// What a workbook or a binary file holds, before one table is chosen from it.
#pragma once

#include <iosfwd>
#include <string>
#include <vector>

namespace matident {

// The limits that docs/data-files.md states. With them, no file takes more than 1 GB.
inline constexpr size_t kMostValues = 40000000;
inline constexpr size_t kMostArrays = 10000;

// The exit status of matident-unpack whose last line of output says what is wrong with the file.
inline constexpr int kUnpackRefused = 2;

struct Sheet {
  std::string name;
  std::string text;                      // A line for each row, with tabs between the cells.
  std::vector<std::string> shown_units;  // In the number format of most cells of each column.
};

struct NamedArray {
  std::string group, name, unit;
  size_t columns = 1;
  std::vector<double> values;  // Column by column.
};

// As "force/values" is.
bool IsNamedByItsGroup(const NamedArray& array);
// Of one of so many columns, whose `units` are one for all, or a list with commas.
std::string UnitOfPart(const std::string& units, size_t part, size_t parts);

// The unit of time stamps, which are seconds since 1904.
inline constexpr const char* kDateUnit = "s since 1904";

struct Contents {
  std::vector<Sheet> sheets;
  std::vector<NamedArray> arrays;
  std::vector<std::string> skipped;  // The names of what is no array of numbers.
};

// Between two programs of one build. Reading is false if the stream ends early.
void WriteContents(const Contents& contents, std::ostream& output);
bool ReadContents(std::istream& input, Contents& contents);

}  // namespace matident
