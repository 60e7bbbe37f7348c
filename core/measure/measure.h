#pragma once

#include <cstdint>
#include <memory>
#include <span>
#include <string>
#include <vector>

#include "core/base/matrix.h"
#include "core/measure/measure_setup.h"
#include "core/time/signal.h"

namespace matident {

// What residuals are divided by, and where their loss then turns linear.
struct Weight {
  double noise = 1;
  double huber = HUGE_VAL;
};

// One measured quantity with a noise level of its own.
struct Channel {
  std::string name;
  Dimension dimension;
  NoiseRule rule = NoiseRule::kEstimated;
  bool shared = false;
  double rest = 0;         // What its values are taken relative to.
  double given_noise = 1;  // 1 where each value has its own.
  double huber = HUGE_VAL;
  double weight = 1;
  bool relative = false;

  long used = 0;
  long empty = 0;
  long off_mesh = 0;
  long outside_load = 0;
  long left_out = 0;
  double magnitude_sum = 0;  // Over the used values.
  double peak = 0;
  double white_noise = 0;  // Of a sealed sensor record, from its differences. 0 if they do not tell.

  Channel(std::string channel_name, Dimension channel_dimension, const Weighting& weighting,
          size_t component);
  // With its weight, where `noise` is that of its values.
  Weight WeightFor(double noise) const { return {noise / std::sqrt(weight), huber * std::sqrt(weight)}; }
  // Of its values, in the units of its noise.
  double Size() const { return relative ? 1 : peak; }
  double MeanMagnitude() const { return magnitude_sum / static_cast<double>(used); }
  void Count(double value) {
    ++used;
    magnitude_sum += std::abs(value);
    peak = std::max(peak, std::abs(value));
  }
};

// One channel at one time.
struct Residuals {
  RowMatrix rows;   // For each value: model less measured, then its derivatives in the free parameters.
  Vector measured;  // Without the rigid motion, if that is fitted.
  Vector spread;    // Each value's own noise, or 1.
  std::vector<uint8_t> patches;  // For a field: which of a few compact regions each value lies in.
  std::array<Point, 3> turn = {{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}};  // The rows of a frame's fitted rotation.

  // For `count` values of a field, with zero rows.
  void Reset(Index count, Index width) {
    rows.setZero(count, width);
    measured.resize(count);
    spread.resize(count);
    patches.resize(count);
  }
};

// Compares the outputs of a model with a record.
class Measure {
 public:
  virtual ~Measure() = default;

  // Takes in what the record has gained, as far as the loads cover it. Samples outside `span` are left out
  // and counted, but those after it only once it is `final`.
  virtual void Update(const TimeSpan& span, bool final) = 0;
  // No further sample will come at or before this time. It is infinite once there will be none at all.
  double known_until() const { return known_until_; }
  const StreamState& stream() const { return *stream_; }
  // As in Comparison.
  bool from_start() const { return from_start_; }

  const std::vector<Channel>& channels() const { return channels_; }
  // Of the samples, ascending.
  const std::vector<double>& times() const { return times_; }
  // Time steps end on each sample of a field. The many samples of a sensor are interpolated within steps.
  virtual bool is_field() const = 0;
  // For each sample and channel, its fraction of the unknowns that the measure fits by itself.
  virtual double nuisances() const { return 0; }
  // Where the displacements of a frame were measured, in the order of its residuals.
  virtual std::vector<Location> Places(size_t /*sample*/) const { return {}; }
  // The same as undeformed positions, for any values of a frame.
  virtual std::vector<Point> Positions(size_t /*sample*/) const { return {}; }
  // Reduces a model's outputs to what Compare needs. It is linear, so it commutes with interpolation in time.
  virtual void Select(const RowMatrix& outputs, RowMatrix& selected) const = 0;
  // `weights` and `residuals` have an entry for each channel.
  virtual void Compare(size_t sample, const RowMatrix& selected, std::span<const Weight> weights,
                       std::span<Residuals> residuals) const = 0;

  // Their transposes. The first turns the `slopes` of a cost in the residuals that Compare gave into those in
  // what was selected, and the second adds a multiple of these to the slopes in the outputs.
  virtual void TransposeCompare(size_t sample, const RowMatrix& selected,
                                std::span<const Residuals> residuals, std::span<const Vector> slopes,
                                Eigen::Ref<Vector> seed) const = 0;
  virtual void TransposeSelect(double factor, const Eigen::Ref<const Vector>& seed,
                               Vector& outputs) const = 0;

 protected:
  Measure(const StreamState* stream, bool from_start) : stream_(stream), from_start_(from_start) {}

  const StreamState* stream_;
  bool from_start_;
  double known_until_ = -HUGE_VAL;
  std::vector<Channel> channels_;
  std::vector<double> times_;
};

// Of a sensor, for each sample.
std::vector<double> MeasuredValues(const Measure& sensor);

// They have no samples before their first Update.
std::unique_ptr<Measure> MakeMeasure(DicSetup setup);
std::unique_ptr<Measure> MakeMeasure(SensorSetup setup);

inline Channel::Channel(std::string channel_name, Dimension channel_dimension, const Weighting& weighting,
                        size_t component)
    : name(std::move(channel_name)),
      dimension(channel_dimension),
      rule(weighting.rule),
      shared(weighting.shared),
      huber(weighting.huber),
      weight(weighting.weight),
      relative(weighting.relative) {
  if (!weighting.std_dev.empty())
    given_noise = weighting.std_dev[std::min(component, weighting.std_dev.size() - 1)];
}

}  // namespace matident
