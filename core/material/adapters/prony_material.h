#pragma once

#include "core/material/material.h"

namespace matident {

// Lets a hyperelastic `material` relax by Simo's (1987) hereditary integral. With its deviatoric second
// Piola-Kirchhoff stress S0, and the projection DEV that makes a push-forward free of trace,
//
//     S = its own stress - DEV(sum of g_i Q_i)      dQ_i/dt = (S0 - Q_i) / tau_i
//
// `table` describes its parameters. The pairs g_i, tau_i of so many `terms` follow them.
std::unique_ptr<Material> WithPronySeries(std::unique_ptr<Material> material,
                                          std::span<const ParameterInfo> table, int terms,
                                          Kinematics kinematics);

}  // namespace matident
