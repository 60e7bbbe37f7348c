#pragma once

#include "core/estimate/mcre/solid/solid_spaces.h"
#include "core/measure/measure.h"

namespace matident {

// The displacements that one frame has measured, one component after another, as rows over the unknowns of
// its step.
class FrameRows {
 public:
  // `measure` must outlive this. `given` is as in SolidStep. At `finite` strain, a rigid motion turns the
  // deformed body.
  FrameRows(const DicSetup& dic, const Measure& measure, size_t sample, const StepSpace& space,
            const Vector& given, bool finite);

  // It appends the rows that all frames have alike.
  void Append(const SparseMatrix& rows);
  // A rigid motion that is fitted must be small to be linear. This takes out the one that the measure finds
  // against these displacements of the dofs, which belong to these unknowns. It returns that motion's angle.
  double Align(const Vector& displacements, const double* unknowns, std::span<const Weight> weights);

  Index values() const { return spreads_.size(); }
  const SparseMatrix& shown() const { return shown_; }
  const Vector& targets() const { return targets_; }
  const Vector& spreads() const { return spreads_; }
  // The root mean squares of the displacements and of the positions about their means.
  double deviation() const { return deviation_; }
  double radius() const { return radius_; }
  // Model less measured.
  Vector ResidualsOf(const double* unknowns) const;
  // Of one component over its spread, from how far each value lies off its neighbours.
  double OwnNoise(int component) const;

 private:
  const Measure* measure_;
  size_t sample_;
  int components_;
  Index first_rigid_;
  SparseMatrix shown_;
  Vector targets_, spreads_;
  std::array<Point, 3> turn_{};
  double deviation_ = 0, radius_ = 0;
};

}  // namespace matident
