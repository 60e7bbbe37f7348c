#pragma once

#include <vector>

#include "core/estimate/checkpoints.h"
#include "core/estimate/cost/penalties.h"
#include "core/estimate/cost/solve_accuracy.h"
#include "core/estimate/outcome.h"
#include "core/optimize/trust_region.h"
#include "core/petsc/teams.h"

namespace matident {

// Frequency continuation fits waves through low-pass filters whose cut-off rises, so that no cycle is
// skipped.
struct ContinuationOptions {
  double first_cycles = 2;   // In the whole record, at the first cut-off. So few cannot be skipped.
  double growth = 2;         // Of the cut-off, which is the usual octave at a time.
  double last_cutoff = 0.5;  // Over the data's bandwidth. From there the next search takes no filter.
  // The mesh resolves this multiple of the cut-off, where the filter passes 0.4 %.
  double resolved_band = 4;
};

// For least squares from several starts or in stages.
struct ProcedureOptions {
  // Without two bounds, starts are drawn within this factor of a magnitude, and within so many sizes of any
  // other parameter. Both are guesses at how far off a user's start may be.
  double start_factor = 30;
  double start_sizes = 2;
  // A stage hands a magnitude on only if its standard deviation is below this multiple of its value.
  double handed_on_deviation = 3;
  // Two searches have found one minimum if they agree within so many standard deviations, in each parameter
  // and in the root of the deviance.
  double same_minimum_deviations = 1;
  // A re-identification has no noise, so it must come back well inside the error bar.
  double recovered_deviations = 0.5;
};

// For a fit of whole records. Where no reason is given, a value is a choice within a wide range.
struct FitOptions {
  int max_iterations = 100;
  double tolerance = 0.01;  // As in SearchControl.
  bool finite_differences = false;
  bool continuation = true;
  const Teams* teams = nullptr;  // They divide the experiments among them.
  ProgressCallback progress;
  Checkpoints* checkpoints = &Checkpoints::None();
  std::vector<double> noise;  // Of each channel, if the weights are to stay as they are.

  // A preliminary search, on coarse time steps or through a filter, only has to start the next one well.
  int preliminary_iterations = 10;
  double preliminary_tolerance = 1;
  // A warm start ends on a step within so many standard deviations even if its time steps could tell less,
  // since the search that follows needs an iteration or two anyway.
  double warm_start_deviations = 3;
  // What the parameters explain of noise alone is within so many standard deviations of the root of their
  // number.
  double noise_gain_margin = 3;
  // A meshed model that yields ends its search on a step within so many tolerances that does not gain.
  double kink_tolerances = 10;
  // A model that chooses its own mesh gets so many searches to settle on one.
  int mesh_rounds = 3;
  // With fields, the tolerance grows with the root of the number of unknowns. The data determines only the
  // smoothest shapes, so no more than this many count.
  double counted_unknowns = 100;
  // A node's error bar is at least that of a patch around it, which spans this fraction of each axis.
  double patch_width = 0.2;

  TrustRegionOptions trust_region;
  SolveAccuracyOptions accuracy;
  ContinuationOptions filters;
  PenaltyOptions penalty;
  ProcedureOptions procedure;
};

}  // namespace matident
