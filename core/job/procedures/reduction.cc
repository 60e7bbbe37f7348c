#include "core/job/procedures/reduction.h"

#include "core/base/error.h"
#include "core/base/text.h"
#include "core/job/models/experiment_context.h"

namespace matident {

Reduction::Reduction(const Procedure& procedure, const ExperimentContext& context)
    : table_(procedure.TableOf(context.experiment())),
      experiment_(context.name()),
      several_(context.spec().experiments_size() > 1),
      units_(context.spec().units()),
      sizes_(context.specimen()) {
  const Series& raw = context.SeriesOf(table_);
  series_ = {.source = "the curve of " + raw.source, .names = {"time", "strain", "stress"}};
  if (sizes_.length) series_.names.emplace_back("extension");
  if (sizes_.area) series_.names.emplace_back("force");
  series_.columns.resize(series_.names.size());
  series_.units.resize(series_.names.size());
  if (raw.units[0] == kRowUnit) series_.units[0] = kRowUnit;
  if (context.StateOf(table_).sealed) procedure.reduce(context, *this);
}

void Reduction::SetCurve(const Curve& curve) {
  series_.columns = {curve.time, curve.strain, curve.stress};
  const auto add_scaled = [&](std::vector<double> values, double size) {
    for (double& value : values) value *= size;
    series_.columns.push_back(std::move(values));
  };
  if (sizes_.length) add_scaled(curve.strain, *sizes_.length);
  if (sizes_.area) add_scaled(curve.stress, *sizes_.area);
}

std::string Reduction::Show(double value, Dimension dimension) const {
  constexpr double kLeastWhole = 1000, kMostWhole = 1e7;
  const bool whole = std::abs(value) >= kLeastWhole && std::abs(value) < kMostWhole;
  const std::string number = whole ? fmt::format("{:.0f}", value) : fmt::format("{:.4g}", value);
  return std::string(Trim(number + " " + units_.Label(dimension)));
}

std::string Reduction::ShowTime(double time) const {
  return series_.units[0] == kRowUnit ? fmt::format("row {:.0f}", time) : Show(time, kTime);
}

void Reduction::AddLandmark(const std::string& key, std::vector<double> value, Dimension dimension,
                            bool stated, std::string message) {
  v1::Landmark& landmark = *findings_.add_landmarks();
  landmark.set_key(key);
  landmark.mutable_value()->Add(value.begin(), value.end());
  landmark.set_unit(units_.Label(dimension));
  landmark.set_stated(stated);
  landmark.set_message(std::move(message));
  landmark.set_experiment(experiment_);
}

void Reduction::AddProperty(const std::string& name, double value, const std::string& unit) {
  v1::Property& property = *findings_.add_properties();
  property.set_name(name);
  property.set_value(value);
  property.set_unit(unit);
  property.set_experiment(experiment_);
}

void Reduction::Warn(const std::string& code, const std::string& message) {
  v1::Warning& warning = *findings_.add_warnings();
  warning.set_code(code);
  warning.set_message(several_ ? fmt::format("Experiment {}: {}", Quoted(experiment_), message) : message);
}

RawColumn::RawColumn(const ExperimentContext& context, const v1::Signal& signal, Dimension dimension,
                     const std::string& key) {
  const Record record = context.RecordOf(signal, dimension, key);
  // The reduced table gets the offset again.
  const double offset = context.ClockOffset(ColumnName(signal.column()).data);
  for (size_t row = 0; row < record.values.size(); ++row) {
    if (std::isnan(record.values[row])) continue;
    time.push_back(record.times[row] - offset);
    value.push_back(record.values[row]);
  }
  if (time.empty()) RefuseKey(key, "the column {} is empty. Name another.", Quoted(signal.column()));
}

double RawColumn::operator()(double at) const { return at > time.back() ? NAN : ValueAt(time, value, at); }

}  // namespace matident
