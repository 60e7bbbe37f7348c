// The modified constitutive relation error (mCRE), after Allix, Nguyen and Feissel, "A first strategy for the
// application of the modified constitutive error concept in nonlinear dynamics for corrupted measurements".
// What is reliable holds exactly: the balance laws and the kinematics. The law and the measurements, those on
// the boundary too, are only kept as well as they can be:
//
//     inner:  g(x) = min over balanced fields of  (|law's error|^2 + balance |shown - measured|^2) / 2
//     outer:  minimise the sum of g(x) over the experiments
//
// Both norms are relative, and the noise weights the measurements among each other. The inner problem is
// solved by the LATIN method, and the outer one by a Gauss-Newton trust region.
#pragma once

#include "core/estimate/mcre/inner_problem.h"
#include "core/estimate/mcre/mcre_options.h"

namespace matident {

// The defaults, made as coarse as the coarsest of the problems needs.
McreOptions McreOptionsFor(std::span<const std::unique_ptr<InnerProblem>> problems);

// The outer problem: the parameters for which the inner problems' least costs have the least sum. Nothing if
// one stalls at the start. The outcome points into `problems`.
std::optional<Outcome> FitByMcre(std::span<const std::unique_ptr<InnerProblem>> problems,
                                 std::span<const Parameter> parameters, const McreOptions& options);

}  // namespace matident
