#pragma once

#include <functional>
#include <string>
#include <vector>

#include "core/estimate/checkpoints.h"
#include "core/estimate/outcome.h"

// Where no reason is given, a value in this file is a choice within a wide range.

namespace matident {

// Without frames, a sensor has an update for each sample at first. Later samples add less and less to what
// is known, so they are taken in batches.
struct ScheduleOptions {
  double time_fraction = 0.01;  // A batch spans this fraction of the time so far,
  size_t max_samples = 100;     // but no more samples than this.
};

// One measurement update.
struct UpdateOptions {
  double radius =
      0.7;  // The longest relative change, about a factor of 2, that one linearisation is trusted for.
  // The update is linearised again while a parameter moves by more than `least_move`, and the error of the
  // linearisation exceeds both `least_error` standard deviations and that of the earlier updates.
  int max_linearizations = 5;
  double least_move = 0.01;
  double least_error = 0.3;
  // Where the model has no solution, the step is halved so often before the last solved values are taken.
  int max_halvings = 4;
  // On one linearisation, the estimate and the weights take turns until the noise changes by less than this
  // fraction, and the estimate by less than so many standard deviations.
  int max_reweightings = 20;
  double noise_tolerance = 0.02;
  double step_tolerance = 0.1;
};

// How a channel tells its gross outliers and its noise while the record arrives.
struct ScreeningOptions {
  // An outlier is so many standard deviations off, which normal noise never is, and more than this fraction
  // of the largest value so far, which the error of the numerics is not.
  double outlier_deviations = 8;
  double outlier_fraction = 0.01;
  int max_outliers_in_a_row = 3;  // A longer run is the specimen's doing.
  // A value of so many times the largest so far is a dropout, however many come in a row.
  double dropout_peaks = 10;
  // The recent scatter is the median of so many innovations. It counts from `least_recent` of them, or from
  // `least_recent_frames` medians of whole frames.
  size_t recent = 51;
  size_t least_recent = 7;
  size_t least_recent_frames = 3;
  // Old samples whose scatter is this multiple of the recent one hold an outlier or a coarse time step.
  double stale_ratio = 2;
  // The noise is estimated from the residuals once they outnumber the parameters by more than this.
  double least_spare_values = 3;
};

// A replay linearises the whole record so far at the current estimate.
struct ReplayOptions {
  int first = 2;  // The update after which the first may come.
  // The record must grow by this factor between replays, so that together they cost at most 4/3 runs.
  int growth = 4;
  // A small model, or one whose error bars are watched, has up to `eager_count` replays whenever the record
  // has grown by one part in `eager_parts`.
  int eager_parts = 4;
  int eager_count = 3;
  // A replay that mends a larger error, in standard deviations, moves the parameters so far that another
  // follows. So it may take coarse time steps.
  double lasting_error = 10;
  // A standard deviation within this factor of the limit of `determined` is borderline. The replays then go
  // on until a step is below `borderline_tolerance` deviations, with the default prior widened.
  double borderline_factor = 2;
  double borderline_tolerance = 0.03;
  int max_borderline_replays = 8;
  double borderline_prior_widening = 10;
  // The last replay is kept for the error bars only up to this size, so that memory does not grow with the
  // record.
  size_t kept_bytes = size_t{4} << 20U;
};

// The filter compares no costs, so its time steps need only stay inside the noise, and its solves inside the
// error of the time steps.
struct FilterAccuracyOptions {
  // The tolerance of the time steps is the noise over the signal so far, between the job's and this.
  double loosest_steps = 0.1;
  // After a change of the parameters, a step is not halved below this fraction of an update's interval. The
  // error estimate sees that change too, and no shorter step removes it.
  double shortest_fraction = 1.0 / 64;
  // A coarse step whose error is within this multiple of the wanted tolerance needs no replay.
  double harmless_error = 2;
  // The solves' residual, over the wanted tolerance of the time steps, and at least over that of coarse ones.
  double residual_fraction = 1e-2;
  double coarse_residual_fraction = 1e-3;
  double loosest_sensitivity = 1e-2;
};

struct RecursiveOptions {
  bool op_den_camp = false;  // His original recursion, in place of the iterated filter.
  double drift = 0;          // The standard deviation of each relative change over one unit of time.
  int max_iterations = 20;   // Replays after the end of the data.
  double tolerance = 1;  // The error of the linearisations, in standard deviations, that calls for a replay.
  bool watched = false;  // The live error bars decide when the test ends.
  ProgressCallback progress;
  // Returns after a while, perhaps with more data in the streams. The argument names those that lack some.
  std::function<void(const std::vector<std::string>&)> await_data;
  Checkpoints* checkpoints = &Checkpoints::None();

  // The process noise of Op den Camp's recursion at each update, over the prior's variance.
  double op_den_camp_process_noise = 0.01;
  // Under drift, the first of so many parts of the record does not count as movement, since the estimate
  // is still leaving its start.
  size_t movement_parts = 4;

  ScheduleOptions schedule;
  UpdateOptions update;
  ScreeningOptions screening;
  ReplayOptions replay;
  FilterAccuracyOptions accuracy;
};

}  // namespace matident
