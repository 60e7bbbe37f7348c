#pragma once

#include <vector>

#include "core/fem/local_parameters.h"
#include "core/model/model.h"
#include "core/model/weak_constraints.h"

namespace matident {

// A model so small that dual numbers give all its derivatives as dense matrices. A state holds the unknowns,
// the outputs, and then the history. Only that last part is read of a stage's start.
class DenseModel : public Model, public WeakConstraints {
 public:
  double effort() const override { return 1; }
  void SetParameters(std::span<const double> values, const RowMatrix& directions) override;

  std::optional<Balance> Residual(const Stage& stage, Vector& state, Vector& residual) override;
  bool Differentiate(const Stage& stage, State& state, RowMatrix* residual, bool complete) override;
  std::optional<double> Factorize(const Stage& stage, const Vector& state, bool careful,
                                  bool transposed) override;
  void Solve(double* rows, int width, int count) override;

  void BeginGradient(std::span<const int> free) override { parameters_.BeginGradient(free); }
  bool Linearize(const Stage& stage, const Vector& state) override;
  void TransposeUnknowns(const Vector& adjoint, const Vector* multipliers, Vector& residual) override;
  void TransposeInputs(const Vector& adjoint, const Vector& multipliers, Vector& start) override;
  Vector Gradient() const override { return parameters_.Gradient(); }

  WeakConstraints* weak_constraints() override { return this; }
  Index history_size() const override { return history_; }
  Index output_count() const override { return outputs_; }
  void Outputs(const State& state, RowMatrix& outputs) const override;
  void TransposeOutputs(const Vector& outputs, Vector& state) const override {
    state.segment(unknowns_, outputs_) += outputs;
  }

 protected:
  DenseModel(Index unknowns, Index outputs, Index history, const ParameterLayout& layout);
  std::span<const double> parameters() const { return values_; }
  Index state_size() const { return unknowns_ + outputs_ + history_; }

  template <typename T>
  struct Arguments {
    std::span<const T> parameters;
    const T* start;  // Its history.
    const T* slack;  // May be null.
    T* state;
    T* residual;

    T Slack(Index entry) const { return slack == nullptr ? T(0) : slack[entry]; }
  };

  // Complete the state from its unknowns, and give the residual.
  virtual bool Evaluate(const Stage& stage, const Arguments<double>& at) const = 0;
  virtual bool Evaluate(const Stage& stage, const Arguments<Dual>& at) const = 0;
  virtual Balance BalanceOf(const Vector& state, const Vector& residual) const = 0;

 private:
  void Load(const Stage& stage, const Vector& state);
  bool EvaluateLoaded(const Stage& stage, std::span<const Dual> parameters);

  // Fills the first columns of `jacobian_`.
  bool Probe(const Stage& stage, const Vector& state, Index inputs);
  // The derivative of L in each input.
  Vector Slopes(const Vector& adjoint, const Vector* multipliers) const;

  Index unknowns_, outputs_, history_;
  LocalParameters parameters_;
  std::vector<double> values_;
  std::vector<std::vector<Dual>> seeded_;  // For each group of lanes.
  std::vector<Dual> constants_, start_, dual_slack_, state_, residual_;
  // Of the residual and the rest of the state, in the unknowns, the start's history and the wanted
  // parameters.
  Matrix jacobian_;
  Matrix inverse_, solved_;
};

}  // namespace matident
