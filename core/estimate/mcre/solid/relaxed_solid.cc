#include "core/estimate/mcre/solid/relaxed_solid.h"

namespace matident {

RelaxedSolid::RelaxedSolid(const CellShare& share, const SolidSpaces& spaces, LawHistory& law,
                           TangentLaw& tangent, const McreSolidOptions& options)
    : share_(share),
      spaces_(spaces),
      law_(law),
      tangent_(tangent),
      options_(options),
      preconditioner_(share, spaces, tangent, law.traits().finite ? 0 : options.tangent_drift) {}

void RelaxedSolid::Reset(std::span<const SolidStep> steps, ErrorNorm& norm, double precision) {
  steps_ = steps;
  norm_ = &norm;
  precision_ = precision;
  stiffness_ = StiffnessMatrix(share_, norm.stiffness() / norm.work());
  preconditioner_.Reset(steps, norm.matrix(), stiffness_);
}

void RelaxedSolid::SetDamping(double damping) {
  damping_ = damping;
  preconditioner_.SetDamping(damping);
}

bool RelaxedSolid::Undamp() {
  if (damping_ == 0) return true;
  SetDamping(0);
  return preconditioner_.Update(jacobians_);
}

void RelaxedSolid::AddDamping(const double* change, Index width, double* gradient) {
  for (const SolidStep& step : steps_) {
    rows_.setZero(share_.rows, width);
    row_forces_.setZero(share_.rows, width);
    AddProduct(1, step.space->motions, change + step.first_unknown * width, rows_.data(), width);
    AddProduct(damping_, stiffness_, rows_.data(), row_forces_.data(), width);
    AddTransposedProduct(1, step.space->motions, row_forces_.data(), gradient + step.first_unknown * width,
                         width);
  }
}

double RelaxedSolid::CostOf(const Fields& fields) {
  return (fields.imbalances.cwiseProduct(fields.gaps).sum() + fields.misfits.squaredNorm()) / 2;
}

RelaxedSolid::Fields RelaxedSolid::ZeroFields(Index width) const {
  const SolidStep& last = steps_.back();
  return {.unknowns = RowMatrix::Zero(last.first_unknown + last.space->size(), width),
          .imbalances = RowMatrix::Zero(std::ssize(steps_) * spaces_.tests.cols(), width),
          .misfits = RowMatrix::Zero(last.first_misfit + last.shown->rows(), width)};
}

// The steps stand side by side for the solve, so that it reads the factor once for four of them.
void RelaxedSolid::FindGaps(Fields& fields) {
  const Index tests = spaces_.tests.cols(), width = fields.imbalances.cols(), count = std::ssize(steps_);
  RowMatrix side_by_side = RowMatrix::Zero(tests, PadToLanes(static_cast<int>(count * width)));
  for (Index k = 0; k < count; ++k)
    side_by_side.middleCols(k * width, width) = fields.imbalances.middleRows(k * tests, tests);
  side_by_side = norm_->Solve(std::move(side_by_side));
  fields.gaps.resize(count * tests, width);
  for (Index k = 0; k < count; ++k)
    fields.gaps.middleRows(k * tests, tests) = side_by_side.middleCols(k * width, width);
}

Matrix RelaxedSolid::DisplacementsOf(const Vector& unknowns) const {
  Matrix displacements(share_.rows, std::ssize(steps_));
  for (Index k = 0; const SolidStep& step : steps_) {
    displacements.col(k) = step.given;
    AddProduct(1, step.space->motions, &unknowns[step.first_unknown], displacements.col(k++).data());
  }
  return displacements;
}

bool RelaxedSolid::LocalStage(const Vector& unknowns) {
  displacements_ = DisplacementsOf(unknowns);
  if (!law_.Run(displacements_, forces_)) return false;
  local_ = ZeroFields(1);
  local_.unknowns = unknowns;
  for (Index k = 0; const SolidStep& step : steps_) {
    const double* own = &unknowns[step.first_unknown];
    Vector forces = forces_.col(k) - step.loads, misfits = -step.targets;
    AddProduct(-1, step.space->forces, own, forces.data());
    AddTransposedProduct(1, spaces_.tests, forces.data(),
                         local_.imbalances.data() + k++ * spaces_.tests.cols());
    AddProduct(1, *step.shown, own, misfits.data());
    local_.misfits.middleRows(step.first_misfit, misfits.size()) = step.roots.cwiseProduct(misfits);
  }
  FindGaps(local_);
  return true;
}

void RelaxedSolid::AddChange(const double* change, Fields& fields) {
  const Index width = fields.unknowns.cols(), tests = spaces_.tests.cols();
  fields.unknowns += Eigen::Map<const RowMatrix>(change, fields.unknowns.rows(), width);
  tangent_.Begin(TangentLaw::Direction::kForward, law_.states(), width);
  for (Index k = 0; const SolidStep& step : steps_) {
    const double* own = change + step.first_unknown * width;
    rows_.setZero(share_.rows, width);
    AddProduct(1, step.space->motions, own, rows_.data(), width);
    tangent_.Advance(jacobians_[k], rows_, &row_forces_);
    AddProduct(-1, step.space->forces, own, row_forces_.data(), width);
    AddTransposedProduct(1, spaces_.tests, row_forces_.data(), fields.imbalances.data() + k++ * tests * width,
                         width);
    rows_.setZero(step.shown->rows(), width);
    AddProduct(1, *step.shown, own, rows_.data(), width);
    fields.misfits.middleRows(step.first_misfit, rows_.rows()) += step.roots.asDiagonal() * rows_;
  }
  FindGaps(fields);
}

void RelaxedSolid::GradientOf(const Fields& fields, double* gradient) {
  const Index width = fields.unknowns.cols(), tests = spaces_.tests.cols();
  std::fill_n(gradient, fields.unknowns.size(), 0);
  tangent_.Begin(TangentLaw::Direction::kBackward, law_.states(), width);
  for (Index k = std::ssize(steps_); k-- > 0;) {
    const SolidStep& step = steps_[k];
    double* own = gradient + step.first_unknown * width;
    rows_.setZero(share_.rows, width);
    AddProduct(1, spaces_.tests, fields.gaps.data() + k * tests * width, rows_.data(), width);
    tangent_.Advance(jacobians_[k], rows_, &row_forces_);
    AddTransposedProduct(1, step.space->motions, row_forces_.data(), own, width);
    AddTransposedProduct(-1, step.space->forces, rows_.data(), own, width);
    rows_ = step.roots.asDiagonal() * fields.misfits.middleRows(step.first_misfit, step.shown->rows());
    AddTransposedProduct(1, *step.shown, rows_.data(), own, width);
  }
}

// Several columns are solved as one vector, so they should be of one size.
bool RelaxedSolid::Minimize(Fields& fields, RowMatrix change, const KrylovLimits& limits) {
  const Index width = fields.unknowns.cols();
  RowMatrix right(fields.unknowns.rows(), width);
  GradientOf(fields, right.data());
  right = -right;
  Fields trial = ZeroFields(width);
  const MatrixFreeSystem system{
      .multiply =
          [&](const double* in, double* out) {
            trial.imbalances.setZero();
            trial.misfits.setZero();
            AddChange(in, trial);
            GradientOf(trial, out);
            if (damping_ > 0) AddDamping(in, width, out);
          },
      .precondition = [&](const double* in, double* out) { preconditioner_.Apply(in, out, width); }};
  const auto size = static_cast<size_t>(right.size());
  const std::optional<int> iterations =
      SolveByConjugateGradients(system, {right.data(), size}, {change.data(), size}, limits);
  if (!iterations) return false;
  krylov_iterations_ += *iterations;
  AddChange(change.data(), fields);
  return true;
}

std::optional<LatinStages::Global> RelaxedSolid::GlobalStage(double tolerance) {
  if (!law_.Linearize(displacements_, jacobians_) || !preconditioner_.Update(jacobians_)) return std::nullopt;
  linearized_ = local_.unknowns;
  // A linear law needs no second iteration, so its first must be accurate.
  const bool linear = law_.traits().linear;
  const KrylovLimits limits{
      .relative = linear ? options_.finest_krylov : options_.krylov_reduction,
      .absolute = std::min(tolerance, 1.0) *
                  std::min(options_.krylov_reduction, options_.krylov_precision * precision_),
      .iterations = options_.max_krylov_iterations};
  global_ = local_;
  if (!Minimize(global_, RowMatrix::Zero(linearized_.size(), 1), limits)) return std::nullopt;
  // The gain is half the squared distance between the two stages, in the cost's own norm.
  const double distance_square =
      (global_.imbalances - local_.imbalances).cwiseProduct(global_.gaps - local_.gaps).sum() +
      (global_.misfits - local_.misfits).squaredNorm();
  return Global{.inputs = global_.unknowns,
                .cost = CostOf(global_),
                .indicator = linear ? 0 : std::sqrt(std::max(distance_square, 0.0))};
}

std::optional<RelaxedSolid::Fields> RelaxedSolid::Slopes(const RowMatrix& guess, double tolerance) {
  // The same points must yield as under the tangent. A linear law has it everywhere.
  const Matrix at = DisplacementsOf(law_.traits().linear ? Vector(global_.unknowns) : linearized_);
  Matrix forces;
  std::vector<RowMatrix> force_slopes;
  if (!Undamp() || !law_.Run(at, forces) || !law_.Slopes(at, force_slopes)) return std::nullopt;
  const Index width = force_slopes.front().cols();
  Fields slopes = ZeroFields(width);
  for (Index k = 0; const RowMatrix& step : force_slopes)
    AddTransposedProduct(1, spaces_.tests, step.data(),
                         slopes.imbalances.data() + k++ * spaces_.tests.cols() * width, width);
  FindGaps(slopes);

  Vector sizes = slopes.imbalances.cwiseProduct(slopes.gaps).colwise().sum().cwiseSqrt().transpose();
  const Vector inverse = (sizes.array() > 0).select(sizes.cwiseInverse(), 0);
  const auto scale = [&](const Vector& factors) {
    for (RowMatrix* part : {&slopes.unknowns, &slopes.imbalances, &slopes.gaps, &slopes.misfits})
      *part = *part * factors.asDiagonal();
  };
  scale(inverse);
  const bool guessed = guess.rows() == slopes.unknowns.rows() && guess.cols() == width;
  const KrylovLimits limits{.relative = options_.finest_krylov,
                            .absolute = options_.slope_factor * std::sqrt(std::min(tolerance, 1.0)),
                            .iterations = options_.max_krylov_iterations};
  if (!Minimize(slopes, guessed ? RowMatrix(guess * inverse.asDiagonal()) : slopes.unknowns, limits))
    return std::nullopt;
  scale(sizes);
  return slopes;
}

std::optional<RelaxedSolid::Fields> RelaxedSolid::ResponseTo(RowMatrix misfits) {
  if (!Undamp()) return std::nullopt;
  Fields response = ZeroFields(misfits.cols());
  response.misfits = std::move(misfits);
  response.gaps = response.imbalances;
  const KrylovLimits limits{options_.krylov_reduction, 0, options_.max_krylov_iterations};
  return Minimize(response, response.unknowns, limits) ? std::optional(std::move(response)) : std::nullopt;
}

}  // namespace matident
