// What a vendor's export means, beyond what its cells say.
#pragma once

#include <map>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "client/readers/cells.h"
#include "client/readers/heading.h"

namespace matident {

struct Dialect {
  std::string vendor;                   // Empty for a plain table.
  std::map<std::string, size_t> roles;  // The columns that are "time", "x", "ux" and so on.
  bool y_down = false;
  bool deformed = false;  // Its positions are the current ones.
  bool maybe_deformed =
      false;                 // Its names are those of such a system, but a script could have chosen them too.
  bool calibrated = false;   // Its lengths stand beside pixels.
  std::string assumed_unit;  // The vendor's own, where the file names none.

  // A point has failed if one of these columns is below the least, if it has not moved at all, or if it has
  // words.
  std::vector<size_t> quality;
  double least_quality = 0;
  bool zeros_fail = false, words_fail = false;

  std::optional<double> frame_time;  // In seconds.
  // Of a first column that is left empty: the time of the first row, and the interval.
  std::optional<std::pair<double, double>> even_times;

  // What it changes, in words, for a table with these column `names`. Empty for a plain one.
  std::string Describe(const std::vector<std::string>& names) const;
};

// Also completes the names and units. `titles` are the lines above the first row.
Dialect RecognizeDialect(std::span<const std::string_view> titles, char delimiter,
                         std::vector<Heading>& headings);

}  // namespace matident
