#pragma once

#include <memory>
#include <optional>

#include "core/base/archive.h"
#include "core/estimate/mcre/mcre_options.h"
#include "core/estimate/outcome.h"
#include "core/material/material.h"
#include "core/model/bar/bar_setup.h"
#include "core/model/continuum_setup.h"
#include "core/model/slack.h"

namespace matident {

// The least cost for given parameters, with its derivatives in the free ones.
struct InnerMinimum {
  double law_term = 0, measurement_term = 0;
  double excess_cost = 0;  // As in Reconstruction, if that is known without a review.
  // The distance between LATIN's stages, where kinks have kept it above the tolerance.
  double unresolved = 0;
  Vector gradient;
  Matrix hessian;  // In the Gauss-Newton approximation.
  // The covariances that noise gives the gradient: that of a solid's loads, and all other.
  Matrix load_covariance, gradient_covariance;

  explicit InnerMinimum(Index count)
      : gradient(Vector::Zero(count)),
        hessian(Matrix::Zero(count, count)),
        load_covariance(hessian),
        gradient_covariance(hessian) {}
  void Keep(Archive& archive) {
    archive(law_term, measurement_term, excess_cost, unresolved, gradient, hessian, load_covariance,
            gradient_covariance);
  }
};

// How coarse the search may be on an inner problem.
struct Coarseness {
  double far_tolerance = 0;  // For solutions far from the outer minimum, if it is above the usual one.
  double last_step = 0;      // In standard deviations. The cost's kinks hide any shorter one.
  double hidden_step = 0;    // They, or what LATIN leaves unsolved, may hide one of this length.
};

// One experiment under the modified constitutive relation error: of all fields that keep the balance laws, it
// finds those that depart least from the law and from the measurements.
class InnerProblem {
 public:
  virtual ~InnerProblem() = default;

  virtual Coarseness coarseness() const { return {}; }
  // Nothing if the iteration stalls above the `tolerance`, which is relative to the stress.
  virtual std::optional<InnerMinimum> Solve(std::span<const double> values, std::span<const int> free,
                                            double tolerance) = 0;
  // The same for an identification curve, which needs only the two terms. It may leave the last solution as
  // it is.
  virtual std::optional<InnerMinimum> Probe(std::span<const double> values, std::span<const int> free,
                                            double tolerance) {
    return Solve(values, free, tolerance);
  }
  // Suits the grid or the weights to the last solution, which may be `near` the outer minimum. True if that
  // changes the cost.
  virtual bool Renew(bool near) = 0;
  // A problem may begin as a cheaper one, whose minimum only starts the search. Refine moves on from that.
  virtual bool preliminary() const { return false; }
  virtual void Refine() {}
  // What Renew and the next Solve need of the last solution.
  virtual void Keep(Archive& archive) = 0;
  // Returns the reconstruction of the last solution, and appends the experiment's channels to `channels`.
  virtual Reconstruction Describe(std::vector<ChannelOutcome>& channels) = 0;
};

struct InnerOptions {
  std::string experiment, key;
  std::optional<double> cutoff, balance;
  McreBarOptions bar;
  McreSolidOptions solid;
};

// A solid with its frames. All calls of its problem are collective.
struct SolidTest {
  ContinuumSetup solid;
  std::span<const LoadLabel> labels;
  const DicSetup& dic;
  Communicator communicator;
  bool two_stages;  // As in LawHistory.
  double time_tolerance, longest_step;
};

// Both throw InputError.
std::unique_ptr<InnerProblem> MakeBarProblem(BarSetup bar, std::vector<SensorSetup> sensors,
                                             std::unique_ptr<Material> material,
                                             std::span<const double> values, const InnerOptions& options);
std::unique_ptr<InnerProblem> MakeSolidProblem(const SolidTest& test, const MaterialDescription& material,
                                               const InnerOptions& options);

}  // namespace matident
