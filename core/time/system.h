#pragma once

#include <array>
#include <optional>
#include <span>

#include "core/time/state.h"

namespace matident {

struct Balance {
  double force_error = 0;   // The norm of the residual's forces.
  double force = 0;         // The norm of the loads and reactions.
  double strain_error = 0;  // The residual's other rows, as a strain.
  double strain = 0;        // The root mean square strain.
  double way = 0;           // What the prescribed motion has still to go, as a part of `strain_error`.
};

// The equations R(t, y, dy/dt, parameters) = 0 after discretisation in space, as a time stepper needs them.
// The calls are collective, and all ranks get the same answer. One that fails says that there is no solution
// here, and leaves the system fit for the next call.
class System {
 public:
  struct Traits {
    Index state_size;
    Index unknowns;           // The leading entries of a state, which Newton's method solves for.
    bool linear;              // The tangent depends on the parameters and the step alone.
    bool history;             // The state depends on the path.
    bool small = false;       // A step and a factorisation cost next to nothing.
    bool symmetric = false;   // The factorised tangent is its own transpose.
    bool own_scheme = false;  // A stage is a whole step of a scheme of the system's own.
    bool yields = false;      // As in LawInfo.
    bool overshoots = false;  // It may stiffen manyfold within a step, as a contact and a membrane do.
    bool rate_independent = false;
    bool inertia = false;  // It may move without any load.
  };

  virtual ~System() = default;

  virtual Traits traits() const = 0;
  // Column k of a sensitivity is the derivative along column k of `directions`, which is padded as they are.
  virtual void SetParameters(std::span<const double> values, const RowMatrix& directions) = 0;

  // Completes `state` from its unknowns, and gives the residual there.
  virtual std::optional<Balance> Residual(const Stage& stage, Vector& state, Vector& residual) = 0;
  // The same for a linear system that has been solved, which may spare itself the residual.
  virtual std::optional<Balance> Complete(const Stage& stage, Vector& state, Vector& residual) {
    return Residual(stage, state, residual);
  }
  // From the sensitivity of the unknowns, gives that of the residual unless that is null, and may `complete`
  // that of `state`.
  virtual bool Differentiate(const Stage& stage, State& state, RowMatrix* residual, bool complete) = 0;
  // Prepares Solve with the tangent d residual / d unknowns, and returns the relative error of the one it
  // took. `careful` asks for accuracy before speed.
  virtual std::optional<double> Factorize(const Stage& stage, const Vector& state, bool careful,
                                          bool transposed) = 0;
  // Turns residuals into changes of the unknowns, for the first `count` of the `width` numbers in each row.
  virtual void Solve(double* rows, int width, int count) = 0;

  // The transpose of a solved stage, for the derivatives of L = adjoint . state - multipliers . residual. An
  // adjoint is the sum of what the ranks hold, as a residual is. Linearize prepares the next two calls.
  virtual void BeginGradient(std::span<const int> free) = 0;
  virtual bool Linearize(const Stage& stage, const Vector& state) = 0;
  // dL / d unknowns, as Solve takes it. Null stands for multipliers of zero.
  virtual void TransposeUnknowns(const Vector& adjoint, const Vector* multipliers, Vector& residual) = 0;
  // Sets dL / d start, and adds dL / d parameters to the gradient.
  virtual void TransposeInputs(const Vector& adjoint, const Vector& multipliers, Vector& start) = 0;
  virtual Vector Gradient() const = 0;

  // Of each column of a value for each unknown, which counts once however many ranks hold it.
  virtual Eigen::ArrayXd SquaredNorms(const Eigen::Ref<const RowMatrix>& unknowns) const {
    return unknowns.colwise().squaredNorm();
  }
  // For a system that overshoots: how much of this Newton step it can take at once.
  virtual double SafeFraction(const Vector& /*step*/) { return 1; }
  // The size of a change of the state's history, comparable to Balance::strain. At each point, what lies
  // `along` another change does not count, unless that is null.
  virtual double HistoryNorm(const Vector& change, const Vector* along) const = 0;
  // In the same units, the error of the step of its own scheme that gave `state`, if it can tell.
  virtual double StepError(const Vector& /*state*/) const { return 0; }
  // The sizes of the motion and of the forces that a state, or a change of it, shows to the measures.
  virtual std::array<double, 2> OutputNorms(const Vector& state) const = 0;
};

}  // namespace matident
