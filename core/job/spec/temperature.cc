#include "core/job/spec/temperature.h"

#include <algorithm>

#include "core/base/error.h"
#include "core/base/text.h"

namespace matident {
namespace {

double RequireTemperature(const std::string& text, const std::string& key) {
  const std::optional<double> temperature = ParseTemperature(text);
  if (!temperature) RefuseKey(key, "give a temperature with its unit, as in 23 °C, 296 K or 73 °F.");
  if (*temperature <= 0) RefuseKey(key, "{} is below absolute zero.", Quoted(text));
  return *temperature;
}

}  // namespace

std::optional<double> ParseTemperature(const std::string& text) {
  const size_t end = text.find_first_not_of("0123456789+-.eE ");
  if (end == std::string::npos) return std::nullopt;
  const std::optional<double> number = ParseNumber(Trim(text.substr(0, end)));
  const std::optional<Unit> unit = ParseUnit(Trim(std::string_view(text).substr(end)));
  if (!number || !unit || unit->dimension != kTemperature) return std::nullopt;
  return Convert(*number, *unit, {1, kTemperature});
}

std::string ShowTemperature(double temperature) {
  return fmt::format("{:g} °C", std::round(10 * (temperature - kZeroCelsius)) / 10 + 0.0);
}

std::optional<ColumnName> TemperatureColumn(const v1::Experiment& experiment) {
  const ColumnName name(experiment.temperature());
  const bool names_column = !name.column.empty() && experiment.data().contains(name.data);
  return names_column && !ParseTemperature(experiment.temperature()) ? std::optional(name) : std::nullopt;
}

TemperatureLaw TemperatureLawOf(const v1::JobSpec& spec, const LawInfo& law) {
  const v1::Material& given = spec.model().material();
  TemperatureLaw form{.shift = static_cast<TimeShift>(given.shift()),
                      .expands = spec.parameters().contains("alpha_T") &&
                                 std::ranges::count(law.parameters, "alpha_T", &ParameterInfo::name) == 0};
  if (form.shift != TimeShift::kFree && !given.shift_temperatures().empty())
    RefuseKey("model.material.shift_temperatures", "needs 'shift: free'.");
  if (form.shift == TimeShift::kNone) {
    if (!given.reference_temperature().empty())
      RefuseKey("model.material.reference_temperature", "needs a 'shift': wlf, arrhenius or free.");
    return form;
  }
  if (law.yields || !law.viscous())
    RefuseKey("model.material.shift",
              "is for a viscoelastic law, whose relaxation times it shifts. Remove it.");
  if (given.reference_temperature().empty())
    RefuseKey("model.material.shift", "needs the material's 'reference_temperature', as in 23 °C.");
  form.reference = RequireTemperature(given.reference_temperature(), "model.material.reference_temperature");
  for (const std::string& text : given.shift_temperatures())
    form.knots.push_back(RequireTemperature(text, "model.material.shift_temperatures"));
  if (std::ranges::adjacent_find(form.knots, std::greater_equal()) != form.knots.end() ||
      form.knots.size() == 1)
    RefuseKey("model.material.shift_temperatures", "give two or more, each above the last.");
  return form;
}

void ValidateTemperature(const ResolvedJob& job, const ResolvedExperiment& experiment) {
  const std::string key = experiment.key + ".temperature";
  const std::string& given = experiment.given.temperature();
  const TemperatureLaw& law = experiment.material.options.temperature;
  if (given.empty() && !law.acts()) return;
  if (experiment.kind.inertia)
    RefuseKey(given.empty() ? "model.material" : key, "{} takes no temperature.",
              experiment.kind.noun.c_str());
  if (given.empty())
    RefuseKey(experiment.key, "the law depends on the temperature. Add that, as in 'temperature: 23 °C'.");
  if (!law.acts() && !experiment.material.info.opaque)
    RefuseKey(key, "has no effect on this law. Give the material a 'shift', or name its expansion alpha_T.");
  if (law.expands && job.kind().porous)
    RefuseKey("parameters.alpha_T", "the parts of a mixture keep their volume. Remove it.");
  if (!job.method().runs_forward) {
    RefuseKey(key, "{} takes no temperature. Methods that work here: least_squares, recursive, adjoint.",
              job.method().title.c_str());
  }
  const std::optional<ColumnName> column = TemperatureColumn(experiment.given);
  if (!column) {
    RequireTemperature(given, key);
  } else if (!experiment.given.data().at(column->data).has_table()) {
    RefuseKey(key, "name a table's column.");
  }
}

}  // namespace matident
