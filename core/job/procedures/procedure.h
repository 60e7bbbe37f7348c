// Standard tests, whose raw records are reduced to a curve before any fit.
#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "core/job/spec/names.h"

namespace matident {

class ExperimentContext;
class Reduction;
class ResolvedJob;
struct ResolvedExperiment;

// The functions throw InputError.
struct Procedure {
  std::string key;  // In an experiment.
  // The columns that it reads, with their keys under its own.
  std::vector<KeyedSignal> (&signals)(const v1::Experiment&);
  void (&check)(const ResolvedJob&, const ResolvedExperiment&);
  // For a table that is whole.
  void (&reduce)(const ExperimentContext&, Reduction&);

  // The key of the data that it reads.
  std::string TableOf(const v1::Experiment& experiment) const;
};

const Procedure& TensileProcedure();
const Procedure& HopkinsonProcedure();
// Null if the experiment has none.
const Procedure* ProcedureOf(const v1::Experiment& experiment);

// Gives each experiment with a procedure the load and the measure that it has left out, and the job the
// defaults that go with them.
void RestateProcedures(v1::JobSpec& spec);
void ValidateProcedure(const ResolvedJob& job, const ResolvedExperiment& experiment);

// Of a homogeneous test or a ready-made tensile specimen, as far as the job gives them.
struct GaugeSizes {
  std::optional<double> area, length;

  explicit GaugeSizes(const v1::Specimen& specimen);
};

// The value at which the job holds a parameter in this experiment, if it does.
std::optional<double> FixedValue(const v1::JobSpec& spec, const v1::Experiment& experiment,
                                 const std::string& name);

}  // namespace matident
