#include "core/job/models/moduli/setup.h"

#include <algorithm>
#include <numeric>

#include "core/base/error.h"
#include "core/base/frequency_unit.h"
#include "core/base/text.h"
#include "core/job/models/temperature_record.h"
#include "core/job/spec/temperature.h"

namespace matident {
namespace {

// In the order of Modulus.
const std::vector<std::string>& ModulusKeys() {
  static const std::vector<std::string> keys = {"relaxation_modulus", "creep_compliance", "storage_modulus",
                                                "loss_modulus", "tan_delta"};
  return keys;
}

std::vector<double> RowsOfView(const ColumnView& view) {
  std::vector<double> rows;
  for (size_t row = 0; row < view.size(); ++row) rows.push_back(view[row]);
  return rows;
}

std::vector<double> AngularFrequencies(const ExperimentContext& context) {
  const std::string key = context.key() + ".load[0].frequency";
  const v1::Signal& signal = context.experiment().load(0).frequency();
  const ColumnName name(signal.column());
  const ExperimentContext::SentColumn sent = context.Sent(name, key);
  if (sent.values.empty()) return {};
  const std::optional<double> radians = RadiansPerSecondOf(sent.unit);
  if (!radians)
    RefuseKey(
        key,
        "{} does not say whether it is in hertz or in rad/s. Give its data 'units: {{{}: Hz}}', or rad/s.",
        sent.subject, Printable(name.column));
  return RowsOfView(
      {sent.values, FactorOf(signal) * *radians * UnitSystem(context.spec().units()).Seconds()});
}

std::vector<double> TimesSinceStep(const ExperimentContext& context, const std::string& table) {
  const std::string key = context.key() + ".data." + table;
  const Series& series = context.SeriesOf(table);
  if (FindName(series.names, kSweepTimeColumn))
    return RowsOfView(context.Column(ColumnName(table + "." + kSweepTimeColumn), kTime, 1, key));
  if (series.units[0] == kRowUnit)
    RefuseKey(key, "{} has no time column. Name it with 'columns: {{time: NAME}}'.", series.source);
  return RowsOfView(context.Times(table, key));
}

void CheckRowsOfModuli(const ExperimentContext& context, const std::string& table,
                       const ModuliSetup& moduli) {
  const std::string& source = context.SeriesOf(table).source;
  for (size_t row = 0; row < moduli.abscissae.size(); ++row) {
    if (moduli.dynamic && !(moduli.abscissae[row] > 0))
      RefuseFile(source, 0, "row {} has no frequency above 0. Fill it in, or remove the row.", row + 1);
    if (!(moduli.abscissae[row] >= 0))
      RefuseFile(source, 0, "row {} has no time after the step. Cut it off with 'window'.", row + 1);
    if (!moduli.temperatures.empty() && std::isnan(moduli.temperatures[row]))
      RefuseFile(source, 0, "row {} has no temperature. Fill it in, or remove the row.", row + 1);
  }
  if (!moduli.temperatures.empty()) CheckPole(context, std::ranges::min(moduli.temperatures));
}

MeasureSetup SetUpModulus(const MeasureRequest& request) {
  auto& moduli = std::get<ModuliSetup>(request.setup.model);
  const auto output = static_cast<int>(FindName(ModulusKeys(), QuantityOf(request.measure).key).value_or(0));
  moduli.measured.push_back(static_cast<Modulus>(output));
  SensorSetup sensor = SetUpSensor(request);
  sensor.record.times = {*moduli.clock, 1};
  sensor.probe = {{output, 1}};
  sensor.weighting.shared =
      sensor.weighting.shared || request.measure.noise().rule() == v1::NOISE_RULE_UNSPECIFIED;
  return sensor;
}

}  // namespace

std::vector<MeasureRule> ModuliMeasures() {
  std::vector<MeasureRule> rules;
  for (const std::string& quantity : ModulusKeys())
    rules.push_back({quantity, MeasureRule::Source::kColumn, "a table of moduli", {}, {}, SetUpModulus});
  return rules;
}

void SetUpModuli(const ExperimentContext& context, ExperimentSetup& setup) {
  const v1::Experiment& experiment = context.experiment();
  const std::string table = ColumnName(QuantityOf(experiment.measure(0)).signal->column()).data;
  ModuliSetup moduli{.shear = context.specimen().test() == v1::TEST_SIMPLE_SHEAR,
                     .incompressible = context.specimen().incompressible(),
                     .dynamic = !experiment.load().empty()};
  moduli.abscissae = moduli.dynamic ? AngularFrequencies(context) : TimesSinceStep(context, table);
  if (moduli.abscissae.empty() && context.spec().has_simulation())
    RefuseKey(context.key() + ".data." + table,
              "a simulation of moduli needs a table of its times or frequencies.");
  if (const std::optional<ColumnName> column = TemperatureColumn(experiment)) {
    moduli.temperatures = RowsOfView(TemperatureRows(context, *column));
  } else if (const std::optional<double> fixed = ParseTemperature(experiment.temperature())) {
    moduli.temperatures.assign(moduli.abscissae.size(), *fixed);
  }
  CheckRowsOfModuli(context, table, moduli);
  auto clock = std::make_shared<std::vector<double>>(moduli.abscissae.size());
  std::iota(clock->begin(), clock->end(), 1);
  moduli.clock = std::move(clock);
  setup.moves_unloaded = true;
  setup.model = std::move(moduli);
}

}  // namespace matident
