#include "core/job/spec/names.h"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "core/base/text.h"
#include "core/job/spec/columns.h"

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

std::string ModelKey(const v1::JobSpec& spec) {
  return spec.model().has_mixture()     ? "model.mixture"
         : spec.model().has_point()     ? "model.point"
         : spec.model().has_bar()       ? "model.bar"
         : spec.model().has_mechanism() ? "model.mechanism"
                                        : "model.solid";
}

bool FitsNodes(const v1::JobSpec& spec) {
  return std::ranges::any_of(spec.parameters(), [](const auto& entry) {
    const v1::Field& field = entry.second.field();
    return !entry.second.has_value() && (field.on() != v1::SUPPORT_UNSPECIFIED || !field.nodes().empty());
  });
}

bool FitsClock(const v1::DataSource& source) {
  return source.clock_offset().has_start() || source.clock_offset().has_fitted();
}

namespace {

// Whether its loads, its weights or the rows that it leaves out depend on rows that are still to come.
bool LooksAhead(const v1::JobSpec& spec, int index) {
  const Columns columns(spec, index);
  for (const ColumnUse& use : columns.uses()) {
    if (use.signal->interpolation() == v1::INTERPOLATION_BAND_LIMITED) return true;
    for (const CorrectionKind kind : kCorrectionKinds) {
      if (const v1::Correction* given = CorrectionOf(*use.signal, kind); given != nullptr && IsFitted(*given))
        return true;
    }
  }
  const auto by_other_column = [](const v1::LeaveOut& rows) { return rows.has_strain() || rows.has_cycle(); };
  const v1::Experiment& experiment = spec.experiments(index);
  return std::ranges::any_of(experiment.leave_out(), by_other_column) ||
         std::ranges::any_of(experiment.measure(), [&](const v1::Measure& measure) {
           return measure.noise().rule() == v1::NOISE_RULE_RELATIVE ||
                  std::ranges::any_of(measure.leave_out(), by_other_column);
         });
}

}  // namespace

bool IsLive(const v1::JobSpec& spec) {
  if (spec.method() != v1::METHOD_RECURSIVE) return false;
  for (int e = 0; e < spec.experiments_size(); ++e) {
    if (LooksAhead(spec, e)) return false;
  }
  // A fitted clock and a boundary that follows frames need whole records.
  for (const v1::Experiment& experiment : spec.experiments()) {
    if (std::ranges::any_of(experiment.data(), [](const auto& entry) { return FitsClock(entry.second); }) ||
        !std::ranges::all_of(experiment.boundary(), &std::string::empty, &v1::Boundary::follow))
      return false;
  }
  // A bar chooses its mesh from whole records, and a mechanism the size of a parameter that nothing else
  // tells.
  const auto sizeless = [](const auto& entry) {
    return entry.second.has_start() && entry.second.start() == 0 && !entry.second.has_prior_std_dev();
  };
  if (spec.model().has_mechanism() && std::ranges::any_of(spec.parameters(), sizeless)) return false;
  return !spec.has_simulation() && !spec.model().has_bar();
}

v1::Specimen SpecimenOf(const v1::JobSpec& spec, int experiment) {
  const v1::Model& model = spec.model();
  v1::Specimen specimen = model.has_mixture() ? model.mixture()
                          : model.has_point() ? model.point()
                                              : model.solid();
  const v1::Specimen& own = spec.experiments(experiment).specimen();
  if (model.has_bar()) *specimen.mutable_bar() = model.bar();
  if (own.shape_case() != v1::Specimen::SHAPE_NOT_SET && !own.has_bar()) specimen.clear_shape();
  if (own.has_test()) {
    specimen.clear_kinematics();
    specimen.clear_thickness();
  }
  specimen.MergeFrom(own);
  return specimen;
}

bool HasMesh(const v1::JobSpec& spec, int experiment) {
  return !spec.model().has_mechanism() && !spec.model().has_bar() && !SpecimenOf(spec, experiment).has_test();
}

bool HasAnyMesh(const v1::JobSpec& spec) {
  for (int e = 0; e < spec.experiments_size(); ++e) {
    if (HasMesh(spec, e)) return true;
  }
  return false;
}

std::vector<int> FittedExperiments(const v1::JobSpec& spec) {
  std::vector<int> fitted;
  for (int e = 0; e < spec.experiments_size(); ++e) {
    if (!spec.experiments(e).validation()) fitted.push_back(e);
  }
  return fitted;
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
                         shared ? ModelKey(spec) + ".mesh" : ExperimentKey(e) + ".specimen.mesh",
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
  return streams;
}

ColumnName::ColumnName(const std::string& reference) : data(reference.substr(0, reference.find('.'))) {
  if (data.size() < reference.size()) column = reference.substr(data.size() + 1);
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

std::vector<std::string> LoadColumns(const v1::Experiment& experiment, const std::string& data_key) {
  std::vector<std::string> columns;
  for (const KeyedSignal& keyed : LoadsOf(experiment)) {
    const ColumnName name(keyed.signal->column());
    if (name.data == data_key && !name.column.empty() && !FindName(columns, name.column))
      columns.push_back(name.column);
  }
  return columns;
}

std::vector<std::string> UsedColumns(const v1::Experiment& experiment, const std::string& data_key) {
  std::vector<std::string> columns = LoadColumns(experiment, data_key);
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
