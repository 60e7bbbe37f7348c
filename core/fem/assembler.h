#pragma once

#include <optional>
#include <span>
#include <vector>

#include "core/base/matrix.h"
#include "core/fem/batch_law.h"
#include "core/fem/condensation.h"
#include "core/fem/internal_norm.h"
#include "core/fem/point_context.h"
#include "core/fem/point_jacobians.h"
#include "core/material/material.h"
#include "core/time/state.h"

namespace matident {

// The element loops over one rank's cells, or over its faces of one surface. A state holds the rows, then the
// internal variables of each Gauss point. No call communicates, and each fails where the material does.
class Assembler {
 public:
  // `material` must outlive this. The internal variables begin at `first_internal`, or else after the rows.
  Assembler(std::vector<CellBatch> batches, const Mesh& mesh, const DofMap& dofs, const Material& material,
            const ParameterLayout& layout, std::optional<Index> first_internal = std::nullopt);

  // Its laws point into it.
  Assembler(Assembler&&) = delete;

  // Lets the loops run on all threads, if they are long enough. `make` gives each its own material.
  void ShareAmongThreads(const MaterialMaker& make);
  // Of the whole body. It must outlive this too.
  void SetTemperature(const Signal& temperature) { temperature_ = &temperature; }

  // Those of the DofMap, then the cells' own.
  Index rows() const { return rows_; }
  const std::vector<CellBatch>& batches() const { return batches_; }

  // The entries of a state that the element loops use.
  Index state_size() const { return first_internal_ + points_ * traits_.internal_count; }
  double volume() const;
  void SetParameters(std::span<const double> values, const RowMatrix& directions);

  // Adds the internal forces to `forces`, and updates the internal variables of `state`. Returns the integral
  // of the squared strain.
  std::optional<double> AddForces(const Stage& stage, Vector& state, Vector& forces);
  // The same for the derivatives in the free parameters, given those of the start and of the rows. `forces`
  // may be null, or needed for `only_reactions`. Those of the internal variables are updated only if asked to
  // `complete` the state.
  bool AddForceDerivatives(const Stage& stage, State& state, RowMatrix* forces, bool only_reactions,
                           bool complete);
  // Adds to `forces` what a small `change` of the prescribed rows would.
  bool AddForceChange(const Stage& stage, const Vector& state, const Vector& change, Vector& forces);
  // Adds d forces / d rows at the batches' positions, with the cells' own rows condensed. Of a definite
  // material it takes the symmetric part, and returns the relative size of the rest.
  std::optional<double> AddTangent(const Stage& stage, const Vector& state, bool transposed,
                                   std::span<double> values);
  const Condensation& condensation() const { return condensation_; }
  // The integral of the squared displacement gradient that these rows give.
  double GradientSquare(const Vector& rows);
  // The integral of the squared internal variables of `change`. `along` is as in System::HistoryNorm.
  double InternalSquare(const Vector& change, const Vector* along) const;

  // For the transposed loops, which Linearize prepares for a stage.
  void BeginGradient(std::span<const int> free);
  bool Linearize(const Stage& stage, const Vector& state);
  PointJacobians& jacobians() { return jacobians_; }
  LocalParameters& parameters() { return parameters_; }
  const LocalParameters& parameters() const { return parameters_; }

 private:
  // Where a batch begins among the sites and the points.
  struct Offsets {
    Index site, point;
  };

  // Has each batch `compute` so many numbers as `size` says, on any thread, and then `add` them in the order
  // of the batches. False if a `compute` is.
  template <typename Size, typename Compute, typename Add>
  bool SumOverBatches(const Stage& stage, const Size& size, const Compute& compute, const Add& add);
  BatchStage StageOf(size_t batch, const Stage& stage, const PointContext& context) const;

  std::vector<CellBatch> batches_;
  std::vector<Offsets> offsets_;
  Condensation condensation_;
  MaterialTraits traits_;
  const Signal* temperature_ = nullptr;
  Index rows_;
  Index first_internal_ = 0;
  Index points_ = 0;
  InternalNorm internal_norm_;
  LocalParameters parameters_;
  std::vector<std::unique_ptr<Material>> materials_;  // Of the threads after the first.
  std::vector<BatchLaw> laws_;                        // One for each thread.
  std::vector<std::vector<double>> slots_;            // As in ComputeThenAddInOrder.
  PointJacobians jacobians_;
  std::optional<double> linearized_step_;
};

}  // namespace matident
