// The moduli and the shifts of a viscoelastic law.
#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <map>

#include "client/cli/layout.h"
#include "client/cli/render.h"
#include "core/base/units.h"

namespace matident {
namespace {

// A few rows from within the tests' range.
std::string RenderRelaxation(const v1::Moduli& moduli, const UnitSystem& units, size_t most_rows) {
  std::vector<int> decades;
  for (int k = 0; k < moduli.time_size(); ++k) {
    const double time = moduli.time(k), exponent = std::log10(time);
    const bool whole = std::abs(exponent - std::round(exponent)) < 1e-6;
    if (whole && time >= moduli.measured_from() && time <= moduli.measured_up_to()) decades.push_back(k);
  }
  if (decades.empty()) return "";
  std::vector<std::vector<std::string>> rows = {
      {"time", "", moduli.shear() ? "relaxation modulus G" : "relaxation modulus E", "", "std. dev.",
       "unit"}};
  const size_t stride = (decades.size() + most_rows - 1) / most_rows;
  for (size_t i = 0; i < decades.size(); i += stride) {
    const int k = decades[i];
    const Rounded rounded = RoundToUncertainty(moduli.relaxation(k), moduli.relaxation_std_dev(k));
    rows.push_back({fmt::format("{:g}", moduli.time(k)), units.Label(kTime), rounded.value, "±",
                    rounded.std_dev, units.Label(kStress)});
  }
  return FormatTable(rows, "rlrlll");
}

// A shift law has its parameters to show.
bool HasFreeShifts(const v1::Result& result) {
  const auto is_shift = [](const v1::Estimate& estimate) { return estimate.name().starts_with("shift"); };
  return std::ranges::any_of(result.parameters(), is_shift);
}

std::string RenderFreeShifts(const v1::Result& result) {
  if (!HasFreeShifts(result)) return "";
  std::vector<std::vector<std::string>> rows = {{"°C", "log shift", "", "std. dev.", ""}};
  for (const v1::TimeShift& shift : result.shifts()) {
    const Rounded rounded = RoundToUncertainty(shift.log_shift(), shift.std_dev());
    const std::string temperature = fmt::format("{:.1f}", shift.celsius());
    if (shift.std_dev() == 0) {
      rows.push_back({temperature, "0", "", "", "the reference"});
    } else {
      rows.push_back(
          {temperature, rounded.value, "±", rounded.std_dev, shift.determined() ? "" : "not determined"});
    }
  }
  return "\n" + FormatTable(rows, "rrlll");
}

// With more terms, a series is a table of its own.
constexpr long kMostListedTerms = 6;

bool IsNumbered(const std::string& name, std::string_view stem) {
  return name.starts_with(stem) && name.size() > stem.size() &&
         name.find_first_not_of("0123456789", stem.size()) == std::string::npos;
}

// Each value of the series' terms by its name, or nothing for a short series.
std::map<std::string, double> LongSeriesOf(const v1::Result& result) {
  std::map<std::string, double> values;
  const auto take = [&](const auto& list) {
    for (const auto& one : list) {
      if (IsNumbered(one.name(), "E") || IsNumbered(one.name(), "g") || IsNumbered(one.name(), "tau"))
        values[one.name()] = one.value();
    }
  };
  take(result.parameters());
  take(result.fixed_parameters());
  if (!values.contains(fmt::format("tau{}", kMostListedTerms + 1))) values.clear();
  return values;
}

std::string RenderLongSeries(const v1::Result& result, const UnitSystem& units) {
  const std::map<std::string, double> values = LongSeriesOf(result);
  if (values.empty()) return "";
  const std::string stem = values.contains("E1") ? "E" : "g";
  std::vector<std::vector<std::string>> rows = {{"term", "tau", "", stem, ""}};
  for (int i = 1; values.contains(fmt::format("tau{}", i)); ++i) {
    rows.push_back({std::to_string(i), fmt::format("{:.3g}", values.at(fmt::format("tau{}", i))),
                    units.Label(kTime), fmt::format("{:.4g}", values.at(stem + std::to_string(i))),
                    stem == "E" ? units.Label(kStress) : ""});
  }
  return "\n" + FormatTable(rows, "rrlrl");
}

}  // namespace

v1::Result WithoutSeries(v1::Result result) {
  const std::map<std::string, double> series = LongSeriesOf(result);
  const bool shifts = !result.shifts().empty();
  const auto drop = [&](auto& list) {
    const auto is_shown = [&](const auto& one) {
      return series.contains(one.name()) || (shifts && IsNumbered(one.name(), "shift"));
    };
    list.erase(std::remove_if(list.begin(), list.end(), is_shown), list.end());
  };
  drop(*result.mutable_parameters());
  drop(*result.mutable_fixed_parameters());
  if (result.parameters_size() != result.correlation_size()) result.clear_correlation();
  return result;
}

std::string RenderModuli(const v1::Result& result, Detail detail) {
  constexpr size_t kBriefRows = 4, kFullRows = 8;
  const UnitSystem units(result.units());
  if (detail == Detail::kFull) {
    const std::string curve = RenderRelaxation(result.moduli(), units, kFullRows);
    return RenderLongSeries(result, units) + (curve.empty() ? "" : "\n" + curve) + RenderFreeShifts(result);
  }
  std::string text;
  // The curve stands for a long series, whose single terms the data hardly tells.
  if (const size_t terms = LongSeriesOf(result).size() / 2; terms > 0)
    text = fmt::format("The Prony series has {} terms, which --verbose lists.\n", terms) +
           RenderRelaxation(result.moduli(), units, kBriefRows);
  if (HasFreeShifts(result))
    text +=
        fmt::format("There are shifts for {} temperatures, which --verbose lists.\n", result.shifts_size());
  return text;
}

}  // namespace matident
