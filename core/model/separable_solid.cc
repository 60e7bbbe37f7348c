#include "core/model/separable_solid.h"

#include "core/fem/internal_norm.h"
#include "core/fem/point_context.h"
#include "core/model/dense_model.h"
#include "core/time/stepper.h"

namespace matident {
namespace {

// The displacements first, then the forces.
std::vector<int> SignalsOfActions(const ContinuumSetup& setup) {
  std::vector<int> signals;
  for (const auto* actions : {&setup.displacements, &setup.forces}) {
    for (const ContinuumSetup::Action& action : *actions) signals.push_back(action.signal);
  }
  return signals;
}

// The same body of Hooke's material, in which each action has a constant signal of its own.
std::unique_ptr<Model> MakeElasticTwin(ContinuumSetup setup, const Communicator& communicator,
                                       Solving solving) {
  setup.layout = {};
  setup.signals.clear();
  for (auto* actions : {&setup.displacements, &setup.forces}) {
    for (ContinuumSetup::Action& action : *actions) {
      action.signal = static_cast<int>(setup.signals.size());
      setup.signals.emplace_back();
    }
  }
  std::unique_ptr<Material> hooke = MakeMaterial("isotropic_elastic", {.kinematics = setup.body.kinematics});
  return MakeContinuum(std::move(setup), std::move(hooke), communicator, solving);
}

std::unique_ptr<Material> MakeLawIn3d(MaterialDescription material) {
  material.options.kinematics = Kinematics::k3D;
  return MakeMaterial(material);
}

// The unknowns are the e_p. The shapes are linearised in the Poisson ratio, U + (nu - nu0) dU / dnu, so the
// outputs are a fixed linear map of four amplitudes of each load, which follow the unknowns in a state:
//
//     e,   e (nu - nu0),   s,   s (nu - nu0)
class SeparableSolid final : public DenseModel {
 public:
  SeparableSolid(ContinuumSetup setup, const MaterialDescription& material, const Communicator& communicator,
                 Solving solving)
      : DenseModel(CountLoads(setup), kAmplitudes * CountLoads(setup),
                   CountOf(material.info.internals) * CountLoads(setup), setup.layout),
        signals_(setup.signals),
        signal_of_(SignalsOfActions(setup)),
        first_force_(std::ssize(setup.displacements)),
        dofs_(setup.dof_count()),
        law_(MakeLawIn3d(material)),
        internal_count_(law_->traits().internal_count),
        internal_norm_(law_->traits().internals),
        poisson_(material.info.parameters.size() - 1),
        elastic_(MakeElasticTwin(std::move(setup), communicator, solving)),
        shapes_(elastic_->output_count(), 2 * load_count()),
        strains_(load_count()) {}

  Traits traits() const override {
    return {.state_size = state_size(), .unknowns = load_count(), .linear = true, .history = true};
  }
  std::span<Signal> loads() override { return signals_; }
  WeakConstraints* weak_constraints() override { return nullptr; }
  std::vector<Slack> Slacks(const Balance& /*peak*/, double /*duration*/) const override { return {}; }

  void SetParameters(std::span<const double> values, const RowMatrix& directions) override {
    DenseModel::SetParameters(values, directions);
    if (parameters()[poisson_] == shaped_at_) return;
    shaped_at_ = parameters()[poisson_];
    has_shapes_ = FindShapes();
  }

  double HistoryNorm(const Vector& change, const Vector* along) const override {
    double square = 0;
    for (Index p = 0; p < load_count(); ++p)
      square += strains_[p] * strains_[p] * internal_norm_.Square(change, along, FirstInternal(p));
    return std::sqrt(square);
  }
  // A linear system is not asked.
  std::array<double, 2> OutputNorms(const Vector& /*state*/) const override { return {}; }

  Index output_count() const override { return shapes_.rows(); }

  void Outputs(const State& state, RowMatrix& outputs) const override {
    const Index count = kAmplitudes * load_count(), half = count / 2, reactions = shapes_.rows() - dofs_;
    RowMatrix amplitudes(count, outputs.cols());
    DenseModel::Outputs(state, amplitudes);
    outputs.topRows(dofs_) = shapes_.topRows(dofs_).lazyProduct(amplitudes.topRows(half));
    outputs.bottomRows(reactions) = shapes_.bottomRows(reactions).lazyProduct(amplitudes.bottomRows(half));
  }

  void TransposeOutputs(const Vector& outputs, Vector& state) const override {
    const Index half = shapes_.cols(), reactions = shapes_.rows() - dofs_;
    Vector slopes(2 * half);
    slopes.head(half) = shapes_.topRows(dofs_).transpose().lazyProduct(outputs.head(dofs_));
    slopes.tail(half) = shapes_.bottomRows(reactions).transpose().lazyProduct(outputs.tail(reactions));
    DenseModel::TransposeOutputs(slopes, state);
  }

 private:
  static constexpr Index kAmplitudes = 4;

  static Index CountLoads(const ContinuumSetup& setup) {
    return std::ssize(setup.displacements) + std::ssize(setup.forces);
  }
  Index load_count() const { return std::ssize(signal_of_); }
  Index FirstInternal(Index load) const { return state_size() - history_size() + load * internal_count_; }

  bool FindShapes() {
    Stepper stepper(*elastic_);
    stepper.SetParameters(std::array{1.0, shaped_at_}, std::array{1});
    RowMatrix outputs(shapes_.rows(), 2);
    for (Index p = 0; p < load_count(); ++p) {
      for (Index other = 0; other < load_count(); ++other)
        elastic_->loads()[other] = Signal(other == p ? 1 : 0);
      if (!stepper.Start(0)) return false;
      elastic_->Outputs(stepper.state(0), outputs);
      shapes_.middleCols(2 * p, 2) = outputs;
      strains_[p] = stepper.strain();
    }
    return true;
  }

  // The law is asked in shear, where Hooke's gives stress_xy = E strain_xy / (1 + nu).
  template <typename T>
  bool Respond(const Stage& stage, const Arguments<T>& at) const {
    if (!has_shapes_) return false;
    const T& poisson = at.parameters[poisson_];
    T* const of_strains = at.state + load_count();
    T* const of_stresses = of_strains + 2 * load_count();
    for (Index p = 0; p < load_count(); ++p) {
      const T& strain = at.state[p];
      std::array<T, kSolidComponents> gradient{}, flux{};
      gradient[1] = gradient[3] = strain;
      if (!law_->Update(PointBatch<T>{1, at.parameters, ContextOf(stage, nullptr), gradient.data(),
                                      at.start + p * internal_count_, at.state + FirstInternal(p),
                                      flux.data()}))
        return false;
      const T stress = (1.0 + poisson) * flux[1];
      of_strains[2 * p] = strain;
      of_strains[2 * p + 1] = strain * (poisson - shaped_at_);
      of_stresses[2 * p] = stress;
      of_stresses[2 * p + 1] = stress * (poisson - shaped_at_);
      const double load = stage.load_factor * signals_[signal_of_[p]](stage.time);
      at.residual[p] = (p < first_force_ ? strain : stress) - load;
    }
    return true;
  }
  bool Evaluate(const Stage& stage, const Arguments<double>& at) const override { return Respond(stage, at); }
  bool Evaluate(const Stage& stage, const Arguments<Dual>& at) const override { return Respond(stage, at); }

  Balance BalanceOf(const Vector& state, const Vector& residual) const override {
    return {.force_error = residual.norm(),
            .force = state.segment(3 * load_count(), 2 * load_count()).norm(),
            .strain = state.head(load_count()).cwiseProduct(strains_).norm()};
  }

  std::vector<Signal> signals_;
  std::vector<int> signal_of_;  // Of each load.
  Index first_force_, dofs_;
  std::unique_ptr<Material> law_;
  Index internal_count_;
  InternalNorm internal_norm_;
  size_t poisson_;  // Its place among the parameters.
  std::unique_ptr<Model> elastic_;
  double shaped_at_ = NAN;  // nu0
  bool has_shapes_ = false;
  RowMatrix shapes_;  // For each load, the elastic outputs and their derivative in nu.
  Vector strains_;    // The root mean square of each shape's.
};

}  // namespace

bool IsSeparable(const ContinuumSetup& setup, const MaterialDescription& material) {
  // Each costs a factorisation, and a run through time takes about a dozen.
  constexpr size_t kMostLoads = 12;
  const size_t loads = setup.displacements.size() + setup.forces.size();
  const bool has_plain_law = material.info.separable && !material.options.logarithmic &&
                             !material.options.temperature.acts() && setup.layout.varying.empty();
  const bool is_plain_solid = !setup.body.porous && !setup.body.three_field && setup.surfaces.empty();
  return has_plain_law && is_plain_solid && loads > 0 && loads <= kMostLoads;
}

std::unique_ptr<Model> MakeSeparableSolid(ContinuumSetup setup, const MaterialDescription& material,
                                          const Communicator& communicator, Solving solving) {
  return std::make_unique<SeparableSolid>(std::move(setup), material, communicator, solving);
}

}  // namespace matident
