#pragma once

#include <cmath>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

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

// Where a search starts if the job gives no start: at a multiple of a value that the record shows.
struct StartGuess {
  // Under kSeries the start comes from the range of times in all records, and the factor only stands in.
  enum class Of { kNothing, kOne, kPerSecond, kModulus, kYieldStress, kLargestStress, kPlateau, kSeries };
  Of of = Of::kNothing;
  double factor = 1;
};

// One row of a law's parameter table.
struct ParameterInfo {
  std::string name;
  Dimension dimension;
  Range range;
  // The size to judge changes by, for a parameter that may well be zero. One without it is a magnitude:
  // it is searched by its logarithm, and judged by its own value.
  double typical = 0;
  std::optional<double> fallback;  // Its value if the job leaves it out.
  // `typical` is a fraction of the job's largest modulus, or of its inverse. Precision is judged by the value
  // alone.
  bool relative = false;
  bool viscous = false;  // It has no effect once the material has relaxed.
  std::optional<double>
      incompressible;  // Its value where the model holds the volume, and the job gives none.
  // The stem of its name, if it belongs to one of several terms or branches that may change places.
  std::string family;
  std::string above;  // The name of an earlier parameter, which it must exceed.
  StartGuess guess;
  bool absolute = false;  // Its precision is judged by `typical` alone, as suits a logarithm.
  bool stated = false;  // The job names it in a law of its own, and `typical` is only the size of its start.

  // Of a law with a series: it belongs to no term, but shifts the times of all.
  bool shifts_times() const { return viscous && family.empty(); }
  // A nearly incompressible body is linear in its compliance, the reciprocal of this.
  bool is_bulk_modulus() const { return incompressible && dimension == kStress; }
};

inline ParameterInfo Guessed(ParameterInfo info, StartGuess::Of of, double factor = 1) {
  info.guess = {of, factor};
  return info;
}

// A relaxation time, its modulus or its shift.
inline ParameterInfo OfSeries(ParameterInfo info, double stand_in = 1) {
  return Guessed(std::move(info), StartGuess::Of::kSeries, stand_in);
}
// For the fraction of a modulus that one term has, so that the most terms still leave some.
inline constexpr double kStandInFraction = 1e-3;

// The parameter of term or branch `number`, where `stem` has the name without that.
inline ParameterInfo Numbered(ParameterInfo stem, int number) {
  stem.family = stem.name;
  stem.name += std::to_string(number);
  return stem;
}

// A position in the parameter table, or a constant if that is -1.
struct Coefficient {
  int parameter = -1;
  double constant = 0;

  template <typename T>
  T Of(std::span<const T> parameters) const {
    return parameter < 0 ? T(constant) : parameters[parameter];
  }
};

struct NodalField;

// A parameter as a job sets it.
struct Parameter {
  ParameterInfo info;
  double value = 0;  // The start, if it is free.
  bool free = false;
  bool implied = false;  // By the model, or replaced by a field.
  double lower = -HUGE_VAL;
  double upper = HUGE_VAL;
  std::optional<double> prior_std_dev;  // Around the start.
  // The values of fields follow the law's table: first those of regions, then those of nodes.
  int varies = -1;     // The position in the table of what this is one value of.
  std::string region;  // A group of the mesh.
  std::shared_ptr<const NodalField> field;

  bool logarithmic() const { return info.typical == 0; }
  // From the start, relative to the parameter's size.
  double ChangeTo(double other) const {
    return logarithmic() ? std::log(other / value) : (other - value) / info.typical;
  }
  // d value / d change
  double SlopeAt(double other) const { return logarithmic() ? other : info.typical; }
};

inline std::vector<double> ValuesOf(std::span<const Parameter> parameters) {
  std::vector<double> values;
  for (const Parameter& parameter : parameters) values.push_back(parameter.value);
  return values;
}

// The positions of the free ones.
inline std::vector<int> FreeOf(std::span<const Parameter> parameters) {
  std::vector<int> free;
  for (int i = 0; i < std::ssize(parameters); ++i) {
    if (parameters[i].free) free.push_back(i);
  }
  return free;
}

}  // namespace matident
