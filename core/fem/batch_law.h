#pragma once

#include <span>
#include <vector>

#include "core/fem/cell_batch.h"
#include "core/fem/local_parameters.h"
#include "core/fem/point_jacobians.h"
#include "core/material/material.h"
#include "core/time/state.h"

namespace matident {

// One batch in one stage.
struct BatchStage {
  const CellBatch& cells;
  Index first_site;      // As LocalParameters counts them.
  Index first_point;     // Among those of all batches.
  Index first_internal;  // In a state.
  const State& start;
  const PointContext& context;
};

// The material at the points of one batch at a time, with the room that this needs. Each thread has its own.
// Forces have a row for each of the batch's `rows`. The calls fail where the material does.
class BatchLaw {
 public:
  // `material` and `parameters` must outlive this.
  BatchLaw(const Material& material, const LocalParameters& parameters, std::span<const CellBatch> batches);

  // After the parameters have changed. They have so many `lanes` of derivatives.
  void ReadParameters(Index lanes);

  // Interpolates the rows of `state` for the calls below, and returns the material's input at each point.
  const double* Load(const CellBatch& batch, const Vector& state);
  // It also updates the internal variables of `state`.
  bool Forces(const BatchStage& batch, Vector& state, double* forces);
  // As Assembler::AddForceDerivatives. `forces` may be null.
  bool ForceDerivatives(const BatchStage& batch, State& state, bool complete, double* forces);
  // Along a `change` of the rows.
  bool ForceChange(const BatchStage& batch, const Vector& change, double* forces);
  // As [point][term][term], times the point's volume. Null if the material fails.
  std::vector<double>* Moduli(const BatchStage& batch);
  // Fills the first `inputs` columns of the batch's points.
  bool Linearize(const BatchStage& batch, Index inputs, PointJacobians& jacobians);
  std::vector<double>& work() { return work_; }

 private:
  template <typename T>
  struct Scratch {
    std::vector<T> constants;            // The parameters,
    std::vector<std::vector<T>> seeded;  // and the same with the derivatives from each group of lanes on.
    std::vector<T> probing;              // Or with those of a pass of Linearize.
    std::vector<T> unknowns, gradient, start, internal, flux;
  };

  // `lane` is as in LocalParameters::Localize.
  template <typename T>
  bool UpdateMaterial(const BatchStage& batch, std::vector<T>& parameters, Index lane = -1);
  // Gives a dual scratch the values that Load has found, and those of the start.
  template <typename T>
  Scratch<T>& LoadValues(const BatchStage& batch);
  // Calls `pass` with the scratch and the first lane for as few passes as cover `lanes`, while it succeeds.
  template <typename Pass>
  bool ForEachPass(const BatchStage& batch, Index lanes, const Pass& pass);

  const Material& material_;
  const LocalParameters& parameters_;
  int components_;
  Index internal_count_;
  PerNumber<Scratch> scratch_;
  std::vector<double> moduli_, work_;
};

}  // namespace matident
