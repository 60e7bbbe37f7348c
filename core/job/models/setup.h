#pragma once

#include <string>
#include <variant>
#include <vector>

#include "core/job/models/experiment_context.h"
#include "core/job/models/mesh_level.h"
#include "core/model/bar/bar_setup.h"
#include "core/model/continuum_setup.h"
#include "core/model/equations_setup.h"
#include "core/model/indentation/indentation_setup.h"
#include "core/model/mechanism_setup.h"
#include "core/model/moduli_setup.h"
#include "core/model/point_setup.h"
#include "core/model/slack.h"

namespace matident {

// Where a job that states its equations could add a term to one.
struct TermPlace {
  // A name in its formula, which stands for a state of the trajectory less any other.
  struct Variable {
    std::string symbol, state, less;
  };

  std::string equation;
  std::string words;  // As in "the rate of v".
  std::vector<Variable> variables;
};

// An experiment with every name resolved and checked. It points into the JobData.
struct ExperimentSetup {
  std::string name;
  const ModelKind* kind = nullptr;
  std::variant<ContinuumSetup, PointSetup, BarSetup, MechanismSetup, EquationsSetup, ModuliSetup,
               IndentationSetup>
      model;
  std::vector<MeasureSetup> measures;
  std::vector<LoadLabel> load_labels;  // For each of the model's signals.
  // The name of the equation that each signal adds to, if the job states the equations.
  std::vector<std::string> loaded_equations;
  std::vector<TermPlace> term_places;
  std::set<std::string> doubtful_factors;      // As in ExperimentContext.
  std::shared_ptr<const Reduction> reduction;  // Likewise. It owns the rows that a procedure has made.
  MeshLevel level = MeshLevel::kOwn;
  bool moves_unloaded = false;  // Its initial state or an unknown force moves it, even if its loads are zero.
  // For a model with an extent in space: the box around it, and its mesh or any grid that the job gives it.
  Box extent;
  std::shared_ptr<const Mesh> mesh;
  std::optional<int> grid_elements;
  std::optional<double> grid_time_step;

  const std::vector<Signal>& signals() const {
    return std::visit([](const auto& own) -> const std::vector<Signal>& { return own.signals; }, model);
  }
  ContinuumSetup& continuum() { return std::get<ContinuumSetup>(model); }
  const ContinuumSetup& continuum() const { return std::get<ContinuumSetup>(model); }
};

// For a valid job. Throws InputError. A client calls this with a frame or two, to find bad input before it
// submits.
ExperimentSetup SetUpExperiment(const ResolvedJob& job, int index, const JobData& data,
                                MeshLevel level = MeshLevel::kOwn);

// Checks what takes whole records: that something loads the body, and that the measures fall within its time.
void CheckRecords(const ExperimentSetup& setup, int index);

// The last part of SetUpExperiment: the weights, the rows that are left out, and what a preload changes.
void SetUpComparisons(const ExperimentContext& context, ExperimentSetup& setup);

// Of a boundary or a load.
template <typename Message>
std::optional<double> NoiseOf(const Message& message) {
  return message.has_noise() ? std::optional(message.noise()) : std::nullopt;
}
Weighting WeightingOf(const v1::Measure& measure);
// The measure's column, without a probe. Its dimension is that of its quantity, unless another is given.
SensorSetup SetUpSensor(const MeasureRequest& request, std::optional<Dimension> dimension = std::nullopt);

}  // namespace matident
