// The everyday mistakes that would explain what a fit has left. docs/verdict.md lists them.
#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "core/estimate/error_bars/linearized.h"
#include "core/job/run/estimation.h"
#include "matident/v1/result.pb.h"

namespace matident {

struct Suspect {
  v1::Suspect message;
  v1::Grade best_grade;  // That a fit with this mistake can have.
  Vector shift;          // Of the parameters, once it is mended.
  // The fraction of the squared residuals that is then left, and the same less a credit for being the
  // likelier cause.
  double left, rank;
};

// The residuals of the plain model near a fit's estimates. A method that lets the model yield has none of its
// own, and gets them from a step of least squares. Collective.
class PlainView {
 public:
  // `own` is the fit's own linearisation, or null. The arguments must outlive it.
  PlainView(Estimation& estimation, Linearized* own, const Communicator& communicator, JobHost& host)
      : estimation_(estimation), communicator_(communicator), host_(host), linearized_(own) {}

  // False if there is no such model, or if it is far from the data.
  bool Make();
  // After Make.
  JobFit& fit() { return fit_ ? *fit_ : estimation_.fit(); }
  Outcome& outcome() { return outcome_ ? *outcome_ : estimation_.outcome(); }
  Linearized& linearized() { return *linearized_; }

 private:
  bool StepByLeastSquares();

  Estimation& estimation_;
  const Communicator& communicator_;
  JobHost& host_;
  Linearized* linearized_;
  bool tried_ = false;
  std::unique_ptr<JobFit> fit_;
  std::optional<Outcome> outcome_;
  std::optional<Linearized> made_;
};

// The best first. Collective.
std::vector<Suspect> FindSuspects(Estimation& estimation, PlainView& plain);

}  // namespace matident
