#include "core/job/own/stated_parameters.h"

#include <algorithm>

#include "core/base/error.h"
#include "core/base/text.h"
#include "core/job/spec/validate.h"

namespace matident {

ParameterInfo StatedRow(const v1::JobSpec& spec, const std::string& name, const Dimension& dimension) {
  ParameterInfo row{.name = name, .dimension = dimension, .typical = 1, .stated = true};
  const auto found = spec.parameters().find(name);
  if (found == spec.parameters().end()) return row;
  const v1::Parameter& given = found->second;
  const bool between_bounds = given.role_case() == v1::Parameter::ROLE_NOT_SET;
  const double start = between_bounds ? given.min() : given.start() + given.value();
  const bool is_magnitude = given.has_min() && given.min() >= 0 && start > 0;
  if (is_magnitude || given.has_fitted()) {
    row.typical = 0;
  } else if (between_bounds && given.max() > given.min()) {
    row.typical = (given.max() - given.min()) / 2;
  } else if (start != 0) {
    row.typical = std::abs(start);
  } else if (given.prior_std_dev() > 0) {
    row.typical = given.prior_std_dev();
  }
  return row;
}

StatedParameters::StatedParameters(const v1::JobSpec& spec, bool strict, std::vector<ParameterInfo> known)
    : spec_(spec), strict_(strict), rows_(std::move(known)), known_(rows_.size()), solver_(strict) {}

int StatedParameters::RowOf(const std::string& name) {
  const auto row = std::ranges::find(rows_, name, &ParameterInfo::name) - rows_.begin();
  if (row == std::ssize(rows_)) rows_.push_back({name});
  return static_cast<int>(row);
}

StatedParameters::Form StatedParameters::FormOfRow(int row) const {
  return static_cast<size_t>(row) < known_ ? Form(rows_[row].dimension) : Form::Unknown(row);
}

BoundFormula StatedParameters::Read(const std::string& text, const std::string& key,
                                    std::span<const Argument> arguments, const Form& result,
                                    const std::string& meaning) {
  Formula formula(text, key);
  std::vector<BoundFormula::Source> sources;
  std::vector<Form> forms;
  for (const std::string& name : formula.variables()) {
    const size_t place = formula.PlaceOfVariable(static_cast<int>(sources.size()));
    if (const auto argument = std::ranges::find(arguments, name, &Argument::name);
        argument != arguments.end()) {
      sources.push_back({true, argument->index});
      forms.push_back(argument->form);
      continue;
    }
    if (!spec_.parameters().contains(name)) {
      std::vector<std::string> names;
      for (const auto& [known, unused] : spec_.parameters()) names.push_back(known);
      std::ranges::sort(names);
      for (const Argument& argument : arguments) names.push_back(argument.name);
      formula.Refuse(place, fmt::format("{} is neither a variable here nor under 'parameters'. {}",
                                        Quoted(name), Suggest(name, names)));
    }
    CheckName(name, ".,;\"", key);
    sources.push_back({false, RowOf(name)});
    forms.push_back(FormOfRow(sources.back().index));
  }
  solver_.Add(formula, forms, result, meaning);
  return {std::move(formula), std::move(sources)};
}

Coefficient StatedParameters::Read(const v1::Coefficient& given, const std::string& key, const Form& form) {
  if (!given.has_parameter()) return {.constant = given.constant()};
  CheckName(given.parameter(), "'", key);
  return {Read("'" + given.parameter() + "'", key, {}, form, "this quantity").sources()[0].index};
}

std::vector<ParameterInfo> StatedParameters::Table(const std::string& key) const {
  std::vector<ParameterInfo> table = rows_;
  for (size_t row = known_; row < table.size(); ++row) {
    const std::optional<Dimension> dimension = solver_.Of(FormOfRow(static_cast<int>(row)));
    if (!dimension && strict_)
      RefuseKey(key,
                "{} would have a fractional power in its dimension. Divide what is raised by a parameter.",
                Quoted(table[row].name));
    table[row] = StatedRow(spec_, table[row].name, dimension.value_or(kDimensionless));
  }
  return table;
}

}  // namespace matident
