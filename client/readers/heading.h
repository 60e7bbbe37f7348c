// A column's name and unit, from the text above it.
#pragma once

#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace matident {

struct Heading {
  std::string name;
  std::string unit;                  // What only looks like one stays here, so that its use is refused.
  std::vector<std::string> aliases;  // Other names that a job may use. The first is the whole header.
  bool sure = false;                 // A row of units does not overrule it.

  // Splits "force [N]", "force (N)", "force / N", "force in N", "force, N", "force_N", "force N" and the
  // like.
  explicit Heading(std::string_view text);
  // Takes the unit from a cell of a row of units, or from a binary file's attribute.
  void TakeUnit(std::string_view cell);
};

// Corrects what only the other columns show: "u_in" beside "u_out" is not in inches, and names that differ in
// their units alone stay whole.
void ReconcileHeadings(std::span<Heading> headings);

// The unit that a cell of a unit row holds, with or without brackets.
std::string_view UnitOfCell(std::string_view text);

}  // namespace matident
