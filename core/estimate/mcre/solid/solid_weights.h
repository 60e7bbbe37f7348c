#pragma once

#include <optional>

#include "core/estimate/mcre/mcre_options.h"
#include "core/estimate/mcre/solid/frame_rows.h"
#include "core/estimate/mcre/solid/solid_step.h"
#include "core/measure/huber.h"

namespace matident {

// The weights of a solid's misfits. Each is divided by its noise, and the balance sets their level against
// the law.
class SolidWeights {
 public:
  // The arguments must outlive this.
  SolidWeights(const DicSetup& dic, const Measure& measure, const std::vector<FrameRows>& frames,
               const SolidLoads& loads, const SolidSpaces& spaces, std::optional<double> balance, bool finite,
               const McreSolidOptions& options);

  // What follows a frame's values in SolidStep: the corrections, and at a frame the roughness of the unknown
  // edges and the size of each displacement.
  static SparseMatrix FurtherRows(const SolidSpaces& spaces, const StepSpace& space);

  double balance() const { return balance_; }
  // The root of twice what one value costs that is off by its noise.
  double precision() const { return precision_; }
  const std::vector<double>& noise() const { return noise_; }  // Of each component.
  const Huber& loss() const { return loss_; }
  Vector RootsOf(const SolidStep& step) const;
  // Of a frame's values, if each component has this noise.
  Vector NoiseOf(size_t frame, const std::vector<double>& noise) const;
  long Downweighted(size_t component) const;

  // `residuals` are those of each frame.
  std::vector<double> ScatterOf(std::span<const Vector> residuals) const;
  // What the error bars take for the noise.
  std::vector<double> NoiseAmong(std::span<const Vector> residuals) const;
  // Suits the noise and Huber's weights to them. False if the change would be too small to matter.
  bool Renew(std::span<const Vector> residuals);

 private:
  void SetLevel();
  Vector Component(const Vector& values, size_t c) const;

  const Measure& measure_;
  const std::vector<FrameRows>& frames_;
  const SolidLoads& loads_;
  const SolidSpaces& spaces_;
  const McreSolidOptions& options_;
  std::optional<double> given_balance_;
  double weight_;  // Of the measure.
  Huber loss_;
  Index held_turns_;  // So many of a frame's last unknowns are rotations that matter to the balance.
  double points_ = 0, deviation_ = 0, strain_ = 0;  // Over all frames.
  double balance_ = 0, precision_ = 0;
  std::vector<double> noise_;
  std::vector<Vector> huber_weights_;  // What the loss leaves of each value's weight.
};

}  // namespace matident
