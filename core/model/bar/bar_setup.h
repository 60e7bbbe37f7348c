#pragma once

#include <array>
#include <optional>
#include <vector>

#include "core/base/parameter.h"
#include "core/fem/parameter_layout.h"
#include "core/time/signal.h"

namespace matident {

// A bar along x from 0, as plain data. Its outputs are the readings of its gauges.
struct BarSetup {
  struct End {
    bool prescribed = false;
    // That of the displacement if it is prescribed, and else that of the force. With -1 it stays zero.
    int signal = -1;
    double mass = 0;
    bool unknown = false;  // For mCRE: the force on it is unknown.
  };
  struct Gauge {
    enum Kind { kDisplacement, kStrain, kReaction, kAxialForce } kind;
    double x;
  };

  double length = 1, area = 1;
  // What is left open is chosen by the model.
  std::optional<int> elements, order;
  std::optional<double> time_step, beta;
  std::array<End, 2> ends;
  std::vector<Gauge> gauges;
  std::vector<Signal> signals;
  ParameterLayout layout;
  double bandwidth = 0;  // Of the data.
  double interval = 0;   // The usual one between samples.
};

// They follow the law's own: the density, and Kelvin and Voigt's viscosity.
inline std::vector<ParameterInfo> BarParameters() {
  return {{"rho", {.length = -4, .force = 1, .time = 2}, kNotNegative},
          {.name = "G",
           .dimension = {.length = -2, .force = 1, .time = 1},
           .range = kNotNegative,
           .typical = 1,
           .fallback = 0.0}};
}

}  // namespace matident
