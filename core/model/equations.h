#pragma once

#include <memory>

#include "core/model/equations_setup.h"
#include "core/model/model.h"

namespace matident {

std::unique_ptr<Model> MakeEquations(EquationsSetup setup);

// Near the initial state, no mode of the equations is much faster than this rate.
double FastestRate(const EquationsSetup& setup, std::span<const double> parameters);

}  // namespace matident
