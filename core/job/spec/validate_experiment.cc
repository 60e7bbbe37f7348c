#include "core/job/spec/validate_experiment.h"

#include <algorithm>
#include <set>

#include "core/base/error.h"
#include "core/base/text.h"
#include "core/job/models/specimen_checks.h"
#include "core/job/procedures/procedure.h"
#include "core/job/spec/names.h"
#include "core/job/spec/temperature.h"
#include "core/job/spec/validate.h"
#include "core/job/spec/validate_source.h"

namespace matident {

namespace {

class ExperimentCheck {
 public:
  ExperimentCheck(const ResolvedJob& job, const ResolvedExperiment& experiment)
      : job_(job),
        resolved_(experiment),
        experiment_(experiment.given),
        kind_(experiment.kind),
        key_(experiment.key) {}

  void Run() {
    CheckName(experiment_.name(), "/", key_ + ".name");
    ValidateProcedure(job_, resolved_);
    kind_.check(job_, resolved_);
    CheckMeshFromPoints(resolved_.specimen, ShapeKey(job_, resolved_));
    if (resolved_.specimen.has_tool() || resolved_.specimen.profile() != v1::PROFILE_UNSPECIFIED)
      CheckTakesTool();
    if (experiment_.measure().empty()) RefuseKey(key_, "nothing is measured. Add a list 'measure'.");
    for (int i = 0; i < experiment_.load_size(); ++i)
      CheckLoad(experiment_.load(i), fmt::format("{}.load[{}]", key_, i));
    for (int i = 0; i < experiment_.boundary_size(); ++i)
      CheckBoundary(experiment_.boundary(i), fmt::format("{}.boundary[{}]", key_, i));
    for (int i = 0; i < experiment_.measure_size(); ++i)
      CheckMeasure(experiment_.measure(i), MeasureKey(resolved_.index, i));
    ValidateTemperature(job_, resolved_);
    if (const std::optional<ColumnName> column = TemperatureColumn(experiment_)) used_.insert(column->data);
    for (const auto& [name, source] : experiment_.data()) {
      if (!used_.contains(name))
        RefuseKey(key_ + ".data." + name, "no boundary and no measure uses this data. Use it or remove it.");
    }
  }

 private:
  void CheckTakesTool() const {
    if (kind_.load_list == "load" && FindName(kind_.loads, "depth")) return;
    RefuseKey(job_.kind().JobKey(),
              "'tool' and 'profile' here are for an 'indentation'. On a mesh, a boundary has the tool.");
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

  void CheckLoadQuantity(const KeyedSignal& keyed, const std::string& parent) const {
    const std::string quantity = keyed.key.substr(0, keyed.key.find('.'));
    if (std::ranges::count(kind_.loads, quantity) == 0)
      RefuseKey(parent, "the load of {} is one of {}.", kind_.noun.c_str(), Join(kind_.loads));
  }

  void CheckLoad(const v1::Load& load, const std::string& key) {
    CheckLoadQuantity(QuantityOf(load), key);
    if (CheckSignal(QuantityOf(load), key))
      RefuseKey(key, "a load cannot follow frames. Give a number or a table's column.");
  }

  // A boundary that follows frames or is unknown tells no simulation what to do.
  void CheckOpenBoundary(const v1::Boundary& boundary, const std::string& key) const {
    const bool simulated = job_.spec().has_simulation();
    if (boundary.unknown() && (simulated || experiment_.validation()))
      RefuseKey(key + ".unknown", "a simulation must know what holds and loads the specimen. Give that.");
    if (!boundary.follow().empty() && simulated)
      RefuseKey(key + ".follow", "a simulation must know how the boundary moves. Give that.");
    if (!boundary.follow().empty() && !job_.method().runs_forward)
      RefuseKey(key + ".follow", "{} needs no measured motion. Write 'unknown: true'.",
                job_.method().title.c_str());
    const bool held =
        !boundary.fix().empty() || boundary.has_displacement() || boundary.platen() != v1::PLATEN_UNSPECIFIED;
    if (boundary.unknown() && held)
      RefuseKey(key, "an unknown boundary is not held. Remove 'unknown', or the rest.");
  }

  void CheckBoundary(const v1::Boundary& boundary, const std::string& key) {
    if (boundary.at().empty()) RefuseKey(key, "name a group of the mesh with 'at'.");
    const std::vector<KeyedSignal> signals = SignalsOf(boundary);
    const bool fluid = boundary.fluid() != v1::FLUID_UNSPECIFIED;
    const bool platen = boundary.platen() != v1::PLATEN_UNSPECIFIED;
    if (signals.empty() && boundary.fix().empty() && !fluid && !platen && !boundary.has_mass() &&
        !boundary.unknown() && boundary.follow().empty())
      RefuseKey(
          key,
          "give one of fix, displacement, follow, force, traction, pressure, volume, platen, tool or fluid.");
    if (!boundary.follow().empty()) {
      const auto source = experiment_.data().find(boundary.follow());
      if (source == experiment_.data().end() || !source->second.has_frames() || !kind_.meshed)
        RefuseKey(key + ".follow", "{} are not frames of this experiment's data. Name those of a mesh.",
                  Quoted(boundary.follow()));
      if (!signals.empty() || platen || boundary.unknown())
        RefuseKey(key, "a boundary that follows frames takes no load. Measure its force as a 'reaction'.");
      used_.insert(boundary.follow());
    }
    if (boundary.has_tool() && !kind_.meshed) RefuseKey(key + ".tool", "needs a solid or a mixture.");
    if (boundary.has_mass() && !kind_.inertia)
      RefuseKey(key + ".mass", "only a bar has inertia. Remove the key.");
    RequirePositive(boundary.has_mass(), boundary.mass(), key + ".mass");
    if (fluid && !kind_.porous)
      RefuseKey(key + ".fluid", "a solid holds no fluid. Make the model a mixture, or remove the key.");
    if (platen && (signals.size() > 1 || !boundary.fix().empty()))
      RefuseKey(key + ".platen", "a platen takes one load along its normal, and no 'fix'.");
    for (const KeyedSignal& signal : signals) {
      CheckLoadQuantity(signal, key);
      if (CheckSignal(signal, key))
        RefuseKey(key + "." + signal.key,
                  "a load cannot follow frames. Give a number or a table's column, or write 'follow: {}'.",
                  signal.signal->column());
    }
    CheckOpenBoundary(boundary, key);
  }

  // "displacement, strain or reaction", and what else frames give
  std::string MeasureChoices() const {
    std::vector<std::string> of_columns, of_frames;
    for (const MeasureRule& rule : kind_.measures) {
      if (rule.source == MeasureRule::Source::kColumn) of_columns.push_back(rule.quantity);
      if (rule.source == MeasureRule::Source::kFrames && !FindName(of_columns, rule.quantity))
        of_frames.push_back(rule.quantity);
    }
    return Enumerate(of_columns, "or") +
           (of_frames.empty() ? "" : ", or the " + Enumerate(of_frames, "or") + " of frames");
  }

  [[noreturn]] void RefuseMeasure(const v1::Measure& measure, bool frames, const std::string& key) const {
    if (frames && std::ranges::count(kind_.measures, QuantityOf(measure).key, &MeasureRule::quantity) > 0)
      RefuseKey(key, "frames hold the displacements of a mesh. Name a table's column.");
    std::vector<std::string> others;
    if (ModuliKind().RuleFor(measure) != nullptr) others.emplace_back("a point, or a specimen with a 'test'");
    for (const ModelKind* other : ModelKinds()) {
      if (other->RuleFor(measure) != nullptr) others.push_back(other->noun);
    }
    RefuseKey(key, "cannot be measured on this model{}. Give {}.",
              others.empty() ? "" : ", but on " + Enumerate(others, "or"), MeasureChoices());
  }

  static void CheckPlacement(const v1::Measure& measure, const MeasureRule& rule, const std::string& key) {
    const std::vector<std::string> given = GivenKeys(measure);
    const std::vector<std::string> common = {rule.quantity,     "noise",  "loss",
                                             "huber_threshold", "weight", "leave_out"};
    for (const std::string& name : given) {
      if (!FindName(common, name) && !FindName(rule.required, name) && !FindName(rule.optional, name))
        RefuseKey(key + "." + name, "has no meaning for {}. Remove it.", rule.subject);
    }
    for (const std::string& name : rule.required) {
      if (!FindName(given, name)) RefuseKey(key, "{} needs '{}'.", rule.subject, name);
    }
    RequirePositive(measure.has_symmetry(), measure.symmetry(), key + ".symmetry");
  }

  void CheckMeasure(const v1::Measure& measure, const std::string& key) {
    if (measure.quantity_case() == v1::Measure::QUANTITY_NOT_SET)
      RefuseKey(key, "give one of {}.", MeasureChoices());
    const KeyedSignal quantity = QuantityOf(measure);
    const std::string quantity_key = key + "." + quantity.key;
    if (quantity.signal->has_constant()) RefuseKey(quantity_key, "name the measured data, not a number.");
    const bool frames = CheckSignal(quantity, key);
    const MeasureRule* rule = kind_.RuleFor(measure);
    if (rule == nullptr) RefuseMeasure(measure, frames, quantity_key);
    CheckPlacement(measure, *rule, key);
    CheckWeighting(measure, key, frames && measure.has_displacement() ? 3 : 1);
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

  const ResolvedJob& job_;
  const ResolvedExperiment& resolved_;
  const v1::Experiment& experiment_;
  const ModelKind& kind_;
  const std::string& key_;
  std::set<std::string> used_;
};

}  // namespace

void ValidateExperiment(const ResolvedJob& job, const ResolvedExperiment& experiment) {
  for (const auto& [name, source] : experiment.given.data()) ValidateSource(job, experiment.index, name);
  ExperimentCheck(job, experiment).Run();
}

}  // namespace matident
