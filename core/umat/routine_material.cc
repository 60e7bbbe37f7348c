#include "core/umat/routine_material.h"

#include "core/material/math/finite_strain.h"
#include "core/umat/increment.h"
#include "core/umat/routine.h"

namespace matident {
namespace {

class RoutineMaterial final : public GenericMaterial<RoutineMaterial> {
 public:
  RoutineMaterial(RoutineForm form, Routine& routine)
      : form_(std::move(form)), routine_(routine), plane_(routine.habits.tensor_size == 3) {
    const auto unjudged = [](const char* name, int size) {
      return InternalVariable{name, size, HUGE_VAL, false};
    };
    const bool elastic = form_.behaviour == RoutineForm::Behaviour::kElastic;
    // Nothing is known of the routine's own variables, so a step's error is judged by the strain that the
    // first shear modulus leaves unexplained.
    internals_ = {unjudged("stress", 6),
                  unjudged("strain", 6),
                  {"inelastic_strain", 6, elastic ? HUGE_VAL : 1, false},
                  unjudged("clock", kState - kTime),
                  unjudged("state", form_.state_count)};
    base_.resize(kSolidComponents + CountOf(internals_));
    moved_ = base_;
  }

  MaterialTraits traits() const override {
    return {.internals = internals_,
            .internal_count = CountOf(internals_),
            .finite = form_.finite,
            .definite = routine_.habits.symmetric,
            .yields = form_.yields(),
            .rate_independent = !form_.viscous(),
            .meets_plane_stress = plane_,
            .needs_start_gradient = form_.finite,
            .differenced = true};
  }

  // An elastic increment keeps the stress across at 0 if  d e_zz = -lambda / (lambda + 2 mu) (d e_xx + d
  // e_yy)
  double GuessStrainAcross(const Dual* gradient, const Dual* start) const override {
    const Dual* strain = start + kStrain;
    return strain[2].a - lateral_ratio_ * (gradient[0].a - strain[0].a + gradient[4].a - strain[1].a);
  }

  template <typename T>
  bool Apply(const PointBatch<T>& batch) const {
    FindModuli(batch.parameters);
    for (std::ptrdiff_t next = 0; next < batch.count;) {
      moves_.clear();
      for (; next < batch.count && moves_.size() + 1 + WideDual::DIMENSION <= routine_.capacity(); ++next) {
        if (form_.finite && !(VolumeRatio(batch.gradient + next * batch.components) > 0)) return false;
        moves_.push_back({next});
        if constexpr (!kIsPlain<T>) AddMoves(batch, next);
      }
      for (size_t k = 0; k < moves_.size(); ++k) Ask(batch, k);
      routine_.Run(moves_.size(), form_.finite);
      for (size_t k = 0; k < moves_.size(); ++k) {
        if (!Take(batch, k)) return false;
      }
    }
    return true;
  }

 private:
  // Where the internal variables lie. The routine's are kept as their change since the start.
  static constexpr int kStress = 0, kStrain = 6, kInelastic = 12, kTime = 18, kIncrements = 19, kWarming = 20,
                       kState = 21;

  // One call: at a point's inputs, plus `length` times their derivatives in a lane.
  struct Move {
    std::ptrdiff_t point;
    int lane = 0;
    double length = 0;

    template <typename T>
    double Of(const T& number) const {
      if constexpr (kIsPlain<T>) {
        return number;
      } else {
        return number.a + length * number.v[lane];
      }
    }

    template <typename T>
    Tensor3 GradientOf(const T* h) const {
      return Tensor3::NullaryExpr([&](Index i, Index j) { return Of(h[3 * i + j]); });
    }
  };

  template <typename T>
  void FindModuli(std::span<const T> parameters) const {
    constexpr double kShear = 1e-7;
    if (twice_shear_modulus_ && std::ranges::equal(parameters, shear_parameters_, {}, ValueOf<T>)) return;
    shear_parameters_.clear();
    for (const T& parameter : parameters) shear_parameters_.push_back(ValueOf(parameter));
    RoutineCall& call = routine_.call(0) = FirstCall(kInstant);
    SetIncrement(Tensor3::Zero(), FromAbaqus({kShear, 0, 0, kShear, 0, 0}, 1), call);
    for (size_t k = 0; k < form_.props.size(); ++k)
      routine_.props(0)[k] = form_.props[k].Of<double>(shear_parameters_);
    std::ranges::copy(routine_.habits.initial_state, routine_.state(0).begin());
    routine_.Run(1, form_.finite);
    twice_shear_modulus_ = call.stress[3] > 0 ? call.stress[3] / kShear : HUGE_VAL;
    lateral_ratio_ = call.stress[0] > 0 ? call.stress[2] / call.stress[0] : 0;
  }

  void SetIncrement(const Tensor3& before, const Tensor3& after, RoutineCall& call) const {
    if (form_.finite) {
      SetFiniteIncrement(before, after, call);
    } else {
      SetSmallIncrement(after, call);
    }
  }

  // A move changes no input by more than about the root of the rounding error, relative to its size.
  template <typename T>
  void AddMoves(const PointBatch<T>& batch, std::ptrdiff_t point) const {
    constexpr double kOfStrain = 2e-8, kOfOthers = 2e-7;
    Eigen::Array<double, T::DIMENSION, 1> reach = decltype(reach)::Zero();
    const auto count = [&](const T& input, double change) {
      reach = reach.max(input.v.array().abs() * (1 / change));
    };
    for (size_t k = 0; k < form_.parameters.size(); ++k) {
      const double size = std::max(std::abs(batch.parameters[k].a), form_.parameters[k].typical);
      count(batch.parameters[k], kOfOthers * (size > 0 ? size : 1));
    }
    const T* start = batch.start + point * batch.internal_stride;
    for (int k = 0; k < kSolidComponents; ++k) {
      count(batch.gradient[point * batch.components + k], kOfStrain);
      if (form_.finite) count(batch.start_gradient[point * batch.internal_stride + k], kOfStrain);
    }
    const double modulus = std::isfinite(*twice_shear_modulus_) ? *twice_shear_modulus_ : 1;
    for (int k = 0; k < 6; ++k) {
      count(start[kStress + k], std::max(kOfStrain * modulus, kOfOthers * std::abs(start[kStress + k].a)));
      count(start[kStrain + k], kOfStrain);
    }
    for (int k = 0; k < form_.state_count; ++k) {
      const double size = std::max(std::abs(start[kState + k].a), routine_.habits.state_sizes[k]);
      count(start[kState + k], kOfOthers * (size > 0 ? size : 1));
    }
    for (int lane = 0; lane < T::DIMENSION; ++lane) {
      if (std::isnormal(reach[lane])) moves_.push_back({point, lane, 1 / reach[lane]});
    }
  }

  static double StepOf(const PointContext& context) { return context.step > 0 ? context.step : kInstant; }

  template <typename T>
  void Ask(const PointBatch<T>& batch, size_t index) const {
    const Move& move = moves_[index];
    const T* start = batch.start + move.point * batch.internal_stride;
    RoutineCall& call = routine_.call(index) = FirstCall(StepOf(batch.context));
    for (int k = 0; k < 6; ++k) {
      call.stress[k] = move.Of(start[kStress + k]);
      call.strain[k] = move.Of(start[kStrain + k]);
    }
    call.time = ValueOf(start[kTime]);
    call.increment += ValueOf(start[kIncrements]);
    call.warming = batch.context.warming - ValueOf(start[kWarming]);
    call.temperature = batch.context.temperature.value_or(0) - call.warming;
    const Tensor3 after = move.GradientOf(batch.gradient + move.point * batch.components);
    SetIncrement(
        form_.finite ? move.GradientOf(batch.start_gradient + move.point * batch.internal_stride) : after,
        after, call);
    const std::span<double> props = routine_.props(index), state = routine_.state(index);
    for (size_t k = 0; k < props.size(); ++k) {
      const Coefficient& prop = form_.props[k];
      props[k] = prop.parameter < 0 ? prop.constant : move.Of(batch.parameters[prop.parameter]);
    }
    for (size_t k = 0; k < state.size(); ++k)
      state[k] = routine_.habits.initial_state[k] + move.Of(start[kState + k]);
  }

  // The nominal stress P = J sigma F^-T, and the internal variables that have derivatives. A sheet keeps its
  // volume.
  void Read(size_t index, const Tensor3& gradient, std::vector<double>& outputs) const {
    const RoutineCall& call = routine_.call(index);
    Tensor3 nominal = FromAbaqus(call.stress, 1);
    if (form_.finite) {
      const Tensor3 deformation = Tensor3::Identity() + gradient;
      nominal = (plane_ ? 1 : deformation.determinant()) * nominal * deformation.inverse().transpose();
    }
    Tensor3::Map(outputs.data()) = nominal.transpose();
    double* const internal = outputs.data() + kSolidComponents;
    for (int k = 0; k < 6; ++k) {
      internal[kStress + k] = call.stress[k];
      internal[kStrain + k] = call.strain[k] + call.strain_change[k];
    }
    const std::span<const double> state = routine_.state(index);
    for (size_t k = 0; k < state.size(); ++k)
      internal[kState + k] = state[k] - routine_.habits.initial_state[k];
  }

  // Those that have none.
  template <typename T>
  void KeepBooks(const PointContext& context, const T* start, T* internal) const {
    const auto tensor_at = [&](int first, double shear_factor) {
      AbaqusTensor tensor;
      std::copy_n(base_.begin() + kSolidComponents + first, 6, tensor.begin());
      const Tensor3 whole = FromAbaqus(tensor, shear_factor);
      return Tensor3(whole - whole.trace() / 3 * Tensor3::Identity());
    };
    const AbaqusTensor inelastic =
        ToAbaqus(tensor_at(kStrain, kEngineeringShear) - tensor_at(kStress, 1) / *twice_shear_modulus_, 1);
    for (int k = 0; k < 6; ++k) internal[kInelastic + k] = T(inelastic[k]);
    internal[kTime] = T(ValueOf(start[kTime]) + StepOf(context));
    internal[kIncrements] = T(ValueOf(start[kIncrements]) + 1);
    internal[kWarming] = T(context.warming);
  }

  // False if the routine has no answer, or asks for a shorter step.
  template <typename T>
  bool Take(const PointBatch<T>& batch, size_t index) const {
    const Move& move = moves_[index];
    std::vector<double>& outputs = move.length == 0 ? base_ : moved_;
    Read(index, move.GradientOf(batch.gradient + move.point * batch.components), outputs);
    if (!Vector::Map(outputs.data(), std::ssize(outputs)).allFinite()) return false;
    T* const flux = batch.flux + move.point * batch.components;
    T* const internal = batch.internal + move.point * batch.internal_stride;
    const auto output = [&](size_t k) -> T& {
      return k < kSolidComponents ? flux[k] : internal[k - kSolidComponents];
    };
    if (move.length == 0) {
      for (size_t k = 0; k < base_.size(); ++k) output(k) = T(base_[k]);
      KeepBooks(batch.context, batch.start + move.point * batch.internal_stride, internal);
      return routine_.call(index).step_ratio >= 1;
    }
    if constexpr (!kIsPlain<T>) {
      const double per_length = 1 / move.length;
      for (size_t k = 0; k < base_.size(); ++k) output(k).v[move.lane] = (moved_[k] - base_[k]) * per_length;
    }
    return true;
  }

  RoutineForm form_;
  Routine& routine_;
  bool plane_;  // The routine is for plane stress alone.
  std::vector<InternalVariable> internals_;
  mutable std::vector<Move> moves_;
  mutable std::vector<double> base_, moved_;  // A call's nominal stress, then its internal variables.
  mutable std::vector<double> shear_parameters_;
  mutable std::optional<double> twice_shear_modulus_;  // At rest, under those.
  mutable double lateral_ratio_ = 0;                   // lambda / (lambda + 2 mu), likewise.
};

}  // namespace

std::unique_ptr<Material> MakeRoutineMaterial(const RoutineForm& form) {
  return std::make_unique<RoutineMaterial>(form, Routine::Loaded());
}

}  // namespace matident
