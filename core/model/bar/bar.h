#pragma once

#include <memory>

#include "core/material/material.h"
#include "core/model/bar/bar_setup.h"
#include "core/model/model.h"

namespace matident {

// A bar that suits the `values` of the parameters. Throws InputError if the given step is unstable with them.
std::unique_ptr<Model> MakeBar(BarSetup setup, std::unique_ptr<Material> material,
                               std::span<const double> values);

}  // namespace matident
