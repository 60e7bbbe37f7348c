#pragma once

#include "core/estimate/mcre/load_fit.h"
#include "core/model/continuum_setup.h"
#include "core/model/slack.h"

namespace matident {

// The loads of a solid as mCRE takes them. Each column with noise is a measurement, which gets an unknown
// correction in each time step.
class SolidLoads {
 public:
  // How a signal takes part in a correction.
  struct Share {
    int correction = -1;
    double factor = 0;
  };

  // `solid` must outlive this.
  SolidLoads(const ContinuumSetup& solid, std::span<const LoadLabel> labels,
             std::span<const double> frame_times, const LoadFitOptions& options);

  // The prescribed displacements and the known forces, in `rows` rows.
  Vector Displacements(double time, Index rows) const { return SumOf(solid_.displacements, time, rows); }
  Vector Forces(double time, Index rows) const { return SumOf(solid_.forces, time, rows); }

  Index corrections() const { return std::ssize(corrected_); }
  const LoadFit& Corrected(Index correction) const { return fits_[corrected_[correction]]; }
  const Share& ShareOf(int signal) const { return shares_[signal]; }

  // The times between which the loads are straight, in no order.
  std::vector<double> Corners() const;
  // Whether any is beyond its noise at this time.
  bool Acts(double time) const;
  // How far the loads have come at `time` on their way from one time to another. Nothing if they change too
  // little to tell.
  std::optional<double> Progress(std::optional<double> from, double to, double time) const;

 private:
  Vector SumOf(const std::vector<ContinuumSetup::Action>& actions, double time, Index rows) const;

  const ContinuumSetup& solid_;
  std::vector<LoadFit> fits_;  // Of each signal.
  std::vector<Share> shares_;
  std::vector<size_t> corrected_;  // The first signal of each correction.
};

}  // namespace matident
