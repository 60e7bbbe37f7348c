#pragma once

#include <string_view>

#include "core/base/units.h"

namespace matident {

// What a job may measure or prescribe, whatever the model. Each kind of model lists those that it takes.
struct Quantity {
  // A travel may have slack and the machine's compliance, for which a force is its partner. Both count from a
  // preload in their own way. A modulus is no record of a test, but a property of the material.
  enum class Role { kTravel, kLoad, kModulus, kOther };

  std::string_view key;  // As in a job.
  Dimension dimension;   // On a mechanism that turns, lengths are angles and forces are torques.
  Role role;
  double rest;  // Its value on a specimen at rest.

  Quantity(std::string_view own_key, Dimension own_dimension, Role own_role, double at_rest = 0)
      : key(own_key), dimension(own_dimension), role(own_role), rest(at_rest) {}
};

// By the name of a field of job.proto that holds a Signal.
const Quantity& QuantityNamed(std::string_view key);

}  // namespace matident
