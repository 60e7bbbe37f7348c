#pragma once

#include <vector>

#include "core/fem/cell_share.h"
#include "core/material/material.h"

namespace matident {

// The derivatives of one time step of a law at each point of a CellShare. With the strains and stresses of
// the batches' terms, and a state that the step carries on,
//
//     [d stress   ]     [d strain      ]
//     [d new state] = J [d former state]
struct StepJacobians {
  Index size = 0;
  Index stride = 0;             // From one point's J to the next, which is 0 if all have the same.
  std::vector<double> entries;  // kLanes zeros follow the last J.

  // Row by row.
  const double* At(Index point) const { return entries.data() + point * stride; }
};

// Takes small changes through the time steps of a linearised law, forward or back. They have 1 column or a
// multiple of 4. All calls are collective.
class TangentLaw {
 public:
  enum class Direction { kForward, kBackward };

  // `share` must outlive this.
  TangentLaw(const CellShare& share, int components);

  // Starts a sweep with a state of zero. A backward one applies the transposes.
  void Begin(Direction direction, Index states, Index width);
  // The change of the internal forces in one step, from the state and any `displacements`. The state stays.
  void Forces(const StepJacobians& step, const RowMatrix* displacements, RowMatrix& forces);
  // Takes the state through the step, and gives the same forces if they are wanted.
  void Advance(const StepJacobians& step, const RowMatrix& displacements, RowMatrix* forces);

  // d forces / d displacements, in the order of the share's pattern.
  Vector Stiffness(const StepJacobians& step) const;
  // For each cell, the integral of the stress that a step without a state gives, and of its work.
  void Integrate(const StepJacobians& step, const Vector& displacements, RowMatrix& stresses,
                 Vector& works) const;

 private:
  template <typename T>
  struct Scratch {
    std::vector<T> unknowns, gradient, flux;
  };
  struct Request {
    const StepJacobians& step;
    const RowMatrix* displacements;
    RowMatrix* forces;
    bool advances;
  };

  void Apply(const Request& request);
  template <typename T>
  void ApplyToLanes(const Request& request, Index lane);

  const CellShare& share_;
  int components_;
  bool transposed_ = false;
  Index states_ = 0, width_ = 1;
  std::vector<double> state_;             // [group of lanes][point][entry][lane]
  std::vector<double> inputs_, outputs_;  // Of the Js of one batch.
  PerNumber<Scratch> scratch_;
};

}  // namespace matident
