#pragma once

#include <vector>

#include "core/base/thinned.h"
#include "core/estimate/residuals/frame_sketch.h"
#include "core/estimate/residuals/variogram.h"
#include "core/measure/measure.h"

namespace matident {

struct ResidualSummary {
  double rms = 0;
  double spread_rms = 0;
  // The squares of the residuals, and of the data about its mean, in units of each value's spread.
  double residual_square = 0, data_square = 0;
  // Of the measured values.
  double least = 0, largest = 0, signal_rms = 0, signal_std_dev = 0;
  double structure = 0;  // The fraction of the variance that is a pattern and not scatter.
  // The part of that pattern which is beyond chance and is no noise: its fraction of the variance, and its
  // mean square in units of each value's spread.
  double lasting = 0, lasting_square = 0;
  double independent_errors = 0;  // Of that part, if the record tells.
  double trend = 0;               // The root mean square of a slow pattern, if one is beyond chance.
  double redundancy = 1;          // As in result.proto.
  double noise_redundancy = 1;    // The same without the lasting pattern.
  NoiseMemory memory;             // Of a sensor.
  bool too_few = false;           // To show a pattern that is not gross.
  bool spiked = false;            // A single value makes up a large part of the squares.
  std::vector<double> times, measured, residuals;  // As Curve in result.proto.
  std::vector<FrameSketch> sketches;
};

// Looks for a pattern in one channel's residuals. In a field that is an offset common to a whole patch of
// points, and in a sensor's record a likeness of successive values.
class ResidualReview {
 public:
  explicit ResidualReview(const Measure& measure);

  // In the order of time. `kept` are the rows of a frame that `residuals` has, if that is not all.
  void Add(double time, const Residuals& residuals, std::span<const Index> kept = {});
  ResidualSummary Summary() const;
  template <typename Archive>
  void Keep(Archive& archive) {
    archive(curve_, largest_square_, count_, square_sum_, spread_square_, signal_square_, pattern_square_,
            total_square_, previous_, chance_square_, patches_, frames_, variogram_, weight_sum_,
            weighted_signal_, weighted_square_, sketches_, least_, largest_, plain_sum_, plain_square_);
  }

 private:
  void AddPatches(const Residuals& residuals);
  void JudgeSensor(ResidualSummary& summary) const;
  void JudgeField(ResidualSummary& summary) const;

  bool is_field_;
  Thinned<std::array<double, 3>> curve_;  // Time, measured and residual.
  Thinned<FrameSketch, FrameSketch::kMostFrames> sketches_;
  double largest_square_ = 0;
  // These are of the measured values.
  double least_ = HUGE_VAL, largest_ = -HUGE_VAL, plain_sum_ = 0, plain_square_ = 0;
  double count_ = 0, square_sum_ = 0, spread_square_ = 0;
  // These are in units of each value's spread.
  double signal_square_ = 0, pattern_square_ = 0, total_square_ = 0, previous_ = 0;
  double chance_square_ = 0;  // What scatter alone puts into the patches.
  double patches_ = 0, frames_ = 0;
  Variogram variogram_;  // Of a sensor's values, or of the offsets of a field's patches.
  double weight_sum_ = 0, weighted_signal_ = 0, weighted_square_ = 0;
};

}  // namespace matident
