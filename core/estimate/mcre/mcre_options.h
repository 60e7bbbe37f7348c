#pragma once

#include "core/estimate/checkpoints.h"
#include "core/estimate/mcre/latin.h"
#include "core/estimate/mcre/load_fit.h"
#include "core/estimate/outcome.h"
#include "core/optimize/trust_region.h"

// Where no reason is given, a value in this file is a choice within a wide range.

namespace matident {

// For the inner problem of a bar.
struct McreBarOptions {
  // The weight of the measurements over that of the law, unless the job gives it. The sharper the law, the
  // more it must be trusted for LATIN to settle.
  double elastic_balance = 1;
  double viscous_balance = 0.01;
  double rate_independent_balance = 1e-4;
  double least_noise = 1e-3;  // Over a signal's size. The grid's own error is about that.

  // A time step is this fraction of the shortest period, but the record has at least `least_steps`.
  double step_over_period = 0.1;
  double least_steps = 100;
  // For good records it is down to half as long, at this fraction of the period of the filter's cut-off.
  double step_over_cutoff_period = 0.18;
  double most_steps = 1e7;  // A sweep keeps a matrix for each.

  double most_nodes = 100;  // The cost of a sweep grows with their cube.
  // Without viscosity the fronts of yielding are sharp, and need more nodes.
  double least_nodes = 6;
  double least_rate_independent_nodes = 8;
  int higher_order = 4;         // Of the elements, if linear ones would be too many.
  double hopeless_factor = 20;  // No order makes up for so many times fewer nodes.
  // A grid that is off by no more than one element in so many stays, and it changes at most `max_regrids`
  // times, so that the search can come to rest.
  int regrid_one_in = 8;
  int max_regrids = 4;
  // Elements may be merged for LATIN's sake while a wave crosses one within this fraction of the record.
  double longest_transit = 0.03;

  // The cost of noise is taken at so many standard deviations above its mean. A cost of `excess_ratio` times
  // that shows a model error.
  double noise_cost_deviations = 4;
  double excess_ratio = 2;
  Index reported_times = 1000;
  // An unknown force that no channel shows, as in the last step, needs some cost too. This is its weight over
  // that of a measured one.
  double unknown_force_weight = 1e-12;

  LatinOptions latin;
};

// For the inner problem of a solid.
struct McreSolidOptions {
  // Unless the job gives the balance, a law that is off by this fraction of the stress, in one shape of one
  // frame, costs as much as one value that is off by its noise. Above the largest balance, the strain follows
  // correlated noise.
  double law_error = 1e-3;
  double least_balance = 0.1, most_balance = 100;
  // Over the displacements' deviation. Less would ask for more than rounding allows.
  double least_noise = 1e-6;
  // An unknown edge would follow the noise of the few points near it, and yield. So its strain is expected to
  // vary from node to node by about this fraction of the record's own.
  double edge_roughness = 0.02;
  // The squared displacements cost this fraction of what a misfit of their size would. That holds what no
  // point sees, and moves the parameters by as little.
  double size_penalty = 1e-7;
  // At finite strain, a body that turns against a force of fixed direction would bear more of it, and pass
  // for stiffer. So it turns as the frames show, unless it is held: the camera is expected to turn by this
  // angle.
  double camera_turn = 2e-3;
  LoadFitOptions load_fit;

  // The cost is renewed until these change by less: the noise, which under Huber's loss also sets the
  // threshold,
  double noise_tolerance = 0.1, robust_noise_tolerance = 0.02;
  double weight_tolerance = 1e-3;  // Huber's weights, on average,
  double norm_tolerance = 0.1;     // the shape of the elastic stiffness,
  double edge_tolerance = 0.01;    // the edges between frames, over the largest displacement,
  double angle_tolerance = 1e-3;   // and a frame's rigid rotation, which enters in its linear form.
  int max_renewals = 30;
  // Steps are halved so many times at most. Their error is estimated within each, and is so many times what
  // is left of it at the frames.
  int max_step_renewals = 6;
  double step_error_factor = 5;
  double most_steps = 1e4;
  // A law that yields is first fitted to about so many frames, if there are over twice as many. With all of
  // them, a far start costs most of the time, and can leave an unknown edge folded.
  size_t first_frames = 12;

  // Conjugate gradients reduce the error of a global stage by this factor, since the next one mends the rest.
  // At the LATIN tolerance t, they also end within t times `krylov_precision` of what the noise does.
  double krylov_reduction = 0.1;
  double krylov_precision = 30;
  double finest_krylov = 1e-9;  // Rounding allows little more.
  // The slopes' errors enter the Hessian squared, so they may be this multiple of the root of t.
  double slope_factor = 0.05;
  int max_krylov_iterations = 200;
  // As in SweepPreconditioner. At finite strain there is none, since a small stress decides a plate's
  // bending.
  double tangent_drift = 0.05;
  double far_tolerance = 0.06;   // As in Coarseness.
  double hidden_step = 0.5;      // As in Coarseness. It would widen an error bar by an eighth at most.
  double curve_tolerance = 0.3;  // LATIN's, for an identification curve.

  // A cost of the law beyond `excess_ratio` times that of noise, and that of so many values for chance, shows
  // a model error.
  double excess_ratio = 2;
  double chance_values = 10;
  size_t reported_values = 200000;  // Of each map.

  LatinOptions latin;
};

// For the outer problem.
struct McreOptions {
  int max_iterations = 100;
  double tolerance = 0.01;  // As in SearchControl.
  ProgressCallback progress;
  Checkpoints* checkpoints = &Checkpoints::None();

  // The inner problems need only stay well inside the step. One of s standard deviations suits the tolerance
  // inner_factor s^2, between these two.
  double loosest_inner = 1e-2, finest_inner = 1e-4;
  double inner_factor = 1e-3;
  // A problem with a `Coarseness` is solved to this fraction of the step in the cost's own norm, but at least
  // to `far_tolerance`.
  double far_fraction = 0.5;
  double far_tolerance = 0;
  // Kinks may hide a step of so many standard deviations, or one that is as long as the distance at which
  // they have held LATIN, if that is within `most_unresolved`. A step that is shorter than both is not tried.
  double hidden_step = 0;
  double most_unresolved = 1e-3;
  double preliminary_tolerance = 3;  // As `tolerance`, while a problem is preliminary.
  // A trial is solved for a step that is so many times shorter, as the next one will be.
  double expected_contraction = 4;
  // An iterate is solved again if its tolerance was over this multiple of the one that suits its step.
  double inner_margin = 3;

  // An identification curve has so many points on each side. It reaches out to so many standard deviations,
  // but to a relative change between the other two.
  int curve_points = 2;
  double curve_deviations = 6;
  double least_curve_reach = 0.1, most_curve_reach = 0.5;

  TrustRegionOptions trust_region;
};

}  // namespace matident
