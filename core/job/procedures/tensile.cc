// What a job must give of a tensile test.
#include "core/base/error.h"
#include "core/job/procedures/tensile_reading.h"
#include "core/job/spec/resolved_job.h"
#include "core/job/spec/validate.h"

namespace matident {
namespace {

std::vector<KeyedSignal> TensileSignals(const v1::Experiment& experiment) {
  const v1::Tensile& test = experiment.tensile();
  std::vector<KeyedSignal> signals;
  if (test.has_force()) signals.push_back({"force", &test.force()});
  if (test.has_stress()) signals.push_back({"stress", &test.stress()});
  if (test.has_strain()) signals.push_back({"strain", &test.strain()});
  if (test.has_extension()) signals.push_back({"extension", &test.extension()});
  if (test.has_crosshead()) signals.push_back({"crosshead", &test.crosshead()});
  if (test.has_width_strain()) signals.push_back({"width_strain", &test.width_strain()});
  if (test.has_width()) signals.push_back({"width", &test.width()});
  return signals;
}

void CheckSources(const ResolvedJob& job, const ResolvedExperiment& experiment, const std::string& key) {
  const v1::Tensile& test = experiment.given.tensile();
  const GaugeSizes sizes(experiment.specimen);
  if (!test.has_force() && !test.has_stress())
    RefuseKey(key, "name the column of its 'force' or its 'stress'.");
  if (test.has_force() && !sizes.area)
    RefuseKey(key + ".force", "needs the specimen's 'area'. Add that beside its 'test'.");
  if (test.has_extension() && !sizes.length)
    RefuseKey(key + ".extension", "needs the specimen's 'gauge_length'. Add that beside its 'test'.");
  if (!test.has_crosshead() && (test.has_compliance() || test.has_parallel_length()))
    RefuseKey(key,
              "'compliance' and 'parallel_length' are for a 'crosshead'. Name its column, or remove them.");
  if (test.has_strain() || test.has_extension()) return;
  if (!test.has_crosshead())
    RefuseKey(key, "name the column of its 'strain', its 'extension' or its 'crosshead'.");
  if (test.has_removal()) RefuseKey(key + ".removal", "is for an extensometer. Remove it.");
  if (!test.has_parallel_length())
    RefuseKey(key, "a crosshead without an extensometer needs the 'parallel_length'.");
  if (!test.has_compliance() && !FixedValue(job.spec(), experiment.given, "E"))
    RefuseKey(key,
              "a crosshead cannot tell the specimen's elasticity from the machine's. Hold E fixed, as with "
              "--set parameters.E=VALUE, or give the 'compliance'.");
}

void CheckTensile(const ResolvedJob& job, const ResolvedExperiment& experiment) {
  const std::string key = experiment.key + ".tensile";
  const v1::Specimen& specimen = experiment.specimen;
  if (specimen.test() != v1::TEST_UNIAXIAL && !specimen.has_round_bar() && !specimen.has_flat_bar())
    RefuseKey(key, "its specimen is a point with 'test: uniaxial', or a solid's round_bar or flat_bar.");
  CheckSources(job, experiment, key);
  const v1::Tensile& test = experiment.given.tensile();
  RequirePositive(test.has_parallel_length(), test.parallel_length(), key + ".parallel_length");
  const auto& range = test.elastic_range();
  if (!range.empty() && (range.size() != 2 || range[0] < 0 || range[0] >= range[1]))
    RefuseKey(key + ".elastic_range", "give a lower and a higher stress, as in [40, 160].");
  if (test.plateau() < 0) RefuseKey(key + ".plateau", "give the strain at which it ends, or 0 for none.");
  if (test.compliance() < 0) RefuseKey(key + ".compliance", "must not be below 0.");
}

}  // namespace

const Procedure& TensileProcedure() {
  static const Procedure procedure{
      .key = "tensile", .signals = TensileSignals, .check = CheckTensile, .reduce = ReadTensileTest};
  return procedure;
}

}  // namespace matident
