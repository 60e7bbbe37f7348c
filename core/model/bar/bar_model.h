#pragma once

#include "core/model/bar/bar_elements.h"
#include "core/model/bar/bar_law.h"
#include "core/model/bar/bar_setup.h"
#include "core/model/model.h"

namespace matident {

// rho u_tt = d/dx (the law's stress + G d strain/dt), by Newmark's method with gamma = 1/2. The unknowns are
// the accelerations. A state goes on with the displacements, the velocities, the outputs, the internal
// variables and their rates. Those follow the trapezoidal rule, or backward Euler where time plays no part.
class BarModel final : public Model {
 public:
  BarModel(BarSetup setup, std::unique_ptr<Material> material);

  Traits traits() const override;
  std::span<Signal> loads() override { return setup_.signals; }
  double effort() const override { return static_cast<double>(nodes_); }
  void SetParameters(std::span<const double> values, const RowMatrix& directions) override;

  std::optional<Balance> Residual(const Stage& stage, Vector& state, Vector& residual) override;
  std::optional<Balance> Complete(const Stage& stage, Vector& state, Vector& residual) override;
  bool Differentiate(const Stage& stage, State& state, RowMatrix* residual, bool complete) override;
  std::optional<double> Factorize(const Stage& stage, const Vector& state, bool careful,
                                  bool transposed) override;
  void Solve(double* rows, int width, int /*count*/) override { factor_.Solve(rows, width); }

  void BeginGradient(std::span<const int> free) override;
  bool Linearize(const Stage& stage, const Vector& state) override;
  void TransposeUnknowns(const Vector& adjoint, const Vector* multipliers, Vector& residual) override;
  void TransposeInputs(const Vector& adjoint, const Vector& multipliers, Vector& start) override;
  Vector Gradient() const override { return parameters_.Gradient(); }

  double HistoryNorm(const Vector& /*change*/, const Vector* /*along*/) const override { return 0; }
  std::array<double, 2> OutputNorms(const Vector& state) const override;
  double LargestInternal(const Vector& state) const override;
  Index output_count() const override { return std::ssize(setup_.gauges); }
  void Outputs(const State& state, RowMatrix& outputs) const override;
  void TransposeOutputs(const Vector& outputs, Vector& state) const override {
    state.segment(3 * nodes_, outputs.size()) += outputs;
  }

  double bandwidth() const override { return setup_.bandwidth; }
  double longest_step() const override;
  bool Resolve(std::span<const double> values, double bandwidth) override;
  // The longest stable step, within a per cent.
  double StepLimit();

 private:
  void Remesh(int count, int order);
  Band Tangent(const Vector& stiffness) const;
  bool IsStable(double step);
  Index EndNode(size_t end) const { return end == 0 ? 0 : nodes_ - 1; }
  Index first_internal() const { return 3 * nodes_ + output_count(); }
  Index internal_count() const { return elements_.points() * law_.history(); }
  // Of a step, for the internal variables.
  double ImplicitStep(double step) const { return law_.traits().rate_independent ? step : step / 2; }
  // Whether the outputs follow from the accelerations without the forces.
  bool OutputsNeedNoForces() const { return law_.elastic() && !has_reaction_ && !has_force_; }

  // These serve values and sensitivities alike. Displacements and velocities from the accelerations:
  template <typename Rows>
  void Advance(double step, const Rows& start, Rows& state) const;
  // The start of the internal variables' stage, and their rates after it:
  template <typename Rows>
  void StartOfLaw(double step, const Rows& start, Rows& law_start) const;
  template <typename Rows>
  void FinishLaw(double step, const Rows& law_start, Rows& state) const;
  // The outputs, after which the forces at prescribed ends are set to zero. `forces` is null if the outputs
  // need none. `stresses` are those at the points.
  template <typename Rows>
  void ReadGauges(Rows* forces, const Rows& stresses, Rows& state) const;
  void Prescribe(const Stage& stage, Vector& state) const;

  // Fills `jacobians_` for these parameters.
  void LinearizeLaw(const Stage& stage, const Vector& state, std::span<const int> parameters);
  Eigen::Map<Matrix> JacobianAt(Index point) {
    return {&jacobians_(0, point), 1 + law_.history(), jacobians_.rows() / (1 + law_.history())};
  }
  // Sets `state_adjoint_` to dL / d state with the outputs resolved, and `force_adjoint_` to dL / d forces.
  void ResolveAdjoint(const Vector& adjoint, const Vector* multipliers);

  BarSetup setup_;
  BarLaw law_;
  BarElements elements_;
  Index nodes_ = 0;
  double beta_ = 0.25;
  std::vector<SparseVector> probes_;
  bool has_reaction_, has_force_;  // Among the gauges.
  LocalParameters parameters_;
  int density_index_ = 0;                              // The viscosity follows it.
  Vector density_, viscosity_, modulus_;               // At each point. The modulus is that at rest.
  double stable_step_ = 0, unstable_step_ = HUGE_VAL;  // The nearest that are known.
  Band factor_;
  Balance balance_;

  Matrix jacobians_;  // Of each point. Those of an elastic law are for a strain of 1, and stay.
  Vector law_start_, state_adjoint_, force_adjoint_;
  RowMatrix law_start_slopes_, forces_;
  // For gauges of the force: the stress at each point, its slopes, and dL / d stress over the point's volume.
  Vector stresses_, stress_adjoint_;
  RowMatrix stress_slopes_;
  const Vector* linearized_ = nullptr;
  double linearized_step_ = 0;
};

}  // namespace matident
