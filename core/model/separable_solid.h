// A solid whose law is Hooke's, with a constant Poisson ratio and a modulus that has a linear memory. Space
// and time then separate, by the correspondence principle. Each load p deforms the body as it would an
// elastic one of modulus 1, and only the amplitudes of its strain and its stress have a history:
//
//     u(x, t) = sum of e_p(t) U_p(x),     reactions = sum of s_p(t) R_p,     s_p = the law's response to e_p
//
// A force gives s_p, and a displacement e_p. So a run costs one elastic solve for each load, and none for a
// time step. It has the equations, and so the outputs, of MakeContinuum on the same steps.
#pragma once

#include <memory>

#include "core/model/continuum.h"

namespace matident {

// Whether the solid is such a one, with so few loads that this pays.
bool IsSeparable(const ContinuumSetup& setup, const MaterialDescription& material);

// It has no weak constraints, and its Poisson ratio must not change during a run. Collective.
std::unique_ptr<Model> MakeSeparableSolid(ContinuumSetup setup, const MaterialDescription& material,
                                          const Communicator& communicator, Solving solving);

}  // namespace matident
