#pragma once

#include "core/estimate/mcre/bar/riccati.h"
#include "core/model/bar/bar_law.h"
#include "core/model/bar/bar_setup.h"

namespace matident {

// A bar whose law may be broken, by the implicit midpoint rule. Its state is the displacements, the
// velocities and the internal variables that the law's evolution gives. Its constants are the changes of the
// free parameters, then 1. Its controls are the errors of the law, then the forces at the unknown ends.
//
// An error is the gap between the internal variables that give the stress and those that have evolved. An
// elastic law has none of these, and its error is a strain.
class RelaxedBar {
 public:
  // One step, linearised at the law's solution in a local stage.
  struct Linear {
    RowMatrix inputs;    // Of the law at each point, from z: the strain, its rate, and the start.
    RowMatrix stresses;  // Of the law.
    RowMatrix gauges;
    Vector local_stresses;
  };

  // `bar` and `law` must outlive this.
  RelaxedBar(const BarSetup& bar, BarLaw& law, int elements, int order);

  const std::vector<Point>& places() const { return places_; }
  const Vector& volume_fractions() const { return volume_fractions_; }  // Of each point.
  Index errors() const { return points_ * errors_each_; }
  Index forces() const { return std::ssize(open_ends_); }
  Index input_count() const { return points_ * (2 + errors_each_); }
  Index constants() const { return 1 + free_; }
  Index first_control() const { return 2 * nodes_ + points_ * law_.history() + constants(); }

  void SetParameters(std::span<const double> values, std::span<const int> free);
  const Vector& moduli() const { return moduli_; }  // At rest.
  double Slowness() const;
  // An elastic error counts by its energy, over this modulus.
  void SetReference(double modulus) { reference_ = modulus; }

  // The local stage at each point of one step, from the `inputs` of the last global stage, and the step with
  // the law's tangent there. False where the law has no answer.
  bool Linearize(double time, double step, const Eigen::Ref<const Vector>& inputs, Linear& linear,
                 Matrix& next);

 private:
  // Adds to the rows of one point, apart from the part that the velocity in the middle of the step brings.
  bool LocalStage(Index point, double step, const double* inputs, Linear& linear);

  const BarSetup& bar_;
  BarLaw& law_;
  Index nodes_, points_, errors_each_, free_ = 0;
  std::vector<Point> places_;
  std::vector<Index> open_ends_;  // Their nodes.
  Vector volume_fractions_, moduli_, viscosities_;
  Matrix strains_, spreading_;  // Strains from the nodes, and nodal forces from stresses.
  Matrix gauges_;               // From the displacements, then from the nodal forces.
  Matrix values_at_points_, mass_;
  LocalParameters parameters_;
  double reference_ = 1;

  Matrix jacobian_, tangents_, system_;
  RowMatrix internals_, velocities_, rates_;
  Vector internal_;
};

}  // namespace matident
