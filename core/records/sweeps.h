// Sweeps of a modulus over time or frequency, each at one temperature, and the shifts between them.
#pragma once

#include <span>
#include <vector>

namespace matident {

// Values whose temperatures differ by less, in kelvins, are at one temperature of the oven.
inline constexpr double kSameTemperature = 1;
// A sweep whose temperature varies by more is a ramp.
inline constexpr double kWidestSweep = 3;

struct TemperatureGroup {
  std::vector<size_t> rows;
  double mean = 0, width = 0;
};

// By rising temperature.
std::vector<TemperatureGroup> GroupByTemperature(std::span<const double> temperatures);

// Both are decimal logarithms. The times rise, and that of an angular frequency is its inverse.
struct Sweep {
  std::vector<double> times, moduli;
};

// By how many decades the times of `next` are longer than those at which `last` has the same modulus. Each
// has two rows or more.
double ShiftBetween(const Sweep& last, const Sweep& next);

}  // namespace matident
