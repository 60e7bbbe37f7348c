// Tables of moduli over time or frequency, as a DMA or a rheometer writes them.
#include <algorithm>

#include "core/base/error.h"
#include "core/base/text.h"
#include "core/job/models/moduli/setup.h"
#include "core/job/spec/material_choice.h"
#include "core/job/spec/temperature.h"

namespace matident {
namespace {

// By the usual symbols: E and D in tension, and G and J in shear, as in "G'" or "E_loss".
v1::Test TestNamedBy(const std::string& column) {
  const auto is_letter = [](char c) { return std::isalpha(static_cast<unsigned char>(c)) != 0; };
  const std::string padded = " " + column + " ", lower = Lowercase(column);
  const auto has_symbol = [&](const char* symbols) {
    for (size_t at = 0; (at = padded.find_first_of(symbols, at + 1)) != std::string::npos;) {
      if (!is_letter(padded[at - 1]) && !is_letter(padded[at + 1])) return true;
    }
    return false;
  };
  const bool shear = has_symbol("GJ") || lower.find("shear") != std::string::npos;
  const bool tension = has_symbol("ED") || lower.find("tensile") != std::string::npos;
  if (shear == tension) return v1::TEST_UNSPECIFIED;
  return shear ? v1::TEST_SIMPLE_SHEAR : v1::TEST_UNIAXIAL;
}

v1::Test TestNamedBy(const v1::Measure& measure) {
  if (measure.has_tan_delta()) return v1::TEST_UNSPECIFIED;
  return TestNamedBy(ColumnName(QuantityOf(measure).signal->column()).column);
}

bool IsDynamic(const v1::Measure& measure) {
  return measure.has_storage_modulus() || measure.has_loss_modulus() || measure.has_tan_delta();
}

void CheckTestOfModuli(const ResolvedExperiment& experiment) {
  const v1::Test test = experiment.specimen.test();
  if (test != v1::TEST_UNIAXIAL && test != v1::TEST_SIMPLE_SHEAR)
    RefuseKey(
        MeasureKey(experiment.index, 0),
        "is this a tensile or a shear modulus? Give the specimen 'test: uniaxial' for E, also from a bending "
        "test, or 'test: simple_shear' for G, also from torsion.");
  for (int m = 0; const v1::Measure& measure : experiment.given.measure()) {
    const v1::Test named = TestNamedBy(measure);
    if (named != v1::TEST_UNSPECIFIED && named != test)
      RefuseKey(
          MeasureKey(experiment.index, m),
          "{} is named as a modulus in {}, but the test is {}. Correct the test, or name the column by its "
          "position.",
          Quoted(QuantityOf(measure).signal->column()), named == v1::TEST_UNIAXIAL ? "tension" : "shear",
          EnumWord(test));
    ++m;
  }
}

void CheckLawOfModuli(const ResolvedJob& job, const ResolvedExperiment& experiment) {
  const LawInfo& law = experiment.material.info;
  if (job.kind().porous || law.yields || !law.viscous() || !law.isotropic)
    RefuseKey("model.material",
              "moduli over time or frequency need an isotropic viscoelastic solid: linear_viscoelastic, or a "
              "rubber with a Prony series or branches.");
  for (const Parameter& p : job.parameters()) {
    if (p.info.family == "mb" && (p.free || p.value != 1))
      RefuseKey("parameters." + p.info.name,
                "a network has moduli at small strain only if this is 1. Remove it.");
  }
}

void CheckColumnsOfModuli(const ResolvedExperiment& experiment) {
  const v1::Experiment& given = experiment.given;
  const std::string table = ColumnName(QuantityOf(given.measure(0)).signal->column()).data;
  for (const ColumnUse& use : experiment.columns.uses()) {
    if (ColumnName(use.column()).data != table)
      RefuseKey(use.key, "all columns of one experiment's moduli must be in one table. Add an experiment.");
    for (const std::string& key : GivenKeys(*use.signal)) {
      if (key != "column" && key != "factor")
        RefuseKey(use.key + "." + key, "a column takes only 'factor' here.");
    }
  }
  if (const std::optional<ColumnName> column = TemperatureColumn(given); column && column->data != table)
    RefuseKey(experiment.key + ".temperature", "name a column of the table of moduli.");
  const bool has_frequency = !given.load().empty();
  if (given.load_size() > 1 ||
      (has_frequency && GivenKeys(given.load(0)) != std::vector<std::string>{"frequency"}))
    RefuseKey(experiment.key + ".load", "a table of moduli takes only its column 'frequency'.");
  if (has_frequency && !given.load(0).frequency().has_column())
    RefuseKey(
        experiment.key + ".load[0].frequency",
        "name a column, whose unit tells hertz from rad/s. The data's 'compute' can add a constant one.");
  for (int m = 0; m < given.measure_size(); ++m) {
    if (IsDynamic(given.measure(m)) == has_frequency) continue;
    if (has_frequency)
      RefuseKey(MeasureKey(experiment.index, m), "is no measure over frequency. Add an experiment.");
    RefuseKey(experiment.key, "name the column of the frequency, as in load: {{frequency: dma.f}}.");
  }
}

void CheckModuli(const ResolvedJob& job, const ResolvedExperiment& experiment) {
  if (!experiment.given.boundary().empty())
    RefuseKey(experiment.key + ".boundary", "a table of moduli has no boundary. Remove it.");
  CheckTestOfModuli(experiment);
  CheckColumnsOfModuli(experiment);
  CheckLawOfModuli(job, experiment);
}

v1::Specimen ModuliSpecimen(const v1::Model& model) { return model.point(); }

MaterialDescription ModuliMaterial(const v1::JobSpec& spec, const v1::Specimen& /*specimen*/) {
  return ResolveMaterial(spec, Kinematics::k3D);
}

bool NeedsWholeTables(const v1::JobSpec& /*spec*/) { return true; }

}  // namespace

void RestateModuli(v1::JobSpec& spec) {
  for (int e = 0; e < spec.experiments_size(); ++e) {
    if (&KindOf(spec, e) != &ModuliKind()) continue;
    v1::Experiment& experiment = *spec.mutable_experiments(e);
    for (const v1::Measure& measure : experiment.measure()) {
      const v1::Test named = TestNamedBy(measure);
      if (!SpecimenOf(spec, e).has_test() && named != v1::TEST_UNSPECIFIED)
        experiment.mutable_specimen()->set_test(named);
    }
    // The everyday mistakes are those of a record in time.
    if (!spec.solver().has_suspects()) spec.mutable_solver()->set_suspects(false);
  }
}

const ModelKind& ModuliKind() {
  static const ModelKind kind{.id = v1::Model::kPoint,
                              .key = "point",
                              .noun = "a table of moduli",
                              .support = &ModelSupport::moduli,
                              .load_list = "load",
                              .loads = std::vector<std::string>{"frequency"},
                              .load_advice = "frequency",
                              .measures = ModuliMeasures(),
                              .solver_keys = std::vector<std::string>(),
                              .has_material = true,
                              .meshed = false,
                              .own_grid = false,
                              .homogeneous = true,
                              .separate_rows = true,
                              .porous = false,
                              .uniaxial = false,
                              .inertia = false,
                              .explicit_steps = false,
                              .numerical_error = kErrorOfTimeSteps,
                              .specimen = ModuliSpecimen,
                              .material = ModuliMaterial,
                              .own_parameters = NoOwnParameters,
                              .needs_whole_records = NeedsWholeTables,
                              .check = CheckModuli,
                              .set_up = SetUpModuli};
  return kind;
}

}  // namespace matident
