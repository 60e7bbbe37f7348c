#include "core/base/units.h"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <vector>

#include "core/base/error.h"
#include "core/base/text.h"
#include "core/base/unit_names.h"

namespace matident {
namespace {

// With blanks between the factors, and powers as plain digits.
std::string Simplified(std::string_view unit) {
  std::string text(Trim(unit));
  for (const auto& [fancy, plain] : {std::pair<std::string_view, std::string_view>{"**", ""},
                                     {"^", ""},
                                     {"²", "2"},
                                     {"³", "3"},
                                     {"¹", "1"},
                                     {"⁴", "4"},
                                     {"⁻", "-"},
                                     {"−", "-"},
                                     {"·", " "},
                                     {"⋅", " "},
                                     {"•", " "},
                                     {"×", " "},
                                     {"*", " "},
                                     {".", " "},
                                     {" per ", "/"},
                                     {"° ", "°"},
                                     {"deg C", "°C"},
                                     {"deg F", "°F"},
                                     {"Deg C", "°C"},
                                     {"Deg F", "°F"}}) {
    for (size_t at = 0; (at = text.find(fancy, at)) != std::string::npos; at += plain.size())
      text.replace(at, fancy.size(), plain);
  }
  // A hyphen joins two names, as in "lbf-in", unless it is the sign of a power.
  for (size_t at = 1; at + 1 < text.size(); ++at) {
    if (text[at] == '-' && std::isdigit(static_cast<unsigned char>(text[at + 1])) == 0) text[at] = ' ';
  }
  return text;
}

// One name with its power, as in "mm2" or "s-1".
std::optional<std::pair<Unit, int>> ParsePower(std::string_view word) {
  int power = 1;
  if (word.size() > 1 && word.back() >= '1' && word.back() <= '9') {
    power = word.back() - '0';
    word.remove_suffix(1);
    if (word.ends_with('-')) power = -power;
    if (power < 0) word.remove_suffix(1);
    if (word == "1" || word == "-") return std::nullopt;
  }
  const std::optional<Unit> unit = FindUnit(word);
  return unit ? std::optional(std::pair(*unit, power)) : std::nullopt;
}

std::string Powers(const std::vector<std::pair<std::string, int>>& factors, int sign) {
  std::vector<std::string> words;
  for (const auto& [name, power] : factors) {
    if (sign * power > 0)
      words.push_back(sign * power == 1 ? name : fmt::format("{}^{}", name, sign * power));
  }
  return sign < 0 && words.size() > 1 ? "(" + Join(words, " ") + ")" : Join(words, " ");
}

}  // namespace

std::optional<Unit> ParseUnit(std::string_view text) {
  constexpr size_t kLongest = 60;
  if (text.size() > kLongest) return std::nullopt;
  if (const std::optional<Unit> single = FindUnit(text)) return single;
  const std::string simplified = Simplified(text);
  if (const std::optional<Unit> single = FindUnit(simplified)) return single;
  Unit unit;
  int sign = 1;
  for (std::string_view rest = simplified; !rest.empty();) {
    const size_t end = std::min(rest.find_first_of(" /()"), rest.size());
    if (end > 0) {
      const auto factor = ParsePower(rest.substr(0, end));
      if (!factor) return std::nullopt;
      const int power = sign * factor->second;
      unit.size *= std::pow(factor->first.size, power);
      for (int i = 0; i < std::abs(power); ++i)
        unit.dimension =
            power > 0 ? unit.dimension * factor->first.dimension : unit.dimension / factor->first.dimension;
    }
    if (end < rest.size() && rest[end] == '/') sign = -1;
    rest.remove_prefix(std::min(end + 1, rest.size()));
  }
  return unit;
}

bool Converts(std::string_view from, std::string_view to) {
  const std::optional<Unit> a = ParseUnit(from), b = ParseUnit(to);
  return !from.empty() && !to.empty() && a && b && a->dimension == b->dimension;
}

double Convert(double value, const Unit& from, const Unit& to) {
  return value * (from.size / to.size) + (from.zero - to.zero) / to.size;
}

bool IsElectrical(std::string_view text) {
  const Dimension above = ParseUnit(text.substr(0, text.find('/'))).value_or(Unit{}).dimension;
  return above == kVoltage || above == kCurrent;
}

bool IsDoubtfulUnit(std::string_view text) {
  static const std::vector<std::string_view> words = Split(
      "in min bar day days hour hours second strain us mil foot feet pound seg tf ft kp oz ue dyn atm rad",
      ' ');
  return text != "%" && (text.size() == 1 || std::ranges::count(words, Lowercase(text)) > 0);
}

bool IsPixelUnit(std::string_view text) {
  return FindName({"px", "pix", "pixel", "pixels"}, text).has_value();
}

UnitSystem::UnitSystem(std::string_view name) : name_(name.empty() ? "mm-N-s" : name) {
  if (name_ == "none") return;
  const std::vector<std::string_view> parts = Split(name_, '-');
  const auto is = [&](size_t i, Dimension dimension) {
    const std::optional<Unit> unit = ParseUnit(parts[i]);
    return unit && unit->dimension == dimension;
  };
  if (parts.size() != 3 || !is(0, kLength) || !is(1, kForce) || !is(2, kTime)) {
    RefuseKey("units",
              "{} is no unit system. Give length, force and time, as in mm-N-s or m-kN-min, or none.",
              Quoted(name));
  }
  length_ = parts[0];
  force_ = parts[1];
  time_ = parts[2];
}

double UnitSystem::Size(Dimension dimension) const {
  const auto size = [](const std::string& name) { return ParseUnit(name).value_or(Unit{}).size; };
  return std::pow(size(length_), dimension.length) * std::pow(size(force_), dimension.force) *
         std::pow(size(time_), dimension.time);
}

std::string UnitSystem::Label(Dimension dimension) const {
  if (dimension == kAngle) return "deg";
  if (dimension == kMolarEnergy) return "kJ/mol";
  if (dimension == Dimension{.radian = 1}) return "rad";
  if (length_.empty()) return "";
  if (dimension == kForce * kTime * kTime / kLength) {
    if (std::abs(Size(dimension) - 1) < 1e-9) return "kg";
    if (std::abs(Size(dimension) - 1e3) < 1e-6) return "t";
  }
  std::vector<std::pair<std::string, int>> factors = {{force_, dimension.force}, {length_, dimension.length}};
  if (dimension.length == -2 * dimension.force) {
    if (const std::string stress = NameOfUnit({Size(kStress), kStress}); !stress.empty())
      factors = {{stress, dimension.force}};
  }
  factors.emplace_back(time_, dimension.time);
  factors.emplace_back("rad", dimension.radian);
  factors.emplace_back("K", dimension.temperature);
  const std::string above = Powers(factors, 1);
  const std::string below = Powers(factors, -1);
  return below.empty() ? above : (above.empty() ? "1" : above) + "/" + below;
}

std::optional<Unit> UnitSystem::ParseAs(std::string_view unit, Dimension dimension) {
  std::optional<Unit> parsed = ParseUnit(unit);
  // Machines write g for a gram's weight, and accelerometers for that of any mass.
  if (constexpr Dimension kAcceleration = kLength / (kTime * kTime);
      unit == "g" && dimension == kAcceleration)
    parsed = Unit{9.80665, kAcceleration};
  if (parsed && dimension.radian != 0) {
    parsed->size *= std::pow(std::numbers::pi / 180, parsed->dimension.angle);
    std::swap(parsed->dimension.angle, parsed->dimension.radian);
  }
  return parsed;
}

bool UnitSystem::Takes(std::string_view unit, Dimension dimension) const {
  if (unit.empty() || length_.empty()) return true;
  const std::optional<Unit> parsed = ParseAs(unit, dimension);
  return !IsElectrical(unit) && parsed && parsed->dimension == dimension;
}

double UnitSystem::Factor(std::string_view unit, Dimension dimension, const std::string& what) const {
  if (unit.empty()) return 1;
  const std::optional<Unit> parsed = ParseAs(unit, dimension);
  if (length_.empty())
    return parsed && (parsed->dimension == kDimensionless || parsed->dimension.radian != 0) ? parsed->size
                                                                                            : 1;
  const std::string wanted = dimension == kDimensionless ? "a plain number" : Label(dimension);
  if (IsElectrical(unit)) {
    throw InputError(
        fmt::format("{0} is a signal in {1}. Calibrate it where the job uses it: 'factor' says how much is "
                    "one {1}, in {2}. If it is in another unit, say so with 'units'.",
                    what, Printable(unit), wanted));
  }
  if (!parsed) {
    throw InputError(fmt::format(
        "{} has the unknown unit {}. Give one that converts to {}, in the file or with 'units' in the job.",
        what, Quoted(unit), wanted));
  }
  if (parsed->dimension != dimension) {
    throw InputError(fmt::format(
        "{} is in {}, which does not convert to {}. Check the column, or correct its unit with 'units'.",
        what, Quoted(unit), wanted));
  }
  const double factor = parsed->size / Size(dimension);
  return std::abs(factor - 1) < 1e-12 ? 1 : factor;
}

}  // namespace matident
