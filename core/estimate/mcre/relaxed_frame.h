#pragma once

#include "core/estimate/mcre/inner_problem.h"
#include "core/fem/elastic_body.h"

namespace matident {

// What is trusted of a solid's boundary.
struct SolidSpaces {
  SparseMatrix motions;  // The dofs from the displacements that are not prescribed.
  SparseMatrix tests;    // The virtual displacements on which no unknown force does work.

  explicit SolidSpaces(const ContinuumSetup& solid);
};

// One frame of an elastic solid. Its stress is that of the displacement u less a gap v among the tests, which
// puts it in balance. So the constitutive error is the energy of v.
class RelaxedFrame {
 public:
  // `least_energy` is as in McreSolidOptions.
  RelaxedFrame(const ContinuumSetup& solid, const DicSetup& dic, const Measure& measure, size_t sample,
               double least_energy);

  // Model less measured, one component after another.
  const Vector& residuals() const { return residuals_; }
  const Vector& spreads() const { return spreads_; }
  // Of the measured displacements about their mean.
  double deviation() const { return deviation_; }
  // About twice the energy that the loads put in.
  double work() const { return work_; }
  const Vector& displacements() const { return displacements_; }
  const Vector& gap() const { return gap_; }
  template <typename Archive>
  void Keep(Archive& archive) {
    archive(residuals_);
  }

  // Adds to `minimum` that of v' K v + the squares of the residuals times `weights`, over 2 `scale`. `noise`
  // is that of each value. False if the equations are singular.
  bool Solve(ElasticBody& body, const SolidSpaces& spaces, const Vector& weights, const Vector& noise,
             double scale, InnerMinimum& minimum);

 private:
  double least_energy_;
  SparseMatrix seen_;  // The measured values from the dofs,
  Matrix rigid_;       // and from each rigid motion that is fitted.
  Vector measured_, spreads_, given_, loads_;
  double deviation_ = 0, work_ = 0;
  Vector residuals_, displacements_, gap_;
};

}  // namespace matident
