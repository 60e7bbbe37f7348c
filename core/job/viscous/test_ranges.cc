#include "core/job/viscous/test_ranges.h"

#include <algorithm>

namespace matident {
namespace {

const Signal* TemperatureSignal(const ExperimentSetup& setup) {
  const auto label = std::ranges::find(setup.load_labels, kTemperature, &LoadLabel::dimension);
  return label == setup.load_labels.end() ? nullptr : &setup.signals()[label - setup.load_labels.begin()];
}

void Include(double time, TimeRange& range) {
  if (!(time > 0)) return;
  range.shortest = std::min(range.shortest, time);
  range.longest = std::max(range.longest, time);
}

}  // namespace

TimeRange TimeRangeOf(const ResolvedJob& job, std::span<const ExperimentSetup> setups,
                      std::span<const double> values) {
  const MaterialDescription& material = job.experiment(0).material;
  const auto shift = [&](double temperature) {
    return material.options.temperature.Shift(values.first(material.info.parameters.size()), temperature)
        .value_or(NAN);
  };
  TimeRange range;
  for (const int e : job.fitted()) {
    const ExperimentSetup& setup = setups[e];
    if (const auto* moduli = std::get_if<ModuliSetup>(&setup.model)) {
      for (size_t row = 0; row < moduli->abscissae.size(); ++row)
        Include(moduli->TimeOf(row) / (moduli->temperatures.empty() ? 1 : shift(moduli->temperatures[row])),
                range);
      continue;
    }
    // A record shows from two of its intervals up to its length.
    const Signal* temperature = TemperatureSignal(setup);
    const double begin = CommonSpan(setup.signals()).begin;
    for (const MeasureSetup& measure : setup.measures) {
      double last = std::isinf(begin) ? 0 : begin, last_interval = 0, length = 0;
      for (const double time : TimesOf(measure)) {
        if (time <= last) continue;
        const double interval = (time - last) / (temperature == nullptr ? 1 : shift((*temperature)(time)));
        if (last_interval > 0) Include(last_interval + interval, range);
        length += last_interval = interval;
        last = time;
      }
      Include(length, range);
    }
  }
  return range;
}

std::span<const double> TemperaturesOf(const ExperimentSetup& setup) {
  if (const auto* moduli = std::get_if<ModuliSetup>(&setup.model)) return moduli->temperatures;
  const Signal* temperature = TemperatureSignal(setup);
  return temperature == nullptr ? std::span<const double>() : temperature->values();
}

std::vector<double> FittedTemperatures(const ResolvedJob& job, std::span<const ExperimentSetup> setups) {
  std::vector<double> all;
  for (const int e : job.fitted()) std::ranges::copy(TemperaturesOf(setups[e]), std::back_inserter(all));
  return all;
}

const ColumnView* ColumnOfModulus(const ExperimentSetup& setup, Modulus modulus) {
  const auto* moduli = std::get_if<ModuliSetup>(&setup.model);
  if (moduli == nullptr) return nullptr;
  const auto found = std::ranges::find(moduli->measured, modulus);
  if (found == moduli->measured.end()) return nullptr;
  return &std::get<SensorSetup>(setup.measures[found - moduli->measured.begin()]).record.values;
}

}  // namespace matident
