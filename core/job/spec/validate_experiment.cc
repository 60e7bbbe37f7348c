#include "core/job/spec/validate_experiment.h"

#include <algorithm>
#include <set>

#include "core/base/error.h"
#include "core/base/text.h"
#include "core/job/spec/names.h"
#include "core/job/spec/parameters.h"
#include "core/job/spec/validate_source.h"

namespace matident {

void RequirePositive(bool given, double value, const std::string& key) {
  if (given && !(value > 0)) RefuseKey(key, "must be above 0, but is {:g}.", value);
}

void CheckName(const std::string& name, std::string_view forbidden, const std::string& key) {
  if (name.size() > 200 || name != Printable(name) || name.find_first_of(forbidden) != std::string::npos) {
    RefuseKey(key, "{} cannot be a name. Use up to 200 printable characters{}.", Quoted(name),
              forbidden.empty() ? "" : ", and none of " + Quoted(forbidden));
  }
}

namespace {

class ExperimentCheck {
 public:
  ExperimentCheck(const v1::JobSpec& spec, int index)
      : experiment_(spec.experiments(index)),
        specimen_(SpecimenOf(spec, index)),
        key_(ExperimentKey(index)),
        model_key_(ModelKey(spec)),
        porous_(spec.model().has_mixture()),
        bar_(spec.model().has_bar()),
        mechanism_(spec.model().has_mechanism()),
        homogeneous_(spec.model().has_point() || specimen_.has_test()),
        finite_(LawOf(spec, index).finite) {}

  void Run() {
    CheckName(experiment_.name(), "/", key_ + ".name");
    if (bar_ != specimen_.has_bar())
      RefuseKey(bar_ ? key_ + ".specimen" : model_key_,
                "bars and other specimens do not mix. Describe a bar as 'model: {{bar: ...}}'.");
    mechanism_ ? CheckMechanism() : homogeneous_ ? CheckTest() : CheckSpecimen();
    if (experiment_.measure().empty()) RefuseKey(key_, "nothing is measured. Add a list 'measure'.");
    if (homogeneous_) CheckLoads();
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
  void CheckMechanism() {
    if (experiment_.has_specimen())
      RefuseKey(key_ + ".specimen", "a mechanism has no specimen. Remove the key.");
    if (!experiment_.boundary().empty())
      RefuseKey(key_ + ".boundary",
                "a mechanism has no boundary. Give a load, as in load: {{force: data.force, at: cart}}.");
    for (int i = 0; const v1::Load& load : experiment_.load()) {
      const std::string key = fmt::format("{}.load[{}]", key_, i++);
      if (!load.has_force() || load.component() != v1::AXIS_UNSPECIFIED)
        RefuseKey(key, "a mechanism takes a 'force', and the mass that it acts 'at'.");
      if (CheckSignal(QuantityOf(load), key))
        RefuseKey(key, "a load cannot follow frames. Give a number or a table's column.");
    }
  }

  void CheckTest() const {
    const std::string key =
        experiment_.specimen().shape_case() == v1::Specimen::SHAPE_NOT_SET ? model_key_ : key_ + ".specimen";
    if (porous_)
      RefuseKey(key + ".test", "a mixture does not deform evenly. Give a column, a cylinder or a mesh.");
    if (!specimen_.has_test())
      RefuseKey(
          key,
          "a point has no mesh. Name its 'test': uniaxial, equibiaxial, biaxial, planar or simple_shear.");
    RequirePositive(specimen_.has_area(), specimen_.area(), key + ".area");
    RequirePositive(specimen_.has_gauge_length(), specimen_.gauge_length(), key + ".gauge_length");
    if (specimen_.has_thickness() || specimen_.kinematics() != v1::KINEMATICS_UNSPECIFIED)
      RefuseKey(key, "a homogeneous test has no thickness and no kinematics. Remove them.");
    if (!experiment_.boundary().empty())
      RefuseKey(key_ + ".boundary",
                "a homogeneous test has no boundary. Give a load, as in load: {{stretch: curve.stretch}}.");
  }

  void CheckShear(const KeyedSignal& keyed, v1::Axis component, const std::string& key) const {
    if (specimen_.test() == v1::TEST_SIMPLE_SHEAR && component == v1::AXIS_UNSPECIFIED &&
        (keyed.key == "stretch" || keyed.key == "true_strain"))
      RefuseKey(key + "." + keyed.key, "simple shear has none. Give the amount of shear as 'strain'.");
  }

  // What turns a homogeneous test's force or displacement into a stress or a strain.
  void CheckSize(const KeyedSignal& keyed, const std::string& key) const {
    if ((keyed.key == "force" && !specimen_.has_area()) ||
        (keyed.key == "displacement" && !specimen_.has_gauge_length()))
      RefuseKey(key + "." + keyed.key, "needs the specimen's '{}'. Add that beside its 'test'.",
                keyed.key == "force" ? "area" : "gauge_length");
  }

  void CheckLoads() {
    const bool biaxial = specimen_.test() == v1::TEST_BIAXIAL;
    std::multiset<v1::Axis> components;
    for (const v1::Load& load : experiment_.load()) {
      const std::string key = fmt::format("{}.load[{}]", key_, components.size());
      if (load.quantity_case() == v1::Load::QUANTITY_NOT_SET)
        RefuseKey(
            key,
            "give one of stretch, strain, true_strain, displacement, nominal_stress, true_stress or force.");
      CheckSize(QuantityOf(load), key);
      if (!load.at().empty()) RefuseKey(key + ".at", "is for a mechanism. Remove it.");
      if (CheckSignal(QuantityOf(load), key))
        RefuseKey(key, "a load cannot follow frames. Give a number or a table's column.");
      if (!biaxial && load.component() != v1::AXIS_UNSPECIFIED)
        RefuseKey(key + ".component", "is for a biaxial test. Remove it.");
      CheckShear(QuantityOf(load), load.component(), key);
      components.insert(load.component());
    }
    if (biaxial && components != std::multiset{v1::AXIS_X, v1::AXIS_Y})
      RefuseKey(key_ + ".load",
                "a biaxial test takes two loads, with 'component: x' and 'component: y'. For one load on "
                "both, the test is equibiaxial.");
    if (!biaxial && components.size() != 1)
      RefuseKey(components.empty() ? key_ : key_ + ".load",
                "this test takes one load, as in load: {{strain: curve.strain}}.");
  }

  void CheckSpecimen() const {
    if (!experiment_.load().empty())
      RefuseKey(key_ + ".load", "is for a homogeneous test. Load a mesh under 'boundary'.");
    if (specimen_.has_incompressible())
      RefuseKey(model_key_ + ".incompressible",
                "is for a homogeneous test. On a mesh, fix K at about 10,000 times the shear modulus.");
    if (specimen_.has_area() || specimen_.has_gauge_length())
      RefuseKey(model_key_, "'area' and 'gauge_length' are for a homogeneous test. Remove them.");
    const v1::Specimen& own = experiment_.specimen();
    RequirePositive(specimen_.has_thickness(), specimen_.thickness(),
                    (own.has_thickness() ? key_ + ".specimen" : model_key_) + ".thickness");
    const std::string key = own.shape_case() == v1::Specimen::SHAPE_NOT_SET ? model_key_ : key_ + ".specimen";
    if (bar_) return CheckBar(own.has_bar() ? key + ".bar" : key);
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

  void CheckBar(const std::string& key) const {
    const v1::Bar& bar = specimen_.bar();
    RequirePositive(true, bar.length(), key + ".length");
    RequirePositive(true, bar.area(), key + ".area");
    RequirePositive(bar.has_time_step(), bar.time_step(), key + ".time_step");
    if (bar.has_elements() && (bar.elements() < 1 || bar.elements() > 100000))
      RefuseKey(key + ".elements", "give a count from 1 to 100000.");
    if (bar.has_order() && (bar.order() < 1 || bar.order() > 6))
      RefuseKey(key + ".order", "give one from 1 to 6.");
    if (bar.newmark_beta() < 0 || bar.newmark_beta() > 0.5)
      RefuseKey(key + ".newmark_beta", "must lie between 0 and 0.5.");
    if (specimen_.kinematics() != v1::KINEMATICS_UNSPECIFIED)
      RefuseKey(key_ + ".specimen.kinematics", "a bar has its own. Remove the key.");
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
    if (signals.empty() && boundary.fix().empty() && !fluid && !platen && !boundary.has_mass() &&
        !boundary.unknown() && boundary.follow().empty())
      RefuseKey(key, "give one of fix, displacement, follow, force, traction, pressure, platen or fluid.");
    if (!boundary.follow().empty()) {
      const auto source = experiment_.data().find(boundary.follow());
      if (source == experiment_.data().end() || !source->second.has_frames() || bar_)
        RefuseKey(key + ".follow", "{} are not frames of this experiment's data. Name those of a mesh.",
                  Quoted(boundary.follow()));
      if (!signals.empty() || platen || boundary.unknown())
        RefuseKey(key, "a boundary that follows frames takes no load. Measure its force as a 'reaction'.");
      used_.insert(boundary.follow());
    }
    if (boundary.has_mass() && !bar_) RefuseKey(key + ".mass", "only a bar has inertia. Remove the key.");
    RequirePositive(boundary.has_mass(), boundary.mass(), key + ".mass");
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
        RefuseKey(key + "." + signal.key,
                  "a load cannot follow frames. Give a number or a table's column, or write 'follow: {}'.",
                  signal.signal->column());
    }
    has_force_ = has_force_ || boundary.has_force();
  }

  void CheckMeasure(const v1::Measure& measure, const std::string& key) {
    const char* choices =
        mechanism_ ? "displacement, velocity or acceleration"
        : homogeneous_
            ? "nominal_stress, true_stress, force, stretch, strain, true_strain or displacement"
            : "displacement, strain, reaction or pore_pressure, or the stretch or true_strain of frames";
    if (measure.quantity_case() == v1::Measure::QUANTITY_NOT_SET) RefuseKey(key, "give one of {}.", choices);
    if (measure.has_pore_pressure() && !porous_)
      RefuseKey(key + ".pore_pressure", "a solid holds no fluid. Make the model a mixture.");
    const KeyedSignal quantity = QuantityOf(measure);
    const std::string quantity_key = key + "." + quantity.key;
    if (quantity.signal->has_constant()) RefuseKey(quantity_key, "name the measured data, not a number.");
    const bool frames = CheckSignal(quantity, key);
    const bool deformation = measure.has_stretch() || measure.has_strain() || measure.has_true_strain();
    const bool stress = measure.has_nominal_stress() || measure.has_true_stress() || measure.has_force();
    const bool rate = measure.has_velocity() || measure.has_acceleration();
    if (mechanism_ ? !rate && !measure.has_displacement() : rate)
      RefuseKey(quantity_key, "cannot be measured on this model. Give one of {}.", choices);
    if (frames && (homogeneous_ || mechanism_ || !(deformation || measure.has_displacement())))
      RefuseKey(quantity_key, "frames hold the displacements of a mesh. Name a table's column.");
    if (homogeneous_ ? !deformation && !stress && !measure.has_displacement()
                     : stress || (deformation && !frames && !measure.has_strain()))
      RefuseKey(quantity_key, "cannot be measured on this model. Give one of {}.", choices);
    CheckShear(quantity, measure.component(), key);
    if (homogeneous_) CheckSize(quantity, key);

    const bool sensor = !frames && !measure.has_reaction() && !homogeneous_ && !mechanism_;
    const bool directed = !frames && !measure.has_pore_pressure() && !mechanism_;
    const std::string subject = homogeneous_ ? "a homogeneous test"
                                : mechanism_ ? "a mechanism"
                                : frames     ? (deformation ? "the strains of frames" : "frames")
                                : sensor     ? "a " + quantity.key + " sensor"
                                             : "a reaction";
    const auto rule = [&](const char* name, bool given, bool allowed, bool required) {
      if (given && !allowed) RefuseKey(key + "." + name, "has no meaning for {}. Remove it.", subject);
      if (!given && required) RefuseKey(key, "{} needs '{}'.", subject, name);
    };
    rule("at", !measure.at().empty(), frames || measure.has_reaction() || mechanism_, measure.has_reaction());
    rule("point", !measure.point().empty(), sensor, sensor);
    rule("relative_to", !measure.relative_to().empty(), sensor && measure.has_displacement(), false);
    rule("component", measure.component() != v1::AXIS_UNSPECIFIED, directed,
         directed && !homogeneous_ && !bar_);
    rule("rigid_motion", measure.rigid_motion() != v1::RIGID_MOTION_UNSPECIFIED, frames && !deformation,
         false);
    rule("symmetry", measure.has_symmetry(), measure.has_reaction(), false);
    RequirePositive(measure.has_symmetry(), measure.symmetry(), key + ".symmetry");
    has_force_ = has_force_ || measure.has_reaction();
    CheckWeighting(measure, key, frames && !deformation ? 3 : 1);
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
    if (measure.loss() == v1::LOSS_HUBER &&
        (noise.rule() == v1::NOISE_RULE_MEAN_MAGNITUDE || noise.rule() == v1::NOISE_RULE_HARTMANN_GILBERT)) {
      RefuseKey(key + ".loss",
                "Huber's threshold is a multiple of the noise, which {} does not give. Remove one of them.",
                EnumWord(noise.rule()));
    }
  }

  const v1::Experiment& experiment_;
  v1::Specimen specimen_;
  std::string key_, model_key_;
  bool porous_, bar_, mechanism_, homogeneous_, finite_;
  std::set<std::string> used_;
  bool has_force_ = false;
};

}  // namespace

void ValidateExperiment(const v1::JobSpec& spec, int index) {
  for (const auto& [name, source] : spec.experiments(index).data()) ValidateSource(spec, index, name);
  ExperimentCheck(spec, index).Run();
}

void ValidateSizes(const v1::JobSpec& spec) {
  const auto check = [&](const char* size, const std::string& quantity, bool (v1::Specimen::*given)() const) {
    const auto refuse = [&](const std::string& key) {
      RefuseKey(key + "." + size, "no load and no measure is a '{}' that needs it. Remove it.", quantity);
    };
    const auto needs = [&](const auto& entry) { return QuantityOf(entry).key == quantity; };
    bool unused = (spec.model().point().*given)() || (spec.model().solid().*given)();
    for (int e = 0; const v1::Experiment& experiment : spec.experiments()) {
      const bool own = (experiment.specimen().*given)(),
                 used = std::ranges::any_of(experiment.load(), needs) ||
                        std::ranges::any_of(experiment.measure(), needs);
      if (own && !used) refuse(ExperimentKey(e) + ".specimen");
      unused = unused && (own || !used);
      ++e;
    }
    if (unused) refuse(ModelKey(spec));
  };
  check("area", "force", &v1::Specimen::has_area);
  check("gauge_length", "displacement", &v1::Specimen::has_gauge_length);
}

}  // namespace matident
