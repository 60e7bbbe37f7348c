// What a user says of a lab's files, by flags or in a request.
#pragma once

#include "client/draft/curve.h"

namespace matident {

enum class Family { kMetal, kRubber, kPolymer, kTissue };
inline constexpr std::array<const char*, 4> kFamilyNames = {"metal", "rubber", "polymer", "tissue"};

// Sizes are in mm.
struct Statements {
  std::optional<double> thickness, area, gauge_length, margin, pixel_size;
  std::map<std::string, std::string> units;  // By the column's name.
  NamedColumns columns;
  std::optional<v1::Test> test;
  std::optional<Family> family;
  std::optional<v1::Tool> tool;
  std::optional<double> spring_constant;  // In N/m.
  bool names_law = false;
};

// What the user calls the statement of this flag.
using StatementName = std::string (&)(const std::string& flag);
// Its key in v1::Identify, as gauge_length is for --gauge-length.
std::string KeyOfFlag(const std::string& flag);

// Throws InputError.
Statements StatementsOf(const v1::Identify& said, StatementName name_of);

}  // namespace matident
