#include "core/estimate/mcre/solid/step_errors.h"

namespace matident {
namespace {

Vector MiddleOfStep(const Matrix& at_ends, Index k) {
  return k > 0 ? Vector((at_ends.col(k - 1) + at_ends.col(k)) / 2) : Vector(at_ends.col(k) / 2);
}

}  // namespace

std::vector<double> StepErrors(const SolidSolution& solution, double begin) {
  const Index count = std::ssize(solution.steps);
  const Matrix &ends = solution.relaxed.displacements(), &forces = solution.relaxed.internal_forces();
  Matrix halved(ends.rows(), 2 * count), found;
  std::vector<double> times, halved_times;
  for (Index k = 0; const SolidStep& step : solution.steps) {
    halved_times.insert(halved_times.end(), {((k > 0 ? times.back() : begin) + step.time) / 2, step.time});
    times.push_back(step.time);
    halved.col(2 * k) = MiddleOfStep(ends, k);
    halved.col(2 * k + 1) = ends.col(k);
    ++k;
  }
  solution.law.SetSteps(begin, halved_times);
  const bool solved = solution.law.Run(halved, found);
  solution.law.SetSteps(begin, times);

  // The norm is relative to the work of all frames together.
  const auto frames = std::ranges::count_if(solution.steps, [](const SolidStep& s) { return s.frame >= 0; });
  const auto size_of = [&](const Vector& change) {
    RowMatrix tested = RowMatrix::Zero(solution.spaces.tests.cols(), 1);
    AddTransposedProduct(1, solution.spaces.tests, change.data(), tested.data());
    return std::sqrt(static_cast<double>(frames) * tested.cwiseProduct(solution.norm.Solve(tested)).sum());
  };
  std::vector<double> errors(count);
  Vector inherited = Vector::Zero(ends.rows());
  for (Index k = 0; k < count && solved; ++k) {
    const Vector change = found.col(2 * k + 1) - forces.col(k);
    const Vector bulge = found.col(2 * k) - MiddleOfStep(forces, k) - (change + inherited) / 2;
    errors[k] = size_of(change - inherited);
    if (!solution.law.traits().rate_independent) errors[k] = std::max(errors[k], size_of(bulge));
    inherited = change;
  }
  return errors;
}

}  // namespace matident
