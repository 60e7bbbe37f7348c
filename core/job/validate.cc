#include "core/job/validate.h"

#include <algorithm>
#include <set>

#include "core/base/error.h"
#include "core/base/text.h"
#include "core/job/names.h"
#include "core/job/parameters.h"
#include "core/material/catalog.h"
#include "core/measure/measure_setup.h"

namespace matident {
namespace {

using google::protobuf::FieldDescriptor;
using google::protobuf::Message;

// What a job file cannot hold but a program can send: NaN, and fields or values of a later version.
void CheckWellFormed(const Message& message, const std::string& key) {
  const google::protobuf::Reflection& reflection = *message.GetReflection();
  if (!reflection.GetUnknownFields(message).empty())
    RefuseKey(key, "this version does not know one of these fields. Upgrade the daemon.");
  std::vector<const FieldDescriptor*> fields;
  reflection.ListFields(message, &fields);
  for (const FieldDescriptor* field : fields) {
    const bool repeated = field->is_repeated();
    const std::string inner = (key.empty() ? "" : key + ".") + field->name();
    for (int i = 0; i < (repeated ? reflection.FieldSize(message, field) : 1); ++i) {
      if (field->cpp_type() == FieldDescriptor::CPPTYPE_MESSAGE) {
        CheckWellFormed(repeated ? reflection.GetRepeatedMessage(message, field, i)
                                 : reflection.GetMessage(message, field),
                        repeated ? fmt::format("{}[{}]", inner, i) : inner);
      } else if (field->cpp_type() == FieldDescriptor::CPPTYPE_DOUBLE) {
        const double value =
            repeated ? reflection.GetRepeatedDouble(message, field, i) : reflection.GetDouble(message, field);
        if (!std::isfinite(value)) RefuseKey(inner, "give a finite number.");
      } else if (field->cpp_type() == FieldDescriptor::CPPTYPE_ENUM) {
        const int value = repeated ? reflection.GetRepeatedEnumValue(message, field, i)
                                   : reflection.GetEnumValue(message, field);
        if (value == 0 || field->enum_type()->FindValueByNumber(value) == nullptr)
          RefuseKey(inner, "{} is not a known choice.", value);
      }
    }
  }
}

void RequirePositive(bool given, double value, const std::string& key) {
  if (given && !(value > 0)) RefuseKey(key, "must be above 0, but is {:g}.", value);
}

void CheckName(const std::string& name, std::string_view forbidden, const std::string& key) {
  if (name.size() > 200 || name != Printable(name) || name.find_first_of(forbidden) != std::string::npos) {
    RefuseKey(key, "{} cannot be a name. Use up to 200 printable characters{}.", Quoted(name),
              forbidden.empty() ? "" : ", and none of " + Quoted(forbidden));
  }
}

class ExperimentCheck {
 public:
  ExperimentCheck(const v1::JobSpec& spec, int index)
      : experiment_(spec.experiments(index)),
        specimen_(SpecimenOf(spec, index)),
        key_(ExperimentKey(index)),
        model_key_(ModelKey(spec)),
        porous_(spec.model().has_mixture()),
        finite_(DescribeLaw(spec.model().material().law(), {}).finite) {}

  void Run() {
    CheckName(experiment_.name(), "/", key_ + ".name");
    CheckSpecimen();
    if (experiment_.measure().empty()) RefuseKey(key_, "nothing is measured. Add a list 'measure'.");
    for (const auto& [name, source] : experiment_.data()) CheckSource(name, source);
    for (int i = 0; i < experiment_.boundary_size(); ++i)
      CheckBoundary(experiment_.boundary(i), fmt::format("{}.boundary[{}]", key_, i));
    for (int i = 0; i < experiment_.measure_size(); ++i)
      CheckMeasure(experiment_.measure(i), fmt::format("{}.measure[{}]", key_, i));
    for (const auto& [name, source] : experiment_.data()) {
      if (!used_.contains(name))
        RefuseKey(key_ + ".data." + name, "no boundary and no measure uses this data. Use it or remove it.");
    }
    const bool plane = specimen_.kinematics() == v1::KINEMATICS_PLANE_STRESS ||
                       specimen_.kinematics() == v1::KINEMATICS_PLANE_STRAIN;
    if (plane && has_force_ && !specimen_.has_thickness()) {
      RefuseKey(model_key_, "a force on a plane model needs the specimen's thickness. Add 'thickness'.");
    }
    if (!plane && specimen_.has_thickness()) {
      RefuseKey(model_key_ + ".thickness",
                "a thickness needs 'kinematics: plane_stress' or 'plane_strain'. Add that, or remove it.");
    }
  }

 private:
  void CheckSpecimen() const {
    const v1::Specimen& own = experiment_.specimen();
    RequirePositive(specimen_.has_thickness(), specimen_.thickness(),
                    (own.has_thickness() ? key_ + ".specimen" : model_key_) + ".thickness");
    const std::string key = own.shape_case() == v1::Specimen::SHAPE_NOT_SET ? model_key_ : key_ + ".specimen";
    const bool column = specimen_.has_column();
    const bool cylinder = specimen_.has_cylinder();
    if (!column && !cylinder && specimen_.mesh().empty())
      RefuseKey(key, "give a mesh file, a column or a cylinder, as in {{mesh: mesh.msh}}.");
    if ((column || cylinder) && specimen_.kinematics() != v1::KINEMATICS_UNSPECIFIED &&
        !(cylinder && specimen_.kinematics() == v1::KINEMATICS_AXISYMMETRIC)) {
      RefuseKey(key + ".kinematics", "a column or a cylinder has its own. Remove the key.");
    }
    if (porous_ && specimen_.kinematics() == v1::KINEMATICS_PLANE_STRESS) {
      RefuseKey(key + ".kinematics",
                "a mixture cannot be in plane stress. Choose plane_strain, axisymmetric or 3d.");
    }
    RequirePositive(column, specimen_.column().height(), key + ".column.height");
    RequirePositive(column, specimen_.column().area(), key + ".column.area");
    RequirePositive(cylinder, specimen_.cylinder().radius(), key + ".cylinder.radius");
    RequirePositive(cylinder, specimen_.cylinder().height(), key + ".cylinder.height");
    const auto sensible = [](uint32_t count) { return count >= 1 && count <= 1000; };
    if (specimen_.column().has_elements() && !sensible(specimen_.column().elements()))
      RefuseKey(key + ".column.elements", "give a count from 1 to 1000.");
    const auto& counts = specimen_.cylinder().elements();
    if (!counts.empty() && (counts.size() != 2 || !std::ranges::all_of(counts, sensible))) {
      RefuseKey(key + ".cylinder.elements",
                "give two counts from 1 to 1000: along the radius, and along the height.");
    }
  }

  void CheckSource(const std::string& name, const v1::DataSource& source) const {
    const std::string key = key_ + ".data." + name;
    CheckName(name, "./", key);
    if (name.empty() || name == "mesh")
      RefuseKey(key, "{} cannot name data. Choose another name.", Quoted(name));
    if (source.kind_case() == v1::DataSource::KIND_NOT_SET)
      RefuseKey(key, "give a file name, or 'frames' for DIC.");
    if (source.has_table() && source.clock_case() != v1::DataSource::CLOCK_NOT_SET) {
      RefuseKey(key, "'times' and 'time' are for frames. A table has its own time column.");
    }
    std::vector<std::string> roles = {"time"};
    if (source.has_frames()) {
      roles.assign(kPositionColumns.begin(), kPositionColumns.end());
      roles.insert(roles.end(), kDisplacementColumns.begin(), kDisplacementColumns.end());
    }
    for (const auto& [role, column] : source.columns()) {
      if (std::find(roles.begin(), roles.end(), role) != roles.end()) continue;
      RefuseKey(fmt::format("{}.columns.{}", key, role), "{} is not the role of a column. {}", Quoted(role),
                Suggest(role, roles));
    }
  }

  // Returns whether the signal names frames.
  bool CheckSignal(const KeyedSignal& keyed, const std::string& parent) {
    const std::string key = parent + "." + keyed.key;
    const v1::Signal& signal = *keyed.signal;
    if (signal.source_case() == v1::Signal::SOURCE_NOT_SET)
      RefuseKey(key, "give a number, or a column such as machine.force.");
    if (signal.has_factor() && signal.factor() == 0) RefuseKey(key + ".factor", "must not be 0.");
    if (signal.has_constant() && signal.zero() != v1::ZERO_UNSPECIFIED)
      RefuseKey(key + ".zero", "is for a table's column. Remove it.");
    if (signal.has_constant()) return false;
    const ColumnName name(signal.column());
    const auto source = experiment_.data().find(name.data);
    if (source == experiment_.data().end()) {
      std::vector<std::string> names;
      for (const auto& [known, unused] : experiment_.data()) names.push_back(known);
      std::sort(names.begin(), names.end());
      RefuseKey(key, "{} is neither a number nor part of this experiment's data. {}", Quoted(signal.column()),
                Suggest(name.data, names));
    }
    used_.insert(name.data);
    if (source->second.has_frames() && !name.column.empty())
      RefuseKey(key, "frames are named whole: write {}.", Quoted(name.data));
    if (source->second.has_table() && name.column.empty()) {
      RefuseKey(key,
                "{0} is a table. Name its column, as in {0}.force; for DIC points, declare it as {0}: "
                "{{frames: FILE}}.",
                name.data);
    }
    if (source->second.has_frames() && signal.zero() != v1::ZERO_UNSPECIFIED)
      RefuseKey(key + ".zero", "is for a table's column. Remove it.");
    return source->second.has_frames();
  }

  void CheckBoundary(const v1::Boundary& boundary, const std::string& key) {
    if (boundary.at().empty()) RefuseKey(key, "name a group of the mesh with 'at'.");
    const std::vector<KeyedSignal> signals = SignalsOf(boundary);
    const bool fluid = boundary.fluid() != v1::FLUID_UNSPECIFIED;
    const bool platen = boundary.platen() != v1::PLATEN_UNSPECIFIED;
    if (signals.empty() && boundary.fix().empty() && !fluid && !platen)
      RefuseKey(key, "give one of fix, displacement, force, traction, pressure, platen or fluid.");
    if (fluid && !porous_)
      RefuseKey(key + ".fluid", "a solid holds no fluid. Make the model a mixture, or remove the key.");
    if (platen && (signals.size() > 1 || !boundary.fix().empty()))
      RefuseKey(key + ".platen", "a platen takes one load along its normal, and no 'fix'.");
    if (finite_ && boundary.has_pressure()) {
      RefuseKey(key + ".pressure",
                "a pressure that follows the surface is not available at finite strain. Give a traction on "
                "the undeformed area.");
    }
    for (const KeyedSignal& signal : signals) {
      if (CheckSignal(signal, key))
        RefuseKey(key + "." + signal.key, "a load cannot follow frames. Give a number or a table's column.");
    }
    has_force_ = has_force_ || boundary.has_force();
  }

  void CheckMeasure(const v1::Measure& measure, const std::string& key) {
    if (measure.quantity_case() == v1::Measure::QUANTITY_NOT_SET)
      RefuseKey(key, "give one of displacement, strain, reaction or pore_pressure.");
    if (measure.has_pore_pressure() && !porous_)
      RefuseKey(key + ".pore_pressure", "a solid holds no fluid. Make the model a mixture.");
    const KeyedSignal quantity = QuantityOf(measure);
    if (quantity.signal->has_constant())
      RefuseKey(key + "." + quantity.key, "name the measured data, not a number.");
    const bool frames = CheckSignal(quantity, key);
    if (frames && !measure.has_displacement())
      RefuseKey(key + "." + quantity.key, "frames hold displacements. Name a table's column.");
    const bool sensor = !frames && !measure.has_reaction();
    const std::string subject = frames ? "frames" : sensor ? "a " + quantity.key + " sensor" : "a reaction";
    const auto rule = [&](const char* name, bool given, bool allowed, bool required) {
      if (given && !allowed) RefuseKey(key + "." + name, "has no meaning for {}. Remove it.", subject);
      if (!given && required) RefuseKey(key, "{} needs '{}'.", subject, name);
    };
    rule("at", !measure.at().empty(), !sensor, measure.has_reaction());
    rule("point", !measure.point().empty(), sensor, sensor);
    rule("relative_to", !measure.relative_to().empty(), sensor && measure.has_displacement(), false);
    rule("component", measure.component() != v1::AXIS_UNSPECIFIED, !frames && !measure.has_pore_pressure(),
         !frames && !measure.has_pore_pressure());
    rule("rigid_motion", measure.rigid_motion() != v1::RIGID_MOTION_UNSPECIFIED, frames, false);
    has_force_ = has_force_ || measure.has_reaction();
    CheckWeighting(measure, key, frames ? 3 : 1);
  }

  static void CheckWeighting(const v1::Measure& measure, const std::string& key, int components) {
    const v1::Noise& noise = measure.noise();
    const int choices = (noise.std_dev().empty() ? 0 : 1) +
                        (noise.rule() == v1::NOISE_RULE_UNSPECIFIED ? 0 : 1) +
                        (noise.column().empty() ? 0 : 1);
    if (choices > 1) RefuseKey(key + ".noise", "give only one of std_dev, rule and column.");
    if (noise.std_dev_size() > components)
      RefuseKey(key + ".noise", "has more values than the measure has components.");
    for (const double value : noise.std_dev()) RequirePositive(true, value, key + ".noise");
    RequirePositive(measure.has_huber_threshold(), measure.huber_threshold(), key + ".huber_threshold");
    if (measure.has_huber_threshold() && measure.loss() != v1::LOSS_HUBER)
      RefuseKey(key + ".huber_threshold", "needs 'loss: huber'.");
    if (measure.loss() == v1::LOSS_HUBER && noise.rule() == v1::NOISE_RULE_MEAN_MAGNITUDE) {
      RefuseKey(key + ".loss",
                "Huber's threshold is a multiple of the noise, which mean_magnitude does not give. Remove "
                "one of them.");
    }
  }

  const v1::Experiment& experiment_;
  v1::Specimen specimen_;
  std::string key_, model_key_;
  bool porous_, finite_;
  std::set<std::string> used_;
  bool has_force_ = false;
};

}  // namespace

v1::Method MethodOf(const v1::JobSpec& spec) {
  return spec.method() == v1::METHOD_UNSPECIFIED ? v1::METHOD_LEAST_SQUARES : spec.method();
}

void ValidateJob(const v1::JobSpec& spec) {
  CheckWellFormed(spec, "");
  CheckName(spec.name(), "", "name");
  const UnitSystem units(spec.units());
  if (spec.model().kind_case() == v1::Model::KIND_NOT_SET)
    RefuseKey("model", "describe the specimen, as in solid: {{mesh: mesh.msh, kinematics: plane_stress}}.");
  if (spec.model().permeability() != v1::PERMEABILITY_UNSPECIFIED && !spec.model().has_mixture()) {
    RefuseKey("model.permeability", "a solid holds no fluid. Make the model a mixture, or remove the key.");
  }
  if (MethodOf(spec) != v1::METHOD_LEAST_SQUARES && MethodOf(spec) != v1::METHOD_RECURSIVE) {
    RefuseKey("method", "{} is not available for this model. Methods that work: least_squares, recursive.",
              EnumWord(spec.method()));
  }
  RequirePositive(spec.simulation().has_noise(), spec.simulation().noise(), "simulation.noise");
  RequirePositive(spec.simulation().has_samples(), spec.simulation().samples(), "simulation.samples");
  if (spec.simulation().samples() > 10000000) RefuseKey("simulation.samples", "may be ten million at most.");
  if (spec.simulation().has_noise() && spec.simulation().stated_noise())
    RefuseKey("simulation", "give either noise or stated_noise.");
  RequirePositive(spec.has_ranks(), spec.ranks(), "ranks");
  const v1::Solver& solver = spec.solver();
  RequirePositive(solver.has_tolerance(), solver.tolerance(), "solver.tolerance");
  RequirePositive(solver.has_max_time_step(), solver.max_time_step(), "solver.max_time_step");
  RequirePositive(solver.has_drift(), solver.drift(), "solver.drift");
  if (solver.has_drift() && solver.filter() == v1::FILTER_THESIS)
    RefuseKey("solver.drift", "the thesis's recursion has a drift of its own. Remove one of them.");
  if (MethodOf(spec) != v1::METHOD_RECURSIVE &&
      (solver.has_drift() || solver.filter() != v1::FILTER_UNSPECIFIED)) {
    RefuseKey(solver.has_drift() ? "solver.drift" : "solver.filter", "needs 'method: recursive'.");
  }
  if (solver.has_time_tolerance() && !(solver.time_tolerance() >= 1e-9 && solver.time_tolerance() <= 1)) {
    RefuseKey("solver.time_tolerance", "must lie between 1e-9 and 1.");
  }

  if (spec.experiments().empty())
    RefuseKey("experiments", "add an experiment with its data, boundary and measure.");
  RequireLaw(spec);
  std::set<std::string> names;
  for (int e = 0; e < spec.experiments_size(); ++e) {
    if (!names.insert(ExperimentName(spec, e)).second)
      RefuseKey(ExperimentKey(e) + ".name", "an earlier experiment has this name.");
    ExperimentCheck(spec, e).Run();
  }
  ResolveParameters(spec);
}

}  // namespace matident
