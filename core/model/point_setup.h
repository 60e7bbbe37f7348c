#pragma once

#include <array>
#include <vector>

#include "core/fem/parameter_layout.h"
#include "core/material/temperature_law.h"
#include "core/time/signal.h"

namespace matident {

// In the order of job.proto.
enum class PointTest { kUniaxial, kEquibiaxial, kBiaxial, kPlanar, kSimpleShear };
enum class PointQuantity { kStrain, kTrueStrain, kNominalStress, kTrueStress };

// A homogeneous test, as plain data. Its components are the normal ones along x, y and z, then the shear
// du_x/dy. Its outputs are each quantity of each component. A law for small strain knows no difference
// between nominal and true quantities.
struct PointSetup {
  static constexpr int kComponents = 4;
  static constexpr int kShear = 3;
  static constexpr int kOutputs = 4 * kComponents;

  // One quantity of a component follows a signal, or stays at zero if that is -1.
  struct Condition {
    PointQuantity quantity;
    int signal;
  };

  std::vector<Signal> signals;
  std::array<Condition, kComponents> conditions{};
  bool incompressible = false;
  ParameterLayout layout;
  int temperature = -1;            // Its position among the signals, if it has one.
  TemperatureLaw temperature_law;  // For the volume of an incompressible specimen.

  // `load` acts along x, or is the shear. A biaxial test leaves the condition along y to the caller.
  void Arrange(PointTest test, const Condition& load) {
    constexpr Condition kFree{PointQuantity::kNominalStress, -1}, kHeld{PointQuantity::kStrain, -1};
    conditions = {load,
                  test == PointTest::kEquibiaxial ? load
                  : test == PointTest::kPlanar    ? kHeld
                                                  : kFree,
                  kFree, kHeld};
    // Without a change of volume, only a free face can tell the pressure.
    if (test == PointTest::kSimpleShear) conditions = {kHeld, kHeld, incompressible ? kFree : kHeld, load};
  }

  static int Output(PointQuantity quantity, int component) {
    return static_cast<int>(quantity) * kComponents + component;
  }
};

}  // namespace matident
