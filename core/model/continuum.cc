#include "core/model/continuum.h"

#include <algorithm>
#include <deque>
#include <utility>

#include "core/fem/assembler.h"
#include "core/fem/surface/face_batch.h"
#include "core/fem/surface/surface_laws.h"
#include "core/material/adapters/tabulated_material.h"
#include "core/material/adapters/three_field_material.h"
#include "core/model/body_slack.h"
#include "core/model/weak_constraints.h"
#include "core/petsc/sparse_solver.h"

namespace matident {
namespace {

RowModes RigidMotions(const Body& body, const DofMap& dofs) {
  const int dimension = body.dimension();
  const Box box = body.mesh->Bounds();
  RowModes modes(dimension * (dimension + 1) / 2, std::vector<double>(dofs.layout().owned()));
  for (int node = 0; node < body.nodes(); ++node) {
    for (int axis = 0; axis < dimension; ++axis) {
      const int row = dofs.Row(body.Dof(node, axis));
      if (row < 0 || row >= dofs.layout().owned()) continue;
      modes[axis][row] = 1;
      for (int turn = dimension, a = 0; a < dimension; ++a) {
        for (int b = 0; b < a; ++b, ++turn) {
          const auto arm = [&](int along) {
            return (body.mesh->nodes[node][along] - box.low[along]) / box.Diagonal();
          };
          modes[turn][row] = axis == a ? arm(b) : axis == b ? -arm(a) : 0;
        }
      }
    }
  }
  return modes;
}

// Those of the cells, and then those of each surface.
std::vector<std::vector<CellBatch>> AllBatches(const ContinuumSetup& setup, const DofMap& dofs) {
  std::vector<std::vector<CellBatch>> lists;
  lists.push_back(MakeCellBatches(setup.body, dofs));
  for (size_t s = 0; s < setup.surfaces.size(); ++s)
    lists.push_back(MakeFaceBatches(setup.body, dofs, setup.surfaces[s], setup.ControlDof(s)));
  return lists;
}

// A state is what the cells' Assembler uses, then the internal variables of the surfaces, and then this
// rank's part of each reaction.
class Continuum final : public Model, public WeakConstraints {
 public:
  Continuum(ContinuumSetup setup, std::unique_ptr<Material> material, const Communicator& communicator,
            Solving solving, const MaterialMaker& copy)
      : setup_(std::move(setup)),
        plain_material_(*material),
        material_(ForElements(std::move(material), setup_)),
        communicator_(communicator),
        dofs_(DofMap::Build(setup_.body, setup_.prescribed, setup_.ties, communicator)),
        batches_(AllBatches(setup_, dofs_)),
        solver_(dofs_.layout(), MakePattern(batches_, dofs_.layout().size()), IsDefinite(), solving,
                TakesMultigrid(solving) ? RigidMotions(setup_.body, dofs_) : RowModes()),
        assembler_(std::move(batches_[0]), *setup_.body.mesh, dofs_, *material_, setup_.layout),
        volume_(assembler_.volume()) {
    if (copy) assembler_.ShareAmongThreads([&] { return ForElements(copy(), setup_); });
    for (size_t s = 0; s < setup_.surfaces.size(); ++s) AddSurface(s);
    communicator_.Sum({&volume_, 1});
    total_size_ = static_cast<double>(first_reaction_);
    communicator_.Sum({&total_size_, 1});
    is_volume_.setZero(assembler_.rows());
    is_force_.setZero(assembler_.rows());
    is_force_.head(dofs_.layout().owned()).setOnes();
    is_force_.tail(assembler_.rows() - dofs_.rows()).setOnes();
    for (int dof = setup_.body.PressureDof(0); dof < setup_.body.dof_count(); ++dof) {
      if (dofs_.Owns(dof) && !setup_.prescribed[dof]) is_volume_[dofs_.Row(dof)] = 1;
    }
    for (size_t s = 0; s < setup_.surfaces.size(); ++s) {
      if (OwnsUnknownPressure(s)) is_volume_[dofs_.Row(setup_.ControlDof(s))] = 1;
    }
    for (const CellBatch& batch : assembler_.batches()) {
      for (int cell = 1; cell <= batch.cells && batch.own > 0; ++cell)
        is_volume_.segment(batch.rows[cell * batch.unknowns - batch.own], batch.own / 2).setOnes();
    }
    is_force_ -= is_volume_;
    for (Assembler* part : parts_) {
      if (setup_.temperature >= 0) part->SetTemperature(setup_.signals[setup_.temperature]);
    }
    if (setup_.body.porous && setup_.surfaces.empty())
      body_slack_.emplace(setup_, dofs_, assembler_.batches());
  }

  Traits traits() const override {
    const MaterialTraits material = material_->traits();
    const bool has_own_history = material.internal_count > 0;
    return {.state_size = first_reaction_ + std::ssize(setup_.reactions),
            .unknowns = assembler_.rows(),
            .linear = material.linear && setup_.surfaces.empty(),
            .history = has_own_history || setup_.has_friction(),
            .symmetric = IsDefinite(),
            .yields = material.yields,
            .overshoots = !setup_.surfaces.empty(),
            .rate_independent = material.rate_independent || (!has_own_history && setup_.has_friction())};
  }

  double total_size() const override { return total_size_; }
  double partition_hash() const override {
    double hash = 0;
    for (const int cell : dofs_.cells()) hash = std::fmod(31 * hash + cell, 1e13);
    return hash;
  }
  std::span<Signal> loads() override { return setup_.signals; }
  // A tool meets the body at another time, which no derivative shows.
  bool FollowsVariantsOf(size_t load) const override {
    return setup_.surfaces.empty() && std::cmp_not_equal(load, setup_.temperature);
  }
  double effort() const override { return setup_.body.dof_count(); }

  void SetParameters(std::span<const double> values, const RowMatrix& directions) override {
    for (Assembler* part : parts_) part->SetParameters(values, directions);
  }

  std::optional<Balance> Residual(const Stage& stage, Vector& state, Vector& residual) override {
    const double lag = Prescribe(stage, state);
    residual.setZero(assembler_.rows());
    // A surface's law fails only where the body's has no answer at rest.
    const bool surfaces_hold = std::ranges::all_of(
        surfaces_, [&](Assembler& faces) { return faces.AddForces(stage, state, residual).has_value(); });
    double force_square = surfaces_.empty() ? 0 : (residual.array() * is_force_).square().sum();
    std::optional<double> strain_square = assembler_.AddForces(stage, state, residual);
    const auto add_change = [&](Assembler* part) {
      return part->AddForceChange(stage, state, pending_, residual);
    };
    if (!surfaces_hold || (lag > 0 && strain_square && !std::ranges::all_of(parts_, add_change)))
      strain_square.reset();
    for (const ContinuumSetup::Action& action : setup_.forces) {
      const double size = stage.load_factor * setup_.signals[action.signal](stage.time);
      for (const auto& [dof, value] : action.pattern) {
        if (!dofs_.Owns(dof)) continue;
        residual[dofs_.Row(dof)] -= size * value;
        if (is_volume_[dofs_.Row(dof)] == 0) force_square += size * value * size * value;
      }
    }
    ForEachSlackForce(stage, [&](int row, Index entry, double slope) {
      residual[row] += slope * slack_->value[entry];
      force_square += is_force_[row] * std::pow(slope * slack_->value[entry], 2);
    });
    SumReactions(residual, state);
    const RowLayout& layout = dofs_.layout();
    layout.AddGhostsToOwners(residual.data(), 1);
    std::array<double, 5> sums = {(residual.array() * is_force_).square().sum(),
                                  (residual.array() * is_volume_).square().sum(), force_square,
                                  strain_square.value_or(0), strain_square ? 0.0 : 1.0};
    for (int dof = 0; dof < setup_.body.PressureDof(0); ++dof) {
      if (setup_.prescribed[dof] && dofs_.Row(dof) >= 0) sums[2] += std::pow(residual[dofs_.Row(dof)], 2);
    }
    PrescribedRows(residual) = -PrescribedRows(pending_);
    communicator_.Sum(sums);
    if (sums[4] > 0) return std::nullopt;
    // Each node stands for an equal part of the volume.
    const double volume_scale = volume_ / std::sqrt(setup_.body.nodes());
    return Balance{std::sqrt(sums[0]), std::sqrt(sums[2]), std::sqrt(sums[1]) / volume_scale + lag,
                   std::sqrt(sums[3] / volume_), lag};
  }

  bool Differentiate(const Stage& stage, State& state, RowMatrix* residual, bool complete) override {
    if (residual == nullptr && traits().state_size == assembler_.rows()) return true;
    RowMatrix* forces = residual == nullptr && !setup_.reactions.empty() ? &force_derivatives_ : residual;
    if (forces != nullptr) {
      forces->setZero(assembler_.rows(), state.sensitivity.cols());
      ForEachSlackForce(stage, [&](int row, Index entry, double slope) {
        forces->row(row) += slope * slack_->sensitivity.row(entry);
      });
      ForEachVariant(setup_.forces, stage, [&](int dof, Index k, double change) {
        if (dofs_.Owns(dof)) (*forces)(dofs_.Row(dof), k) -= change;
      });
    }
    ForEachVariant(setup_.displacements, stage, [&](int dof, Index k, double change) {
      if (dofs_.Row(dof) >= 0) state.sensitivity(dofs_.Row(dof), k) = change;
    });
    ForEachSlackDisplacement(stage, [&](int row, Index entry, double slope) {
      state.sensitivity.row(row) = slope * slack_->sensitivity.row(entry);
    });
    const auto differentiate = [&](Assembler* part) {
      return part->AddForceDerivatives(stage, state, forces, residual == nullptr, complete);
    };
    if (!communicator_.All(std::ranges::all_of(parts_, differentiate))) return false;
    if (forces != nullptr) SumReactions(*forces, state.sensitivity);
    if (residual == nullptr) return true;
    dofs_.layout().AddGhostsToOwners(residual->data(), static_cast<int>(residual->cols()));
    PrescribedRows(*residual).setZero();
    return true;
  }

  std::optional<double> Factorize(const Stage& stage, const Vector& state, bool careful,
                                  bool transposed) override {
    const std::span<double> values = solver_.values();
    std::fill(values.begin(), values.end(), 0);
    double error = 0;
    for (Assembler* part : parts_) error += part->AddTangent(stage, state, transposed, values).value_or(NAN);
    communicator_.Sum({&error, 1});
    // Without time to flow, a mixture is incompressible and its tangent has zeros on the diagonal.
    const bool pivoting = careful && stage.step == 0;
    return !std::isnan(error) && solver_.Factorize(pivoting) ? std::optional(error) : std::nullopt;
  }

  void Solve(double* rows, int width, int count) override {
    if (!setup_.body.three_field) return solver_.Solve(rows, width, count);
    const RowLayout& layout = dofs_.layout();
    std::fill(rows + Index{layout.owned()} * width, rows + Index{layout.size()} * width, 0);
    assembler_.condensation().Reduce(rows, width);
    layout.AddGhostsToOwners(rows, width);
    solver_.Solve(rows, width, count);
    assembler_.condensation().Recover(rows, width);
  }

  void BeginGradient(std::span<const int> free) override {
    for (Assembler* part : parts_) part->BeginGradient(free);
  }
  bool Linearize(const Stage& stage, const Vector& state) override {
    linearized_ = {stage.step, stage.load_factor};
    return communicator_.All(
        std::ranges::all_of(parts_, [&](Assembler* part) { return part->Linearize(stage, state); }));
  }

  void TransposeUnknowns(const Vector& adjoint, const Vector* multipliers, Vector& residual) override {
    residual = adjoint.head(assembler_.rows());
    const bool tested = multipliers != nullptr || !setup_.reactions.empty();
    const Vector* forces = tested ? &ForceAdjoint(adjoint, multipliers) : nullptr;
    for (Assembler* part : parts_) part->jacobians().AddRowSlopes(forces, adjoint, residual);
    dofs_.layout().AddGhostsToOwners(residual.data(), 1);
    PrescribedRows(residual).setZero();
  }

  void TransposeInputs(const Vector& adjoint, const Vector& multipliers, Vector& start) override {
    start.setZero(adjoint.size());
    const Vector& forces = ForceAdjoint(adjoint, &multipliers);
    for (Assembler* part : parts_)
      part->jacobians().AddInputSlopes(forces, adjoint, start, part->parameters());
    if (slack_ == nullptr) return;
    const Stage stage{0, linearized_[0], *slack_, linearized_[1]};
    if (slack_slopes_.size() == 0) slack_slopes_.setZero(slack_->value.size());
    ForEachSlackForce(stage, [&](int row, Index entry, double slope) {
      slack_slopes_[entry] += slope * force_adjoint_[row];
    });
    if (setup_.displacements.empty()) return;
    Vector pull = adjoint.head(assembler_.rows());
    assembler_.jacobians().AddRowSlopes(&force_adjoint_, adjoint, pull);
    ForEachSlackDisplacement(
        stage, [&](int row, Index entry, double slope) { slack_slopes_[entry] += slope * pull[row]; });
  }

  WeakConstraints* weak_constraints() override { return this; }

  std::vector<Slack> Slacks(const Balance& peak, double duration) const override {
    return body_slack_ ? body_slack_->Slacks(peak.force, peak.strain / duration) : std::vector<Slack>();
  }

  Vector TakeSlackSlopes() override {
    if (slack_slopes_.size() == 0) return {};
    communicator_.Sum({slack_slopes_.data(), static_cast<size_t>(slack_slopes_.size())});
    return std::exchange(slack_slopes_, {});
  }

  Vector Gradient() const override {
    Vector gradient = assembler_.parameters().Gradient();
    for (const Assembler& faces : surfaces_) gradient += faces.parameters().Gradient();
    communicator_.Sum({gradient.data(), static_cast<size_t>(gradient.size())});
    return gradient;
  }

  Eigen::ArrayXd SquaredNorms(const Eigen::Ref<const RowMatrix>& unknowns) const override {
    const Index own = assembler_.rows() - dofs_.rows();
    Eigen::ArrayXd squares = Eigen::ArrayXd::Zero(unknowns.cols());
    for (const auto& [first, count] :
         {std::pair<Index, Index>{0, dofs_.layout().owned()}, {dofs_.rows(), own}}) {
      if (unknowns.cols() == 1) squares[0] += unknowns.middleRows(first, count).squaredNorm();
      for (Index lane = 0; lane + kLanes <= unknowns.cols(); lane += kLanes) {
        Eigen::Array<double, 1, kLanes> sums = decltype(sums)::Zero();
        for (Index row = first; row < first + count; ++row)
          sums += unknowns.block<1, kLanes>(row, lane).array().square();
        squares.segment<kLanes>(lane) += sums;
      }
    }
    communicator_.Sum({squares.data(), static_cast<size_t>(squares.size())});
    return squares;
  }

  // A flat membrane has only its stiffness in bending, under which it would turn by many radians.
  double SafeFraction(const Vector& step) override {
    constexpr double kLargestGradient = 0.2;  // As a root mean square.
    double square = assembler_.GradientSquare(step);
    communicator_.Sum({&square, 1});
    return std::min(kLargestGradient / std::sqrt(square / volume_), 1.0);
  }

  double HistoryNorm(const Vector& change, const Vector* along) const override {
    double square = assembler_.InternalSquare(change, along);
    communicator_.Sum({&square, 1});
    return std::sqrt(square / volume_);
  }

  double LargestInternal(const Vector& state) const override {
    std::vector<double> of_ranks(communicator_.size());
    double& own = of_ranks[communicator_.rank()];
    const int count = material_->traits().internal_count;
    for (Index row = assembler_.rows(); row < assembler_.state_size(); row += count)
      own = std::max(own, state[row]);
    communicator_.Sum(of_ranks);
    return std::ranges::max(of_ranks);
  }

  std::array<double, 2> OutputNorms(const Vector& state) const override {
    Vector sums = Vector::Zero(1 + std::ssize(setup_.surfaces) + std::ssize(setup_.reactions));
    sums.tail(std::ssize(setup_.reactions)) = state.tail(std::ssize(setup_.reactions));
    for (Index s = 0; s < std::ssize(setup_.surfaces); ++s) {
      if (OwnsUnknownPressure(s)) sums[1 + s] = state[dofs_.Row(setup_.ControlDof(s))];
    }
    for (int dof = 0; dof < setup_.body.PressureDof(0); ++dof) {
      if (dofs_.Owns(dof)) sums[0] += state[dofs_.Row(dof)] * state[dofs_.Row(dof)];
    }
    communicator_.Sum({sums.data(), static_cast<size_t>(sums.size())});
    return {std::sqrt(sums[0]), sums.tail(sums.size() - 1).norm()};
  }

  Index output_count() const override { return setup_.dof_count() + std::ssize(setup_.reactions); }

  void TransposeOutputs(const Vector& outputs, Vector& state) const override {
    for (int dof = 0; dof < setup_.dof_count(); ++dof) {
      if (dofs_.Owns(dof)) state[dofs_.Row(dof)] += outputs[dof];
    }
    state.tail(std::ssize(setup_.reactions)) += outputs.tail(std::ssize(setup_.reactions));
  }

  void Outputs(const State& state, RowMatrix& outputs) const override {
    const int reactions = static_cast<int>(setup_.reactions.size());
    outputs.setZero();
    const auto copy = [&](Index output, Index row) {
      outputs(output, 0) = state.value[row];
      for (Index k = 1; k < outputs.cols(); ++k) outputs(output, k) = state.sensitivity(row, k - 1);
    };
    for (int dof = 0; dof < setup_.dof_count(); ++dof) {
      if (dofs_.Owns(dof)) copy(dof, dofs_.Row(dof));
    }
    for (int k = 0; k < reactions; ++k) copy(setup_.ReactionOutput(k), first_reaction_ + k);
    communicator_.Sum({outputs.data(), static_cast<size_t>(outputs.size())});
  }

 private:
  // A pressure and friction are not symmetric, and a tool's curvature may outweigh the body during the
  // iteration.
  bool IsDefinite() const { return material_->traits().definite && setup_.surfaces.empty(); }

  bool OwnsUnknownPressure(size_t surface) const {
    const int dof = setup_.ControlDof(surface);
    return setup_.surfaces[surface].contact() == nullptr && !setup_.prescribed[dof] && dofs_.Owns(dof);
  }

  void AddSurface(size_t surface) {
    std::vector<CellBatch>& batches = batches_[1 + surface];
    if (batches.empty()) return;
    const Material& law =
        *surface_laws_.emplace_back(MakeSurfaceLaw(setup_.surfaces[surface], plain_material_));
    parts_.push_back(&surfaces_.emplace_back(std::move(batches), *setup_.body.mesh, dofs_, law, setup_.layout,
                                             first_reaction_));
    first_reaction_ = surfaces_.back().state_size();
  }

  template <typename Visit>
  void ForEachSlackForce(const Stage& stage, const Visit& visit) const {
    if (slack_ != nullptr && body_slack_) body_slack_->ForEachForce(stage, visit);
  }
  template <typename Visit>
  void ForEachSlackDisplacement(const Stage& stage, const Visit& visit) const {
    if (slack_ != nullptr && body_slack_) body_slack_->ForEachDisplacement(stage, visit);
  }

  // `visit` gets a dof, the number of a variant of its load, and by how much that differs there.
  template <typename Visit>
  void ForEachVariant(std::span<const ContinuumSetup::Action> actions, const Stage& stage,
                      const Visit& visit) const {
    for (const ContinuumSetup::Action& action : actions) {
      const Signal& load = setup_.signals[action.signal];
      for (Index k = 0; const Signal& variant : load.variants()) {
        const double change = stage.load_factor * (variant(stage.time) - load(stage.time));
        for (const auto& [dof, value] : action.pattern) visit(dof, k, change * value);
        ++k;
      }
    }
  }

  template <typename Rows>
  auto PrescribedRows(Rows& rows) const -> decltype(rows.middleRows(Index{}, Index{})) {
    return rows.middleRows(Index{dofs_.layout().size()}, Index{dofs_.rows() - dofs_.layout().size()});
  }

  // Moves the prescribed rows. A long way would crush the cells beside them, so it is left in `pending_` for
  // Newton's method, which takes the whole body along. Then this returns that way as a strain.
  double Prescribe(const Stage& stage, Vector& state) {
    pending_.setZero(assembler_.rows());
    if (setup_.displacements.empty()) return 0;
    for (const ContinuumSetup::Action& action : setup_.displacements) {
      const double size = stage.load_factor * setup_.signals[action.signal](stage.time);
      for (const auto& [dof, value] : action.pattern) {
        if (const int row = dofs_.Row(dof); row >= 0) pending_[row] = size * value - state[row];
      }
    }
    ForEachSlackDisplacement(
        stage, [&](int row, Index entry, double slope) { pending_[row] += slope * slack_->value[entry]; });
    double lag = pending_.lpNorm<Eigen::Infinity>() / extent_;
    communicator_.Sum({&lag, 1});
    constexpr double kLeastLag =
        1e-9;  // Less is what rounding leaves after Newton's method has moved the rows.
    if (lag > kLeastLag && !traits().linear) return lag;
    state.head(pending_.size()) += pending_;
    pending_.setZero();
    return 0;
  }

  // Of this rank's internal forces.
  const Vector& ForceAdjoint(const Vector& adjoint, const Vector* multipliers) {
    force_adjoint_.setZero(assembler_.rows());
    if (multipliers != nullptr) force_adjoint_ = -*multipliers;
    for (Index row = first_reaction_; const std::vector<int>& dofs : setup_.reactions) {
      for (const int dof : dofs) {
        if (dofs_.Row(dof) >= 0) force_adjoint_[dofs_.Row(dof)] += adjoint[row];
      }
      ++row;
    }
    return force_adjoint_;
  }

  template <typename Rows>
  void SumReactions(const Rows& forces, Rows& state) const {
    Index row = first_reaction_;
    for (const std::vector<int>& dofs : setup_.reactions) {
      state.row(row).setZero();
      for (const int dof : dofs) {
        if (dofs_.Row(dof) >= 0) state.row(row) += forces.row(dofs_.Row(dof));
      }
      ++row;
    }
  }

  ContinuumSetup setup_;
  const Material& plain_material_;  // Within the next, without the adapters of the elements.
  std::unique_ptr<Material> material_;
  Communicator communicator_;
  DofMap dofs_;
  std::vector<std::vector<CellBatch>> batches_;  // Only on the way from the pattern to the assemblers.
  SparseSolver solver_;
  Assembler assembler_;  // Of the cells.
  std::vector<std::unique_ptr<Material>> surface_laws_;
  std::deque<Assembler> surfaces_;  // Those of which this rank has a face.
  std::vector<Assembler*> parts_ = {&assembler_};
  Index first_reaction_ = assembler_.state_size();
  double volume_, total_size_ = 0;
  double extent_ = setup_.body.mesh->Bounds().Diagonal();
  Eigen::ArrayXd is_force_, is_volume_;  // 1 for an owned row that balances forces, or volumes.
  Vector pending_, force_adjoint_, slack_slopes_;
  RowMatrix force_derivatives_;
  std::optional<BodySlack> body_slack_;
  std::array<double, 2> linearized_{};  // The step and the load factor.
};

}  // namespace

std::unique_ptr<Material> ForElements(std::unique_ptr<Material> material, const ContinuumSetup& setup) {
  if (material->traits().linear && setup.layout.varying.empty())
    material = Tabulate(std::move(material), setup.body.kinematics);
  if (setup.body.three_field) material = MakeThreeFieldMaterial(std::move(material), setup.body.kinematics);
  return material;
}

std::unique_ptr<Model> MakeContinuum(ContinuumSetup setup, std::unique_ptr<Material> material,
                                     const Communicator& communicator, Solving solving,
                                     const MaterialMaker& copy) {
  return std::make_unique<Continuum>(std::move(setup), std::move(material), communicator, solving, copy);
}

}  // namespace matident
