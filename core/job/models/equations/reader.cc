#include "core/job/models/equations/reader.h"

#include <set>
#include <utility>

#include "core/base/error.h"
#include "core/base/text.h"
#include "core/job/own/stated_parameters.h"
#include "core/job/spec/validate.h"

namespace matident {
namespace {

constexpr const char* kEquationsKey = "model.equations";

std::string EquationKey(const char* list, size_t index) {
  return fmt::format("{}.{}[{}]", kEquationsKey, list, index);
}

// The states, the inputs and the outputs, with what is known of their dimensions.
class DeclaredVariables {
 public:
  DeclaredVariables(const v1::JobSpec& spec, StatedParameters& stated) : spec_(spec), stated_(stated) {}

  template <typename Message>
  std::vector<StatedParameters::Form> Declare(const google::protobuf::RepeatedPtrField<Message>& list,
                                              const char* noun, bool are_arguments) {
    std::vector<StatedParameters::Form> forms;
    for (const Message& given : list) {
      const std::string key = EquationKey(noun, forms.size());
      RequireNewName(given.name(), key);
      forms.push_back(FormOfUnit(given.unit(), key + ".unit"));
      if (are_arguments)
        arguments.push_back({given.name(), static_cast<int>(arguments.size()), forms.back()});
    }
    return forms;
  }

  std::vector<StatedParameters::Argument> arguments;

 private:
  void RequireNewName(const std::string& name, const std::string& key) {
    if (name.empty()) RefuseKey(key, "give it a 'name'.");
    CheckName(name, ".,;\"'", key + ".name");
    if (!names_.insert(name).second || spec_.parameters().contains(name))
      RefuseKey(key + ".name", "{} is taken. Choose another name.", Quoted(name));
  }

  StatedParameters::Form FormOfUnit(const std::string& text, const std::string& key) {
    if (text.empty()) return stated_.NewUnknown();
    const std::optional<Unit> unit = ParseUnit(text);
    if (!unit) RefuseKey(key, "{} is not a known unit.", Quoted(text));
    Dimension dimension = unit->dimension;
    dimension.radian += std::exchange(dimension.angle, 0);
    return StatedParameters::Form(dimension);
  }

  const v1::JobSpec& spec_;
  StatedParameters& stated_;
  std::set<std::string> names_ = {"t", "pi"};
};

}  // namespace

ResolvedEquations::ResolvedEquations(const v1::JobSpec& spec) {
  constexpr int kMostVariables = 100;
  const v1::Equations& given = spec.model().equations();
  if (spec.model().has_material())
    RefuseKey("model.material", "the job's own equations take no material. Remove the key.");
  if (given.states().empty() ||
      std::max({given.states_size(), given.inputs_size(), given.outputs_size()}) > kMostVariables)
    RefuseKey(kEquationsKey,
              "list from 1 to {} 'states', as in states: [{{name: x, rate: (u - x) / tau}}], and no more "
              "inputs or outputs than that.",
              kMostVariables);
  const bool has_units = UnitSystem(spec.units()).name() != "none";
  StatedParameters stated(spec, has_units);
  DeclaredVariables variables(spec, stated);
  const auto of_states = variables.Declare(given.states(), "states", true);
  const auto of_inputs = variables.Declare(given.inputs(), "inputs", true);
  const auto of_outputs = variables.Declare(given.outputs(), "outputs", false);
  const StatedParameters::Form time(kTime);
  variables.arguments.push_back({"t", static_cast<int>(variables.arguments.size()), time});

  for (const v1::Equations::State& state : given.states()) {
    const size_t i = setup.states.size();
    const std::string key = EquationKey("states", i);
    RequirePositive(state.has_size(), state.size(), key + ".size");
    if (state.rate().empty()) RefuseKey(key, "give its 'rate', which is its derivative in time.");
    setup.states.push_back({{state.name()},
                            stated.Read(state.rate(), key + ".rate", variables.arguments,
                                        of_states[i].Times(time, -1), "the state's rate"),
                            stated.Read(state.initial(), key + ".initial", of_states[i]),
                            state.has_size() ? state.size() : 1});
  }
  for (const v1::Equations::Output& output : given.outputs()) {
    const size_t i = setup.outputs.size();
    setup.outputs.push_back({{output.name()},
                             stated.Read(output.value(), EquationKey("outputs", i) + ".value",
                                         variables.arguments, of_outputs[i], "its unit")});
  }
  for (const v1::Equations::Input& input : given.inputs())
    setup.inputs.push_back({input.name(), stated.DimensionOf(of_inputs[setup.inputs.size()])});
  for (size_t i = 0; i < of_states.size(); ++i) setup.states[i].dimension = stated.DimensionOf(of_states[i]);
  for (size_t i = 0; i < of_outputs.size(); ++i)
    setup.outputs[i].dimension = stated.DimensionOf(of_outputs[i]);
  parameters = stated.Table(kEquationsKey);
}

}  // namespace matident
