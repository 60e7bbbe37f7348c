#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace matident {

// Powers of the base quantities.
struct Dimension {
  int length = 0;
  int force = 0;
  int time = 0;
  int angle = 0;
  int radian = 0;  // An angle that equations need in radians.
  int temperature = 0;
  int voltage = 0;
  int current = 0;
  int molar_energy = 0;  // Always in kJ/mol.

  bool operator==(const Dimension&) const = default;
};

inline constexpr Dimension kDimensionless{};
inline constexpr Dimension kLength{.length = 1};
inline constexpr Dimension kForce{.force = 1};
inline constexpr Dimension kTime{.time = 1};
inline constexpr Dimension kAngle{.angle = 1};
inline constexpr Dimension kStress{.length = -2, .force = 1};
inline constexpr Dimension kTemperature{.temperature = 1};
inline constexpr Dimension kMolarEnergy{.molar_energy = 1};
inline constexpr Dimension kVoltage{.voltage = 1};
inline constexpr Dimension kCurrent{.current = 1};

constexpr Dimension operator*(const Dimension& a, const Dimension& b) {
  return {a.length + b.length,   a.force + b.force,     a.time + b.time,
          a.angle + b.angle,     a.radian + b.radian,   a.temperature + b.temperature,
          a.voltage + b.voltage, a.current + b.current, a.molar_energy + b.molar_energy};
}
constexpr Dimension operator/(const Dimension& a, const Dimension& b) {
  return a * Dimension{-b.length,      -b.force,   -b.time,    -b.angle,       -b.radian,
                       -b.temperature, -b.voltage, -b.current, -b.molar_energy};
}

struct Unit {
  double size = 1;  // In metres, newtons, seconds, degrees, kelvins, volts and amperes.
  Dimension dimension;
  double zero = 0;  // Of a scale of temperature, in kelvins.
};

// Reads units such as "kN", "N/mm^2", "µm/m", "lbf-in" and "Pa·s".
std::optional<Unit> ParseUnit(std::string_view text);

// Whether a number in one can be told in the other, and that number.
bool Converts(std::string_view from, std::string_view to);
double Convert(double value, const Unit& from, const Unit& to);

// A sensor's raw signal, such as V, mV/V or mA, which only a calibration turns into a quantity.
bool IsElectrical(std::string_view text);
// A single letter or a common word, which at the end of a name may as well be an index: "u_s", "force_in".
bool IsDoubtfulUnit(std::string_view text);
bool IsPixelUnit(std::string_view text);

// The units that a job's numbers are in. Angles are always in degrees.
class UnitSystem {
 public:
  // From "mm-N-s" and the like, or "none". Empty means mm-N-s. Throws InputError.
  explicit UnitSystem(std::string_view name);

  const std::string& name() const { return name_; }
  // In its unit of time, or 1 if it has none.
  double Seconds() const { return Size(kTime); }
  // "MPa" for a stress in mm-N-s.
  std::string Label(Dimension dimension) const;
  // Whether Factor has an answer.
  bool Takes(std::string_view unit, Dimension dimension) const;
  // What turns a number in `unit` into this system. `what` names the quantity in an InputError.
  double Factor(std::string_view unit, Dimension dimension, const std::string& what) const;

 private:
  static std::optional<Unit> ParseAs(std::string_view unit, Dimension dimension);
  double Size(Dimension dimension) const;

  std::string name_;
  std::string length_, force_, time_;  // Empty for "none".
};

}  // namespace matident
