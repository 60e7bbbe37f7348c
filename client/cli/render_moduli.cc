// The moduli and the shifts of a viscoelastic law.
#include <fmt/core.h>

#include <cmath>

#include "client/cli/layout.h"
#include "client/cli/render.h"
#include "core/base/units.h"

namespace matident {
namespace {

// A few rows from within the tests' range.
std::string RenderRelaxation(const v1::Moduli& moduli, const UnitSystem& units) {
  constexpr size_t kMostRows = 8;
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
  const size_t stride = (decades.size() + kMostRows - 1) / kMostRows;
  for (size_t i = 0; i < decades.size(); i += stride) {
    const int k = decades[i];
    const Rounded rounded = RoundToUncertainty(moduli.relaxation(k), moduli.relaxation_std_dev(k));
    rows.push_back({fmt::format("{:g}", moduli.time(k)), units.Label(kTime), rounded.value, "±",
                    rounded.std_dev, units.Label(kStress)});
  }
  return "\n" + FormatTable(rows, "rlrlll");
}

// A shift law has its parameters to show.
std::string RenderFreeShifts(const v1::Result& result) {
  const auto is_shift = [](const v1::Estimate& estimate) { return estimate.name().starts_with("shift"); };
  if (std::ranges::none_of(result.parameters(), is_shift)) return "";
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

}  // namespace

std::string RenderModuli(const v1::Result& result) {
  return RenderRelaxation(result.moduli(), UnitSystem(result.units())) + RenderFreeShifts(result);
}

}  // namespace matident
