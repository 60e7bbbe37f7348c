#pragma once

#include <map>
#include <string>
#include <vector>

#include "core/estimate/checkpoints.h"
#include "core/estimate/integral/backtracking.h"
#include "core/estimate/integral/levels.h"
#include "core/estimate/outcome.h"

// Where no reason is given, a value in this file is a choice within a wide range.

namespace matident {

// For multiple shooting, which serves small models.
struct ShootingOptions {
  // The integrator starts with this multiple of the job's tolerance, but with no more than
  // `loosest_tolerance`.
  double loosest_factor = 1e3;
  double loosest_tolerance = 1e-2;
  // Then it gets this multiple of the job's, times the step's squared length for each sample.
  double tolerance_factor = 10;
  // Choosing the steps anew changes the cost, so it waits for a tolerance that is so many times tighter.
  double least_tightening = 30;
  // It is also done, up to `max_plans` times, if the error has grown to this multiple of the tolerance.
  double worst_error = 10;
  int max_plans = 12;

  // The first run starts again from rest where it misses the data by so many times the data's peak.
  double diverged_peaks = 100;
  // A trial sets a node where it strays from Newton's prediction by more than the noise, or by more than this
  // fraction of the step's squared length for each stage.
  double stray_fraction = 1e-3;
  // The Jacobian is kept after a whole step that changed no parameter by `kept_jacobian_change`, for as long
  // as the steps' squared lengths shrink by `kept_jacobian_contraction`.
  double kept_jacobian_change = 0.02;
  double kept_jacobian_contraction = 0.1;
  double mean_weight = 1e5;  // Holds the mean of a parameter's drift at 0, as a constraint would.

  // A measure whose record shows no noise starts with this fraction of its size.
  double first_noise = 0.01;
  // One whose record does stays between these multiples of that. Much else would be the equations' fault,
  // which the search could then not undo.
  double least_noise = 0.8, most_noise = 1.25;
  // An equation starts with this fraction of its terms, so that the first states follow the data whatever the
  // parameters are. One that cannot be told from a measure's unknown noise starts nearly exact.
  double first_residual = 0.1;
  double first_ambiguous_residual = 1e-4;
  double level_fall = 30;  // An equation's level falls by at most this factor for each iterate.
};

// For tangent and adjoint sweeps, which serve large models.
struct SweepOptions {
  // The equations hold exactly until the step's squared length, in standard deviations, is below this.
  double relax_below = 25;
  // The solves while they do, and once they are relaxed. A sweep needs the states only to linearise at.
  Stepper::Tolerances exact_solves{.residual = 1e-6, .sensitivity = 1e-2};
  Stepper::Tolerances relaxed_solves{.sensitivity = 1e-3};
  Stepper::Tolerances sweep_solves{.residual = 1e-5, .sensitivity = 1e-3};

  int extensions = 2;          // Of the subspace in one iteration. Each costs about five plain runs.
  Index max_directions = 120;  // Each costs a sensitivity. Beyond this, the first half is kept.
  Index drift_modes = 8;       // The slowest of each parameter's random walk, which the subspace starts with.
  // For the error bars, the subspace may lack this fraction of the information along any direction.
  double negligible_information = 0.05;
  // The Jacobian in the subspace is renewed once the parameters have moved by `stale_travel`. When the search
  // asks for a fresh one, `least_travel` is enough.
  double stale_travel = 0.2;
  double least_travel = 0.05;

  // An equation without a given level gets the one at which noise in it would move the most sensitive measure
  // by this fraction of that measure's noise. That shows the shape of a fault and hardly moves the estimates.
  double calibrated_response = 0.15;
  double most_calibrated_residual = 0.1;  // Over the equation's terms.
  Index calibration_probes = 2;           // Random sweeps for each equation.
  size_t snapshots = 20;                  // Of the fields, for the result.
};

struct SmootherOptions {
  // By the names of a model's slacks.
  std::map<std::string, double> equation_noise, initial_noise;
  double drift = 0;

  // A load's noise below this fraction of its peak is the rounding of a computed load's last digits.
  double least_load_noise = 1e-6;
  // A shorter table that jumps about may list the corners of its load, and is not taken for noise.
  size_t least_noisy_rows = 200;
  // A spike is so many times the noise, and so many times what else disturbs its neighbours.
  double spike_over_noise = 50;
  double spike_over_neighbors = 10;
  // White noise is the larger the shorter its stage, up to this factor. A jump is a stage of next to no
  // length.
  double most_noise_factor = 3;
  // The standard deviation of a drifting parameter's first offset. It is as good as free, since the mean is
  // held.
  double first_offset = 10;

  ShootingOptions shooting;
  SweepOptions sweeps;
  ResidualTestOptions residual_test;
};

// Where residuals of the equations are cheap, it pays to shrink their terms, and with them the masses.
struct CollapseOptions {
  double vanished = 0.01;  // A mass below this fraction of its start has vanished.
  double shrunk = 0.1;     // A magnitude below this fraction of its start is named with it.
  // A mass that the data has no use for vanishes too, but leaves less residual than this fraction of the
  // terms.
  double least_residual = 0.01;
};

struct IntegralOptions {
  int max_iterations = 100;
  double tolerance = 0.01;  // As in SearchControl.
  SmootherOptions smoother;
  std::vector<std::vector<LoadLabel>> labels;  // For each experiment.
  ProgressCallback progress;
  Checkpoints* checkpoints = &Checkpoints::None();

  // The states and controls are many, so their squared step may be the squared tolerance for each sample. A
  // short record counts as so many.
  double least_counted_samples = 100;
  // A linear solution may lack this fraction of the step's squared length.
  double inexact_step = 0.01;
  // New weights and tolerances are no iterations, and need a limit of their own.
  int first_revisions = 50;
  int revisions_per_iteration = 5;
  int covariance_refinements = 3;

  // The radius of the parameters' relative step. A mechanism is nearly linear in them, and may go further.
  double max_radius = 1;
  double max_linear_radius = 10;
  double most_linear_fall = 0.9;  // Of a magnitude in one linear step, which must leave it positive.
  // After a whole step the radius grows. After a shortened one it is a multiple of that, within a limit.
  double radius_growth = 3;
  double radius_over_step = 2;
  double most_radius_shrink = 30;
  // If the line search fails on a longer step than `least_step`, the radius shrinks by this factor.
  double shrink_after_failure = 10;
  double least_step = 1e-3;
  double rounding_deviations = 0.3;  // A search whose line search fails within these has converged.

  // A mechanism's whole step that gains less than this fraction of what its slope promises gets a
  // second-order correction, with which it must gain `corrected_gain`.
  double correction_below_gain = 0.1;
  double corrected_gain = 0.01;
  // A mechanism has converged once its parameters have stayed within so many standard deviations for so
  // many iterations.
  double stagnant_deviations = 0.1;
  int stagnant_iterations = 8;

  BacktrackingOptions line_search;
  LevelOptions levels;
  CollapseOptions collapse;
};

}  // namespace matident
