#include "core/base/unit_names.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <numbers>
#include <vector>

#include "core/base/text.h"

namespace matident {
namespace {

constexpr double kGravity = 9.80665, kPound = 4.4482216152605, kInch = 0.0254;
constexpr double kPsi = kPound / (kInch * kInch), kRadian = 180 / std::numbers::pi;

struct Spellings {
  std::string_view names;  // The usual one first.
  Unit unit;
};

constexpr Spellings kCommonUnits[] = {
    {"m meter meters metre metres м", {1, kLength}},
    {"cm см", {1e-2, kLength}},
    {"mm мм 毫米 ㎜", {1e-3, kLength}},
    {"um µm μm micron microns мкм", {1e-6, kLength}},
    {"nm", {1e-9, kLength}},
    {"Å Å angstrom", {1e-10, kLength}},
    {"mil mils thou", {1e-3 * kInch, kLength}},
    {"in inch inches", {kInch, kLength}},
    {"ft foot feet", {12 * kInch, kLength}},
    {"liter liters litre litres", {1e-3, kLength* kLength* kLength}},
    {"mL ml cc", {1e-6, kLength* kLength* kLength}},
    {"uL ul µL µl μL μl", {1e-9, kLength* kLength* kLength}},
    {"N newton newtons Н 牛", {1, kForce}},
    {"pN", {1e-12, kForce}},
    {"nN", {1e-9, kForce}},
    {"uN µN μN", {1e-6, kForce}},
    {"mN", {1e-3, kForce}},
    {"cN", {1e-2, kForce}},
    {"daN", {10, kForce}},
    {"kN кН", {1e3, kForce}},
    {"MN", {1e6, kForce}},
    {"dyn dyne dynes", {1e-5, kForce}},
    {"mgf", {1e-6 * kGravity, kForce}},
    {"gf g gram grams", {1e-3 * kGravity, kForce}},
    {"kgf kg kp кгс", {kGravity, kForce}},
    {"tf", {1e3 * kGravity, kForce}},
    {"ozf oz", {kPound / 16, kForce}},
    {"lbf lb lbs pound pounds", {kPound, kForce}},
    {"kip kips klbf klb", {1e3 * kPound, kForce}},
    {"s sec secs sek seg second seconds sekunden с сек 秒", {1, kTime}},
    {"ms msec мс", {1e-3, kTime}},
    {"us µs μs usec µsec", {1e-6, kTime}},
    {"ns", {1e-9, kTime}},
    {"min mins minute minutes мин", {60, kTime}},
    {"h hr hrs hour hours", {3600, kTime}},
    {"d day days", {86400, kTime}},
    {"Hz hertz Гц", {1, kDimensionless / kTime}},
    {"kHz", {1e3, kDimensionless / kTime}},
    {"rpm", {6, kAngle / kTime}},
    {"Pa pascal Па", {1, kStress}},
    {"kPa кПа", {1e3, kStress}},
    {"mPa", {1e-3, kStress}},
    {"MPa Mpa MPA mpa МПа", {1e6, kStress}},
    {"GPa", {1e9, kStress}},
    {"psi psig", {kPsi, kStress}},
    {"ksi kpsi", {1e3 * kPsi, kStress}},
    {"Msi Mpsi", {1e6 * kPsi, kStress}},
    {"psf", {kPsi / 144, kStress}},
    {"bar", {1e5, kStress}},
    {"mbar hPa", {1e2, kStress}},
    {"atm", {101325, kStress}},
    {"Torr", {101325.0 / 760, kStress}},
    {"mmHg", {133.322387415, kStress}},
    {"inHg", {25.4 * 133.322387415, kStress}},
    {"cmH2O", {10 * kGravity, kStress}},
    {"1 - strain", {1, kDimensionless}},
    {"% ％ pct percent", {1e-2, kDimensionless}},
    {"‰ mε mstrain", {1e-3, kDimensionless}},
    {"microstrain ue µε με uε µe ustrain µstrain μstrain ppm", {1e-6, kDimensionless}},
    {"Nm", {1, kForce* kLength}},
    {"Nmm mNm", {1e-3, kForce* kLength}},
    {"kNm", {1e3, kForce* kLength}},
    {"deg ° degree degrees", {1, kAngle}},
    {"mrad", {1e-3 * kRadian, kAngle}},
    {"rad", {kRadian, kAngle}},
    {"volt volts Vdc", {1, kVoltage}},
    {"mV", {1e-3, kVoltage}},
    {"uV µV μV", {1e-6, kVoltage}},
    {"kelvin", {1, kTemperature}},
    {"°C ºC ℃ degC celsius", {1, kTemperature, 273.15}},
    {"°F ºF ℉ degF fahrenheit", {5.0 / 9, kTemperature, 459.67 * 5 / 9}},
};

// In another letter case, each of these is the symbol of a quantity.
constexpr Spellings kExactUnits[] = {
    {"V", {1, kVoltage}},        {"mA", {1e-3, kCurrent}},
    {"K", {1, kTemperature}},    {"C", {1, kTemperature, 273.15}},
    {"J", {1, kForce* kLength}}, {"F", {5.0 / 9, kTemperature, 459.67 * 5 / 9}},
};

struct Prefix {
  std::string_view symbols, word;
  int exponent;
};

constexpr Prefix kPrefixes[] = {
    {"q", "quecto", -30},   {"r", "ronto", -27}, {"y", "yocto", -24}, {"z", "zepto", -21},
    {"a", "atto", -18},     {"f", "femto", -15}, {"p", "pico", -12},  {"n", "nano", -9},
    {"u µ μ", "micro", -6}, {"m", "milli", -3},  {"c", "centi", -2},  {"d", "deci", -1},
    {"da", "deca", 1},      {"h", "hecto", 2},   {"k", "kilo", 3},    {"M", "mega", 6},
    {"G", "giga", 9},       {"T", "tera", 12},   {"P", "peta", 15},   {"E", "exa", 18},
    {"Z", "zetta", 21},     {"Y", "yotta", 24},  {"R", "ronna", 27},  {"Q", "quetta", 30}};

class UnitTable {
 public:
  UnitTable() {
    for (const auto& [names, unit] : kCommonUnits) {
      for (const std::string_view name : Split(names, ' ')) {
        exact_.emplace(name, unit);
        const auto [entry, added] = caseless_.emplace(Lowercase(name), unit);
        if (!added) entry->second.reset();
      }
    }
    for (const auto& [name, unit] : kExactUnits) exact_.emplace(name, unit);

    for (const Prefix& prefix : kPrefixes) {
      for (const std::string_view symbol : Split(prefix.symbols, ' '))
        AddPrefixed(symbol, "m N s Pa V Hz rad bar J Nm", prefix.exponent);
      AddPrefixed(
          prefix.word,
          "meter meters metre metres newton newtons second seconds pascal volt volts hertz strain gram grams",
          prefix.exponent);
    }
  }

  std::optional<Unit> Common(std::string_view name) const {
    if (const auto exact = exact_.find(name); exact != exact_.end()) return exact->second;
    const auto caseless = caseless_.find(Lowercase(name));
    // "Ms" is neither surely megaseconds nor milliseconds.
    return caseless == caseless_.end() || name == "Ms" ? std::nullopt : caseless->second;
  }

  std::optional<Unit> Prefixed(std::string_view name) const {
    // Words come in any letter case, and symbols do not.
    const auto found = prefixed_.find(name.size() > 6 ? Lowercase(name) : std::string(name));
    return found == prefixed_.end() || name == "Ms" ? std::nullopt : std::optional(found->second);
  }

 private:
  void AddPrefixed(std::string_view prefix, std::string_view bases, int exponent) {
    for (const std::string_view base : Split(bases, ' ')) {
      Unit unit = exact_.find(base)->second;
      unit.size *= std::pow(10.0, exponent);
      prefixed_.emplace(std::string(prefix).append(base), unit);
    }
  }

  std::map<std::string, Unit, std::less<>> exact_, prefixed_;
  std::map<std::string, std::optional<Unit>> caseless_;  // Nothing where the case tells two apart.
};

const UnitTable& Units() {
  static const UnitTable table;
  return table;
}

}  // namespace

std::optional<Unit> FindCommonUnit(std::string_view name) { return Units().Common(name); }

std::optional<Unit> FindUnit(std::string_view name) {
  const std::optional<Unit> common = Units().Common(name);
  return common ? common : Units().Prefixed(name);
}

std::string NameOfUnit(const Unit& unit) {
  for (const auto& [names, known] : kCommonUnits) {
    if (known.dimension == unit.dimension && std::abs(known.size / unit.size - 1) < 1e-9)
      return std::string(Split(names, ' ')[0]);
  }
  return {};
}

}  // namespace matident
