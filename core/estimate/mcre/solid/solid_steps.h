#pragma once

#include <optional>

#include "core/estimate/mcre/solid/frame_rows.h"
#include "core/estimate/mcre/solid/solid_step.h"

namespace matident {

// The time steps of a relaxed solid. They end on each frame and, for a law with a history, on each corner of
// the loads.
class SolidSteps {
 public:
  // The arguments must outlive this. `between` is SolidStep::shown between the frames.
  SolidSteps(const SolidLoads& loads, const SolidSpaces& spaces, const std::vector<FrameRows>& frames,
             const std::vector<double>& frame_times, const SparseMatrix& between);

  // The times of a body that rests until `begin`, no further apart than `longest`. Throws InputError beyond
  // `most`.
  std::vector<double> Plan(double begin, double longest, double most) const;
  // Lays out the steps of these times, which include the frames'. The roots are left to the caller.
  void Lay(double begin, const std::vector<double>& times);
  void TakeTargets();

  std::vector<SolidStep>& all() { return steps_; }
  const std::vector<SolidStep>& all() const { return steps_; }
  const SolidStep& AtFrame(size_t frame) const { return steps_[of_frames_[frame]]; }
  Index IndexOf(size_t frame) const { return of_frames_[frame]; }
  const std::vector<double>& times() const { return times_; }
  Index unknowns() const { return steps_.back().first_unknown + steps_.back().space->size(); }

  // Between the frames, it gives the unknown edges the shape that they have in these displacements of the
  // frames, and moves the `unknowns` there along. It returns the largest change.
  double ShapeEdges(const Matrix& at_frames, Vector& unknowns);
  // The unknowns that come nearest to the displacements of one step.
  void Match(const SolidStep& step, const Vector& displacements, Vector& unknowns) const;
  // The unknowns of a body that moves linearly in time between these displacements, from rest.
  Vector UnknownsAlong(const std::vector<double>& times, const Matrix& displacements) const;
  // The displacements of a step as those of the frames around it give them.
  Vector Interpolated(const Matrix& at_frames, const SolidStep& step) const;

 private:
  const SolidLoads& loads_;
  const SolidSpaces& spaces_;
  const std::vector<FrameRows>& frames_;
  const std::vector<double>& frame_times_;
  const SparseMatrix& between_;
  double begin_ = 0;
  std::vector<double> times_;
  std::vector<SolidStep> steps_;
  std::vector<Index> of_frames_;
};

}  // namespace matident
