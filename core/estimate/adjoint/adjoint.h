// The adjoint method for many unknowns, such as fields, after Castello and Rochinha, "Identification of
// constitutive parameters of viscoelastic materials based on a time domain technique". It solves the problem
// of least squares,
//
//     minimise cost(y, x)     subject to R(y, x) = 0,
//
// where R stacks the equations of all time steps and y all states. One run backward in time gives the
// multipliers, and with them the whole gradient at a price that does not grow with the unknowns:
//
//     (dR/dy)' lambda = d cost / dy,     gradient = d cost / dx - (dR/dx)' lambda
//
// The search is preconditioned L-BFGS, or the paper's conjugate gradients. cost/fit.h has the cost.
#pragma once

#include "core/estimate/cost/fit.h"
#include "core/optimize/lbfgs.h"

namespace matident {

struct PreconditionerOptions {
  // The least damping, over the variance of a weighted residual. It is a prior of a relative change of 10,
  // which holds only what nothing else does.
  double least_damping = 0.01;
  // The curvature beyond the modes is the mean of the roughest one in so many of them.
  Index roughest_one_in = 4;
};

// Where no reason is given, a value is a choice within a wide range.
struct AdjointOptions {
  FitOptions fit{.max_iterations = 1000};
  bool conjugate_gradients = false;
  double bytes = 5e8;  // Of the states that are kept.

  // The modes of a field in which the cost is linearised, each at the price of a sensitivity. A preliminary
  // search needs them only for its preconditioner, and the last for the penalty's weight and the error bars.
  Index preliminary_modes = 6;
  Index modes = 48;
  // A linearisation is repeated up to so many times, until the weights rest.
  int max_revisions = 8;
  // The cycles of L-BFGS between two linearisations start with so many iterations, and each is half as long
  // again as the last, since the weights change less and less.
  int first_cycle = 4;
  int preliminary_cycles = 5;
  // The information at each node is a mean of squares over so many random adjoint runs. Its root is then good
  // to about 30 %, which does for a floor under the error bars.
  int probes = 6;

  LbfgsOptions lbfgs;
  PreconditionerOptions preconditioner;
};

// Fits all experiments at once, whose records must have ended, by gradients from the adjoint. Nothing if the
// model has no solution at the start. Collective.
std::optional<Outcome> FitByAdjoint(std::span<Experiment> experiments, std::span<const Parameter> parameters,
                                    const AdjointOptions& options);

}  // namespace matident
