#pragma once

#include <string>
#include <variant>
#include <vector>

#include "core/job/models/experiment_context.h"
#include "core/model/bar_setup.h"
#include "core/model/continuum_setup.h"
#include "core/model/mechanism_setup.h"
#include "core/model/point_setup.h"
#include "core/model/slack.h"

namespace matident {

// An experiment with every name resolved and checked. It points into the JobData.
struct ExperimentSetup {
  std::string name;
  std::variant<ContinuumSetup, PointSetup, BarSetup, MechanismSetup> model;
  std::vector<MeasureSetup> measures;
  std::vector<LoadLabel> load_labels;  // For each of the model's signals.
  bool finer = false;                  // A mesh or a bar has twice the elements along each axis.

  const std::vector<Signal>& signals() const {
    return std::visit([](const auto& kind) -> const std::vector<Signal>& { return kind.signals; }, model);
  }
  ContinuumSetup& continuum() { return std::get<ContinuumSetup>(model); }
  const ContinuumSetup& continuum() const { return std::get<ContinuumSetup>(model); }
};

// For a valid job. Throws InputError. A client calls this with a frame or two, to find bad input before it
// submits.
ExperimentSetup SetUpExperiment(const v1::JobSpec& spec, int index, const JobData& data, bool finer = false);

// Checks what takes whole records: that something loads the body, and that the measures fall within its time.
void CheckRecords(const ExperimentSetup& setup, int index);

// The parts of SetUpExperiment: the first two for a mesh, then one for each other model.
void SetUpBoundary(const ExperimentContext& context, ExperimentSetup& setup);
void SetUpMeasures(const ExperimentContext& context, ExperimentSetup& setup);
void SetUpPoint(const ExperimentContext& context, ExperimentSetup& setup);
void SetUpBar(const ExperimentContext& context, ExperimentSetup& setup);
void SetUpMechanism(const ExperimentContext& context, ExperimentSetup& setup);
// The last part, for every model: the weights, the rows that are left out, and what a preload changes.
void SetUpComparisons(const ExperimentContext& context, ExperimentSetup& setup);

// Of a boundary or a load.
template <typename Message>
std::optional<double> NoiseOf(const Message& message) {
  return message.has_noise() ? std::optional(message.noise()) : std::nullopt;
}
// The column of a `measure` at the job key `key`, without a probe. `rest` is as in ColumnView.
SensorSetup SetUpSensor(const ExperimentContext& context, const v1::Measure& measure, const std::string& key,
                        Dimension dimension, double rest = 0);

}  // namespace matident
