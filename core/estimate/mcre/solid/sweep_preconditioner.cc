#include "core/estimate/mcre/solid/sweep_preconditioner.h"

#include <algorithm>

namespace matident {
namespace {

// The largest relative change on the diagonal. A few points that change sides of the yield surface are enough
// to spoil a factorisation, and a norm of the whole matrix would not show them.
double DriftBetween(const SparsePattern& pattern, const Vector& before, const Vector& now) {
  double drift = 0;
  for (int row = 0; row + 1 < std::ssize(pattern.starts); ++row) {
    for (int entry = pattern.starts[row]; entry < pattern.starts[row + 1]; ++entry) {
      if (pattern.columns[entry] != row || now[entry] == before[entry]) continue;
      const double size = std::max(std::abs(before[entry]), std::abs(now[entry]));
      drift = std::max(drift, std::abs(now[entry] - before[entry]) / size);
    }
  }
  return drift;
}

}  // namespace

SweepPreconditioner::SweepPreconditioner(const CellShare& share, const SolidSpaces& spaces, TangentLaw& law,
                                         double drift)
    : share_(share), spaces_(spaces), law_(law), drift_(drift) {}

void SweepPreconditioner::Reset(std::span<const SolidStep> steps, const SparseMatrix& norm,
                                const SparseMatrix& elastic) {
  steps_ = steps;
  std::map<const StepSpace*, SparseMatrix> curvatures;  // The mean of each kind's steps.
  for (const SolidStep& step : steps) {
    SparseMatrix weighted = *step.shown;
    for (Index row = 0; row < weighted.rows(); ++row) {
      for (SparseMatrix::InnerIterator entry(weighted, row); entry; ++entry)
        entry.valueRef() *= step.roots[row];
    }
    SparseMatrix& curvature = curvatures[step.space];
    if (curvature.rows() == 0) curvature.resize(weighted.cols(), weighted.cols());
    const auto count = static_cast<double>(std::ranges::count(steps, step.space, &SolidStep::space));
    curvature = Sum(curvature, 1 / count, Product(Transposed(weighted), weighted));
  }
  kinds_.clear();
  for (const auto& [space, curvature] : curvatures) {
    const SparseMatrix damped = Product(Transposed(space->motions), Product(elastic, space->motions));
    StepMatrix matrix(share_, spaces_.tests, *space, {curvature, damped, norm});
    FrontalSolver symbolic(matrix.pattern(), space->order, FrontalSolver::Form::kQuasiDefinite);
    kinds_.emplace(space, Kind{std::move(matrix), std::move(symbolic)});
  }
  ForgetFactors();
}

void SweepPreconditioner::SetDamping(double damping) {
  if (damping != damping_) ForgetFactors();
  damping_ = damping;
}

void SweepPreconditioner::ForgetFactors() {
  factors_.assign(steps_.size(), nullptr);
  for (auto& [space, kind] : kinds_) kind.first = nullptr;
}

bool SweepPreconditioner::Update(std::span<const StepJacobians> jacobians) {
  jacobians_ = jacobians;
  std::vector<size_t> fresh;
  std::map<const StepSpace*, std::shared_ptr<Factor>> latest;
  for (size_t k = 0; k < steps_.size(); ++k) {
    Kind& kind = kinds_.at(steps_[k].space);
    Vector stiffness = law_.Stiffness(jacobians[k]);
    const auto serves = [&](const std::shared_ptr<Factor>& factor) {
      return factor && DriftBetween(share_.pattern, factor->stiffness, stiffness) <= drift_;
    };
    const std::array candidates = {factors_[k], latest[steps_[k].space], kind.first};
    if (const auto found = std::ranges::find_if(candidates, serves); found != candidates.end()) {
      factors_[k] = *found;
    } else {
      const int rank = static_cast<int>(fresh.size() % share_.communicator.size());
      factors_[k] = std::make_shared<Factor>(Factor{std::move(stiffness), rank});
      fresh.push_back(k);
    }
    latest[steps_[k].space] = factors_[k];
    if (!kind.first) kind.first = factors_[k];
  }
  const bool regular = std::ranges::all_of(fresh, [&](size_t k) {
    return factors_[k]->rank != share_.communicator.rank() || Factorize(*steps_[k].space, *factors_[k]);
  });
  if (share_.communicator.All(regular)) return true;
  ForgetFactors();
  return false;
}

bool SweepPreconditioner::Factorize(const StepSpace& space, Factor& factor) {
  const Kind& kind = kinds_.at(&space);
  return factor.solver.emplace(kind.symbolic).Factorize(kind.matrix.Values(factor.stiffness, damping_));
}

void SweepPreconditioner::SolveStep(size_t step, bool shares) {
  const auto width = static_cast<int>(block_.cols());
  if (std::optional<FrontalSolver>& solver = factors_[step]->solver) {
    solver->Solve(block_.data(), width, width);
  } else {
    block_.setZero();
  }
  if (shares) share_.Sum(block_);
}

void SweepPreconditioner::Apply(const double* right, double* solution, Index width) {
  const Index states = jacobians_.front().size - share_.terms, tests = spaces_.tests.cols();
  const Index total = (steps_.back().first_unknown + steps_.back().space->size()) * width;
  std::copy_n(right, total, solution);
  const auto load_block = [&](const SolidStep& step) {
    block_.setZero(step.space->size() + tests, width);
    std::copy_n(solution + step.first_unknown * width, step.space->size() * width, block_.data());
  };

  // Backward: what the later steps ask of each state joins the right side of the step that leaves it.
  law_.Begin(TangentLaw::Direction::kBackward, states, width);
  for (size_t k = steps_.size(); states > 0 && k-- > 0;) {
    const SolidStep& step = steps_[k];
    law_.Forces(jacobians_[k], nullptr, forces_);
    AddTransposedProduct(1, step.space->motions, forces_.data(), solution + step.first_unknown * width,
                         width);
    if (k == 0) break;
    load_block(step);
    SolveStep(k, true);
    rows_.setZero(share_.rows, width);
    AddProduct(-1, spaces_.tests, block_.data() + step.space->size() * width, rows_.data(), width);
    law_.Advance(jacobians_[k], rows_, nullptr);
  }

  law_.Begin(TangentLaw::Direction::kForward, states, width);
  for (size_t k = 0; k < steps_.size(); ++k) {
    const SolidStep& step = steps_[k];
    load_block(step);
    if (states > 0) {
      law_.Forces(jacobians_[k], nullptr, forces_);
      AddTransposedProduct(-1, spaces_.tests, forces_.data(), block_.data() + step.space->size() * width,
                           width);
    }
    SolveStep(k, states > 0);
    std::copy_n(block_.data(), step.space->size() * width, solution + step.first_unknown * width);
    if (states == 0) continue;
    rows_.setZero(share_.rows, width);
    AddProduct(1, step.space->motions, block_.data(), rows_.data(), width);
    law_.Advance(jacobians_[k], rows_, nullptr);
  }
  // Independent steps have been solved side by side.
  if (states == 0) share_.communicator.Sum({solution, static_cast<size_t>(total)});
}

}  // namespace matident
