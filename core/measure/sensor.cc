#include "core/measure/measure.h"

namespace matident {
namespace {

class Sensor final : public Measure {
 public:
  Sensor(SensorSetup setup, const TimeSpan& span) : probe_(std::move(setup.probe)) {
    Channel& channel = channels_.emplace_back(setup.name, setup.dimension, setup.weighting, 0);
    for (size_t i = 0; i < setup.times.size(); ++i) {
      const double spread = setup.noise.empty() ? 1 : setup.noise[i];
      if (std::isnan(setup.values[i]) || !(spread > 0)) {
        ++channel.empty;
      } else if (!span.Contains(setup.times[i])) {
        ++channel.outside_load;
      } else {
        ++channel.used;
        channel.magnitude_sum += std::abs(setup.values[i]);
        times_.push_back(setup.times[i]);
        values_.push_back(setup.values[i]);
        spreads_.push_back(spread);
      }
    }
  }

  bool is_field() const override { return false; }

  void Select(const RowMatrix& outputs, RowMatrix& selected) const override {
    selected.setZero(1, outputs.cols());
    for (const auto& [output, weight] : probe_) selected += weight * outputs.row(output);
  }

  void Compare(size_t sample, const RowMatrix& selected, std::span<const double> /*noise*/,
               std::span<Residuals> residuals) const override {
    residuals[0].rows = selected;
    residuals[0].rows(0, 0) -= values_[sample];
    residuals[0].measured.setConstant(1, values_[sample]);
    residuals[0].spread.setConstant(1, spreads_[sample]);
  }

 private:
  SparseVector probe_;
  std::vector<double> values_, spreads_;
};

}  // namespace

std::unique_ptr<Measure> MakeMeasure(SensorSetup setup, const TimeSpan& span) {
  return std::make_unique<Sensor>(std::move(setup), span);
}

}  // namespace matident
