#include "core/base/robust.h"
#include "core/measure/measure.h"

namespace matident {
namespace {

class Sensor final : public Measure {
 public:
  explicit Sensor(SensorSetup setup)
      : Measure(setup.record.stream, setup.comparison.from_start), setup_(std::move(setup)) {
    channels_.emplace_back(setup_.name, setup_.dimension, setup_.weighting, 0).rest =
        setup_.record.values.rest();
  }

  void Update(const TimeSpan& span, bool final) override {
    const Record& record = setup_.record;
    Channel& channel = channels_[0];
    for (; next_row_ < record.values.size(); ++next_row_) {
      double time = record.times[next_row_];
      // The next row may have the same time.
      known_until_ = std::nextafter(time, -HUGE_VAL);
      // Such a row belongs after the jump that the load makes there.
      if (time <= previous_time_) time = previous_time_ + 2 * Instant(record.times[0], previous_time_);
      if (time > span.end && !final) return;
      previous_time_ = time;
      const double value = record.values[next_row_];
      const double spread = setup_.noise ? setup_.noise[next_row_] : 1;
      if (std::isnan(value) || !(spread > 0)) {
        ++channel.empty;
      } else if (!span.Contains(time)) {
        ++channel.outside_load;
      } else if (setup_.comparison.leaves_out && setup_.comparison.leaves_out(time, value + channel.rest)) {
        ++channel.left_out;
      } else {
        channel.Count(value);
        times_.push_back(time);
        values_.push_back(value);
        spreads_.push_back(spread);
      }
    }
    if (!stream_->sealed || known_until_ == HUGE_VAL) return;
    known_until_ = HUGE_VAL;
    channel.white_noise = WhiteNoise(values_);
    Reweight();
  }

  bool is_field() const override { return false; }

  void Select(const RowMatrix& outputs, RowMatrix& selected) const override {
    selected.setZero(1, outputs.cols());
    for (const auto& [output, weight] : setup_.probe) selected += weight * outputs.row(output);
  }

  void Compare(size_t sample, const RowMatrix& selected, std::span<const Weight> /*weights*/,
               std::span<Residuals> residuals) const override {
    residuals[0].rows = selected;
    residuals[0].rows(0, 0) -= values_[sample];
    residuals[0].measured.setConstant(1, values_[sample]);
    residuals[0].spread.setConstant(1, spreads_[sample]);
  }

  void TransposeCompare(size_t /*sample*/, const RowMatrix& /*selected*/,
                        std::span<const Residuals> /*residuals*/, std::span<const Vector> slopes,
                        Eigen::Ref<Vector> seed) const override {
    seed = slopes[0];
  }

  void TransposeSelect(double factor, const Eigen::Ref<const Vector>& seed, Vector& outputs) const override {
    for (const auto& [output, weight] : setup_.probe) outputs[output] += factor * weight * seed[0];
  }

 private:
  // Both need the whole record.
  void Reweight() {
    // Near zero a relative residual is all noise and offset.
    constexpr double kLeastFractionOfPeak = 0.05;
    const Weighting& weighting = setup_.weighting;
    const double least = kLeastFractionOfPeak * channels_[0].peak;
    for (size_t i = 0; i < spreads_.size(); ++i) {
      if (weighting.relative && least > 0) spreads_[i] = std::max(std::abs(values_[i]), least);
      if (weighting.crowding.size() == spreads_.size()) spreads_[i] *= weighting.crowding[i];
    }
  }

  SensorSetup setup_;
  size_t next_row_ = 0;
  double previous_time_ = -HUGE_VAL;
  std::vector<double> values_, spreads_;
};

}  // namespace

std::vector<double> MeasuredValues(const Measure& sensor) {
  std::vector<double> values;
  const RowMatrix rest = RowMatrix::Zero(1, 1);
  Residuals read;
  for (size_t sample = 0; sample < sensor.times().size(); ++sample) {
    sensor.Compare(sample, rest, {}, {&read, 1});
    values.push_back(read.measured[0]);
  }
  return values;
}

std::unique_ptr<Measure> MakeMeasure(SensorSetup setup) { return std::make_unique<Sensor>(std::move(setup)); }

}  // namespace matident
