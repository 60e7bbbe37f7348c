#pragma once

#include <string>
#include <vector>

#include "core/base/parameter.h"
#include "core/base/units.h"
#include "core/fem/parameter_layout.h"
#include "core/formula/bound_formula.h"
#include "core/time/signal.h"

namespace matident {

// A mechanism under its loads, as plain data. Its outputs are the displacement of each mass, then each
// velocity, then each acceleration.
struct MechanismSetup {
  struct Mass {
    std::string name;
    bool turns = false;
    Coefficient inertia, displacement, velocity;

    // Of the displacement's derivative of this order.
    Dimension Motion(int order) const {
      return (turns ? Dimension{.radian = 1} : kLength) * Dimension{.time = -order};
    }
    Dimension Force() const { return turns ? kForce * kLength : kForce; }
  };

  enum class Kind { kSpring, kDamper, kFriction, kOffset };
  static constexpr int kGround = -1;
  struct Link {
    Kind kind;
    int first, second;
    Coefficient value, width;
    std::optional<BoundFormula> force;  // In place of those: of the relative displacement and velocity.
  };

  std::vector<Mass> masses;
  std::vector<Link> links;
  std::vector<Signal> signals;
  std::vector<int> loaded;  // The mass that each signal pushes.
  ParameterLayout layout;
  bool runge_kutta = false;

  int Output(int order, int mass) const { return order * static_cast<int>(masses.size()) + mass; }
};

}  // namespace matident
