#include "core/job/models/temperature_record.h"

#include <algorithm>

#include "core/base/error.h"
#include "core/base/text.h"
#include "core/job/spec/temperature.h"

namespace matident {

ColumnView TemperatureRows(const ExperimentContext& context, const ColumnName& column) {
  const std::string key = context.key() + ".temperature";
  const ExperimentContext::SentColumn sent = context.Sent(column, key);
  const std::optional<Unit> unit = ParseUnit(sent.unit);
  // A table that is still to come has no units yet.
  if (sent.values.empty() && sent.unit.empty()) return {sent.values, 1};
  if (!unit || unit->dimension != kTemperature)
    RefuseKey(key, "{} is in neither °C, K nor °F. Say which, by giving its data 'units: {{{}: °C}}'.",
              sent.subject, Printable(column.column));
  ColumnView rows(sent.values, unit->size, false, -unit->zero);
  for (size_t row = 0; row < rows.size(); ++row) {
    if (rows[row] <= 0)
      RefuseKey(key, "{} is below absolute zero in row {}. Check its unit.", sent.subject, row + 1);
  }
  return rows;
}

Signal TemperatureOf(const ExperimentContext& context) {
  const std::optional<ColumnName> column = TemperatureColumn(context.experiment());
  if (!column) return Signal(ParseTemperature(context.experiment().temperature()).value_or(NAN));
  return Signal(Record{context.Times(column->data, context.key() + ".temperature"),
                       TemperatureRows(context, *column), &context.StateOf(column->data)});
}

void CheckPole(const ExperimentContext& context, double coldest) {
  const TemperatureLaw& law = context.temperature_law();
  const auto given = context.spec().parameters().find("C2");
  if (law.shift != TimeShift::kWlf || given == context.spec().parameters().end()) return;
  if (!given->second.has_value() && !given->second.has_start()) return;
  const double pole =
      law.reference - (given->second.has_value() ? given->second.value() : given->second.start());
  if (coldest >= pole + TemperatureLaw::kPoleMargin) return;
  RefuseKey(
      "parameters.C2",
      "it puts the pole of the WLF shift at {}, and the test goes down to {}. The law must stay {:g} K above "
      "its pole. Give a larger C2, leave the cold rows out of the data, or use 'shift: arrhenius'.",
      ShowTemperature(pole), ShowTemperature(coldest), TemperatureLaw::kPoleMargin);
}

int AddTemperature(const ExperimentContext& context, std::vector<Signal>& signals, ExperimentSetup& setup) {
  if (context.experiment().temperature().empty()) return -1;
  const Signal& temperature = signals.emplace_back(TemperatureOf(context));
  setup.load_labels.push_back(
      {temperature.constant() ? "" : context.experiment().temperature(), kTemperature});
  if (!temperature.values().empty()) CheckPole(context, std::ranges::min(temperature.values()));
  return static_cast<int>(signals.size()) - 1;
}

}  // namespace matident
