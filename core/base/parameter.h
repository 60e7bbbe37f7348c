#pragma once

#include <cmath>
#include <optional>
#include <string>

#include "core/base/units.h"

namespace matident {

struct Range {
  double lower = -HUGE_VAL;
  double upper = HUGE_VAL;
  bool includes_lower = false;

  bool Contains(double value) const {
    return (value > lower || (includes_lower && value == lower)) && value < upper;
  }
};

inline constexpr Range kAnyValue{};
inline constexpr Range kPositive{.lower = 0};
inline constexpr Range kNotNegative{.lower = 0, .includes_lower = true};

// One row of a law's parameter table.
struct ParameterInfo {
  std::string name;
  Dimension dimension;
  Range range;
  // The size to judge changes by, for a parameter that may well be zero. One without it is a magnitude:
  // it is searched by its logarithm, and judged by its own value.
  double typical = 0;
  std::optional<double> fallback;  // Its value if the job leaves it out.
};

// A parameter as a job sets it.
struct Parameter {
  ParameterInfo info;
  double value = 0;  // The start, if it is free.
  bool free = false;
  double lower = -HUGE_VAL;
  double upper = HUGE_VAL;
  std::optional<double> prior_std_dev;  // Around the start.

  bool logarithmic() const { return info.typical == 0; }
};

}  // namespace matident
