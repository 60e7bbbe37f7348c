#include "core/job/spec/names.h"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "core/base/text.h"
#include "core/job/models/model_kind.h"
#include "core/job/procedures/procedure.h"
#include "core/job/spec/temperature.h"

namespace matident {

std::string EnumWord(const google::protobuf::EnumValueDescriptor& value) {
  const size_t prefix = value.type()->value(0)->name().size() - std::string_view("UNSPECIFIED").size();
  return Lowercase(value.name().substr(prefix));
}

std::string ExperimentName(const v1::JobSpec& spec, int experiment) {
  const std::string& name = spec.experiments(experiment).name();
  return name.empty() ? std::to_string(experiment + 1) : name;
}

std::string ExperimentKey(int experiment) { return fmt::format("experiments[{}]", experiment); }

std::string MeasureKey(int experiment, size_t measure) {
  return fmt::format("{}.measure[{}]", ExperimentKey(experiment), measure);
}

bool FitsClock(const v1::DataSource& source) {
  return source.clock_offset().has_start() || source.clock_offset().has_fitted();
}

std::string MeshStream(const v1::JobSpec& spec, int experiment) {
  return spec.experiments(experiment).specimen().mesh().empty() ? "mesh"
                                                                : DataStream(spec, experiment, "mesh");
}

std::string DataStream(const v1::JobSpec& spec, int experiment, const std::string& key) {
  return ExperimentName(spec, experiment) + "/" + key;
}

std::vector<StreamInfo> StreamsOf(const v1::JobSpec& spec) {
  std::vector<StreamInfo> streams;
  bool has_shared_mesh = false;
  for (int e = 0; e < spec.experiments_size(); ++e) {
    const bool shared = spec.experiments(e).specimen().mesh().empty();
    if (SpecimenOf(spec, e).has_mesh() && (!shared || !std::exchange(has_shared_mesh, true))) {
      streams.push_back({MeshStream(spec, e), v1::STREAM_KIND_FILE,
                         shared ? KindOf(spec).JobKey() + ".mesh" : ExperimentKey(e) + ".specimen.mesh",
                         SpecimenOf(spec, e).mesh(), e});
    }

    const auto first = std::ssize(streams);
    for (const auto& [key, source] : spec.experiments(e).data()) {
      streams.push_back({DataStream(spec, e, key),
                         source.has_frames() ? v1::STREAM_KIND_FRAMES : v1::STREAM_KIND_TABLE,
                         ExperimentKey(e) + ".data." + key,
                         source.has_frames() ? source.frames() : source.table(), e, key});
    }
    std::sort(streams.begin() + first, streams.end(), [](const StreamInfo& a, const StreamInfo& b) {
      return std::tie(a.kind, a.name) < std::tie(b.kind, b.name);
    });
  }
  if (const std::string& file = spec.model().material().umat(); !file.empty())
    streams.push_back({kRoutineStream, v1::STREAM_KIND_FILE, "model.material.umat", file});
  return streams;
}

ColumnName::ColumnName(const std::string& reference) : data(reference.substr(0, reference.find('.'))) {
  if (data.size() < reference.size()) column = reference.substr(data.size() + 1);
}

bool NamesFrames(const v1::Signal& signal) { return ColumnName(signal.column()).column.empty(); }

std::vector<std::string> GivenKeys(const google::protobuf::Message& message) {
  std::vector<const google::protobuf::FieldDescriptor*> fields;
  message.GetReflection()->ListFields(message, &fields);
  std::vector<std::string> keys;
  for (const auto* field : fields) keys.push_back(field->name());
  return keys;
}

std::vector<KeyedSignal> ComponentsOf(const v1::VectorSignal& vector, const std::string& key) {
  std::vector<KeyedSignal> components;
  if (vector.has_x()) components.push_back({key + ".x", &vector.x(), 0});
  if (vector.has_y()) components.push_back({key + ".y", &vector.y(), 1});
  if (vector.has_z()) components.push_back({key + ".z", &vector.z(), 2});
  return components;
}

std::vector<KeyedSignal> SignalsOf(const v1::Boundary& boundary) {
  std::vector<KeyedSignal> signals = ComponentsOf(boundary.displacement(), "displacement");
  for (const KeyedSignal& signal : ComponentsOf(boundary.force(), "force")) signals.push_back(signal);
  for (const KeyedSignal& signal : ComponentsOf(boundary.traction(), "traction")) signals.push_back(signal);
  if (boundary.has_pressure()) signals.push_back({"pressure", &boundary.pressure()});
  if (boundary.has_volume()) signals.push_back({"volume", &boundary.volume()});
  if (boundary.has_depth()) signals.push_back({"depth", &boundary.depth()});
  if (boundary.has_tool_force()) signals.push_back({"tool_force", &boundary.tool_force()});
  return signals;
}

namespace {

KeyedSignal ChosenQuantity(const google::protobuf::Message& message) {
  const google::protobuf::Reflection& reflection = *message.GetReflection();
  const auto* field =
      reflection.GetOneofFieldDescriptor(message, message.GetDescriptor()->FindOneofByName("quantity"));
  if (field == nullptr) return {"", &v1::Signal::default_instance()};
  return {field->name(), static_cast<const v1::Signal*>(&reflection.GetMessage(message, field))};
}

}  // namespace

KeyedSignal QuantityOf(const v1::Measure& measure) { return ChosenQuantity(measure); }
KeyedSignal QuantityOf(const v1::Load& load) { return ChosenQuantity(load); }

std::vector<KeyedSignal> LoadsOf(const v1::Experiment& experiment) {
  std::vector<KeyedSignal> signals;
  for (const v1::Boundary& boundary : experiment.boundary()) {
    for (const KeyedSignal& keyed : SignalsOf(boundary)) signals.push_back(keyed);
  }
  for (const v1::Load& load : experiment.load()) signals.push_back(QuantityOf(load));
  return signals;
}

namespace {

// Its loads and measures then name the columns that the procedure makes, and no file has those.
bool IsReduced(const v1::Experiment& experiment, const std::string& data_key) {
  const Procedure* procedure = ProcedureOf(experiment);
  return procedure != nullptr && procedure->TableOf(experiment) == data_key;
}

}  // namespace

std::vector<std::string> LoadColumns(const v1::Experiment& experiment, const std::string& data_key) {
  std::vector<std::string> columns;
  const bool reduced = IsReduced(experiment, data_key);
  for (const KeyedSignal& keyed :
       reduced ? ProcedureOf(experiment)->signals(experiment) : LoadsOf(experiment)) {
    const ColumnName name(keyed.signal->column());
    if (name.data == data_key && !name.column.empty() && !FindName(columns, name.column))
      columns.push_back(name.column);
  }
  const std::optional<ColumnName> warmth = TemperatureColumn(experiment);
  if (warmth && warmth->data == data_key && !FindName(columns, warmth->column))
    columns.push_back(warmth->column);
  return columns;
}

std::vector<std::string> UsedColumns(const v1::Experiment& experiment, const std::string& data_key) {
  std::vector<std::string> columns = LoadColumns(experiment, data_key);
  if (IsReduced(experiment, data_key)) return columns;
  const auto add = [&](const ColumnName& name, const std::string& column) {
    if (name.data == data_key && !column.empty() && !FindName(columns, column)) columns.push_back(column);
  };
  for (const v1::Measure& measure : experiment.measure()) {
    const ColumnName name(QuantityOf(measure).signal->column());
    add(name, name.column);
    add(name, measure.noise().column());
  }
  return columns;
}

}  // namespace matident
