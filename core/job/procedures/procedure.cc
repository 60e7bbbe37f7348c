#include "core/job/procedures/procedure.h"

#include <numbers>

#include "core/base/error.h"
#include "core/base/text.h"
#include "core/job/spec/material_choice.h"
#include "core/job/spec/resolved_job.h"

namespace matident {
namespace {

v1::Signal ReducedColumn(const std::string& table, const char* column) {
  v1::Signal signal;
  signal.set_column(table + "." + column);
  return signal;
}

// Its rows are means, and far apart where the record was left out.
v1::Signal ReducedLoad(const std::string& table, const char* column) {
  v1::Signal signal = ReducedColumn(table, column);
  signal.set_spikes(v1::SPIKES_KEEP);
  return signal;
}

void AddPointTest(const std::string& table, v1::Experiment& experiment) {
  if (experiment.load().empty()) *experiment.add_load()->mutable_strain() = ReducedLoad(table, "strain");
  if (experiment.measure().empty())
    *experiment.add_measure()->mutable_nominal_stress() = ReducedColumn(table, "stress");
}

// The ends of the gauge length stay plane, and move as the extensometer says.
void AddBarTest(const std::string& table, bool round, v1::Experiment& experiment) {
  const v1::Axis along = round ? v1::AXIS_Y : v1::AXIS_X;
  if (experiment.boundary().empty()) {
    const auto hold = [&](const char* group, v1::Axis axis) {
      v1::Boundary& plane = *experiment.add_boundary();
      plane.set_at(group);
      plane.add_fix(axis);
    };
    hold("middle", along);
    if (!round) {
      hold("mid_width", v1::AXIS_Y);
      hold("mid_thickness", v1::AXIS_Z);
    }
    v1::Boundary& end = *experiment.add_boundary();
    end.set_at("end");
    v1::Signal& pull =
        round ? *end.mutable_displacement()->mutable_y() : *end.mutable_displacement()->mutable_x();
    pull = ReducedLoad(table, "extension");
    pull.set_factor(0.5);
  }
  if (!experiment.measure().empty()) return;
  v1::Measure& force = *experiment.add_measure();
  *force.mutable_reaction() = ReducedColumn(table, "force");
  force.set_at("end");
  force.set_component(along);
  if (!round) force.set_symmetry(4);
}

void CheckRawColumn(const KeyedSignal& keyed, const v1::Experiment& experiment, const std::string& table,
                    const std::string& parent) {
  const std::string key = parent + "." + keyed.key;
  const ColumnName name(keyed.signal->column());
  const auto source = experiment.data().find(name.data);
  if (name.column.empty() || source == experiment.data().end() || !source->second.has_table())
    RefuseKey(key, "name a column of one of this experiment's tables, as in machine.force.");
  if (name.data != table) RefuseKey(key, "all its columns must be in one table, which is {}.", Quoted(table));
  if (keyed.signal->has_factor() && keyed.signal->factor() == 0) RefuseKey(key + ".factor", "must not be 0.");
  for (const std::string& given : GivenKeys(*keyed.signal)) {
    if (!FindName({"column", "factor", "zero"}, given))
      RefuseKey(key + "." + given, "a column takes only 'factor' and 'zero' here. Remove it.");
  }
}

}  // namespace

std::string Procedure::TableOf(const v1::Experiment& experiment) const {
  const std::vector<KeyedSignal> all = signals(experiment);
  return all.empty() ? "" : ColumnName(all[0].signal->column()).data;
}

const Procedure* ProcedureOf(const v1::Experiment& experiment) {
  switch (experiment.procedure_case()) {
    case v1::Experiment::kTensile:
      return &TensileProcedure();
    case v1::Experiment::kHopkinson:
      return &HopkinsonProcedure();
    case v1::Experiment::PROCEDURE_NOT_SET:
      break;
  }
  return nullptr;
}

void RestateProcedures(v1::JobSpec& spec) {
  for (int e = 0; e < spec.experiments_size(); ++e) {
    v1::Experiment& experiment = *spec.mutable_experiments(e);
    const Procedure* procedure = ProcedureOf(experiment);
    if (procedure == nullptr || !KindOf(spec).has_material) continue;
    const v1::Specimen specimen = SpecimenOf(spec, e);
    const std::string table = procedure->TableOf(experiment);
    if (specimen.has_test()) AddPointTest(table, experiment);
    if (specimen.has_round_bar() || specimen.has_flat_bar())
      AddBarTest(table, specimen.has_round_bar(), experiment);
    if (spec.model().material().strain() == v1::STRAIN_UNSPECIFIED &&
        ResolveMaterial(spec, Kinematics::k3D).info.yields)
      spec.mutable_model()->mutable_material()->set_strain(v1::STRAIN_FINITE);
    // The everyday mistakes are those of raw columns, which the procedure has looked for.
    if (!spec.solver().has_suspects()) spec.mutable_solver()->set_suspects(false);
  }
}

void ValidateProcedure(const ResolvedJob& job, const ResolvedExperiment& experiment) {
  const Procedure* procedure = ProcedureOf(experiment.given);
  if (procedure == nullptr) return;
  const std::string key = experiment.key + "." + procedure->key;
  if (job.spec().has_simulation())
    RefuseKey(key, "reads a finished record, and a simulation has none. Give a 'load' and a 'measure'.");
  if (!experiment.material.info.yields)
    RefuseKey(key,
              "is for a law that yields, such as von_mises. For another, give a 'load' and a 'measure'.");
  for (const KeyedSignal& keyed : procedure->signals(experiment.given))
    CheckRawColumn(keyed, experiment.given, procedure->TableOf(experiment.given), key);
  procedure->check(job, experiment);
}

GaugeSizes::GaugeSizes(const v1::Specimen& specimen) {
  if (specimen.has_area()) area = specimen.area();
  if (specimen.has_gauge_length()) length = specimen.gauge_length();
  if (specimen.has_round_bar()) {
    area = std::numbers::pi / 4 * std::pow(specimen.round_bar().diameter(), 2);
    length = specimen.round_bar().length();
  }
  if (specimen.has_flat_bar()) {
    area = specimen.flat_bar().width() * specimen.flat_bar().thickness();
    length = specimen.flat_bar().length();
  }
}

std::optional<double> FixedValue(const v1::JobSpec& spec, const v1::Experiment& experiment,
                                 const std::string& name) {
  if (const auto own = experiment.parameters().find(name); own != experiment.parameters().end())
    return own->second;
  const auto given = spec.parameters().find(name);
  if (given == spec.parameters().end() || !given->second.has_value()) return std::nullopt;
  return given->second.value();
}

}  // namespace matident
