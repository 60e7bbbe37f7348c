#pragma once

#include "core/estimate/checkpoints.h"
#include "core/estimate/mcre/latin.h"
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

  LatinOptions latin;
};

// For the inner problem of an elastic solid.
struct McreSolidOptions {
  double balance = 10;  // As for a bar.
  // This fraction of the strain energy holds what no point sees, and moves the parameters by as little.
  double least_energy = 1e-7;
  // The weights rest once the noise changes by less than this fraction, and Huber's weights by less than
  // `weight_tolerance` on average.
  double noise_tolerance = 0.02;
  double weight_tolerance = 1e-3;
  int max_renewals = 30;
  // At the default balance, the fields are taken to follow the noise in so many shapes for each frame. A
  // law's term of `excess_ratio` times what those cost shows a model error.
  double noise_shapes = 20;
  double excess_ratio = 2;
  size_t reported_values = 200000;  // Of the map of the error, since a result must fit one message.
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
