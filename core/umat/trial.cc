#include "core/umat/trial.h"

#include "core/base/error.h"
#include "core/umat/build.h"
#include "core/umat/increment.h"

namespace matident {
namespace {

// A material point that the routine takes along a path.
struct TrialPoint {
  RoutineCall call;  // The last.
  std::vector<double> state;
  Tensor3 gradient = Tensor3::Zero();
};

class RoutineTrials {
 public:
  RoutineTrials(Routine& routine, std::span<const double> props)
      : routine_(routine), habits_(routine.habits), props_(props) {}

  RoutineTrial Run(std::optional<bool> finite) {
    std::ranges::fill(routine_.state(0), 0);
    routine_.Run(1, false, Exchange::Task::kInitialize);
    habits_.initial_state.assign(routine_.state(0).begin(), routine_.state(0).end());
    FindTensorSize();
    const double with_gradient = Stiffness(0);
    finite_ = false;
    const bool reads_gradient = !(std::abs(Stiffness(0) / with_gradient - 1) < 0.01);
    finite_ = finite.value_or(reads_gradient);
    // A routine may give up at a strain that its tests never reach.
    for (const double amplitude : {5e-2, 5e-3, 5e-4}) {
      try {
        if (const auto behaviour = BehaviourUpTo(amplitude))
          return {reads_gradient, *behaviour, tangent_error_, IsOfFirstOrder(amplitude)};
      } catch (const RoutineFailure& failure) {
        if (failure.hung()) throw;
      }
    }
    return {reads_gradient, RoutineForm::Behaviour::kViscoplastic, tangent_error_, true};
  }

 private:
  static constexpr double kSmallStrain = 1e-6;
  static constexpr int kSteps = 40;  // Each way.

  TrialPoint AtRest() const { return {{}, habits_.initial_state}; }

  // Nothing if the routine has no answer.
  std::optional<TrialPoint> Step(const TrialPoint& from, const Tensor3& gradient, double step) {
    RoutineCall& call = routine_.call(0) = FirstCall(step);
    call.stress = from.call.stress;
    for (int k = 0; k < 6; ++k) call.strain[k] = from.call.strain[k] + from.call.strain_change[k];
    call.time = from.call.time + from.call.step;
    call.increment += from.call.increment;
    if (finite_) {
      SetFiniteIncrement(from.gradient, gradient, call);
    } else {
      SetSmallIncrement(gradient, call);
    }
    std::ranges::copy(props_, routine_.props(0).begin());
    std::ranges::copy(from.state, routine_.state(0).begin());
    routine_.Run(1, finite_);
    if (!FromAbaqus(call.stress, 1).allFinite() || call.step_ratio < 1) return std::nullopt;
    return TrialPoint{call, {routine_.state(0).begin(), routine_.state(0).end()}, gradient};
  }

  static Tensor3 UnitStrain(int component) {
    AbaqusTensor strain{};
    strain[component] = 1;
    return FromAbaqus(strain, kEngineeringShear);
  }

  // From rest, of one component.
  double Stiffness(int component) {
    const std::optional<TrialPoint> end = Step(AtRest(), kSmallStrain * UnitStrain(component), 1);
    return end ? end->call.stress[component] / kSmallStrain : 0;
  }

  void FindTensorSize() {
    std::exception_ptr first_failure;
    for (const int size : {6, 4, 3}) {
      habits_.tensor_size = size;
      try {
        bool stiff = true;
        for (int k = 0; k < size && stiff; ++k) stiff = Stiffness(ComponentOf(k, size)) > 0;
        if (stiff) return;
      } catch (const RoutineFailure& failure) {
        if (failure.hung()) throw;
        if (!first_failure) first_failure = std::current_exception();
      }
    }
    if (first_failure) std::rethrow_exception(first_failure);
    RefuseKey(kRoutineKey,
              "at the start values, the routine has no stiffness against a small strain from rest. Check the "
              "order of "
              "'props', and its 'cmname'.");
  }

  // DDSDDE is the derivative of Kirchhoff's stress under a change D F of the gradient, over J.
  void CompareTangent(const TrialPoint& from, const Tensor3& gradient, double step) {
    constexpr double kChange = 1e-7, kMostAsymmetry = 0.05;
    const int size = habits_.tensor_size;
    const Tensor3 deformation = Tensor3::Identity() + (finite_ ? gradient : Tensor3::Zero().eval());
    Matrix stated(size, size), found = Matrix::Zero(size, size);
    if (!Step(from, gradient, step)) return;
    for (int column = 0; column < size; ++column) {
      for (int row = 0; row < size; ++row) stated(row, column) = routine_.tangent(row, column);
    }
    for (int column = 0; column < size; ++column) {
      for (const double change : {-kChange, kChange}) {
        const Tensor3 strain = change * UnitStrain(ComponentOf(column, size));
        const std::optional<TrialPoint> end = Step(from, gradient + strain * deformation, step);
        if (!end) return;
        const double volume = finite_ && size > 3 ? 1 + strain.trace() : 1;
        for (int row = 0; row < size; ++row)
          found(row, column) += volume * end->call.stress[ComponentOf(row, size)] / (2 * change);
      }
    }
    // A bulk modulus would hide all else.
    const int direct = size == 3 ? 2 : 3;
    Matrix without_volume = Matrix::Identity(size, size);
    if (direct == 3) without_volume.topLeftCorner(3, 3).array() -= 1.0 / 3;
    const auto shape_part = [&](const Matrix& tangent) {
      return without_volume.lazyProduct(tangent).eval().lazyProduct(without_volume).norm();
    };
    const Matrix error = stated - found;
    tangent_error_ =
        std::max({tangent_error_, error.norm() / found.norm(), shape_part(error) / shape_part(found)});
    if (shape_part(found - found.transpose()) > kMostAsymmetry * shape_part(found)) habits_.symmetric = false;
  }

  // The stresses on the way out to a change of shape, in steps that grow, and back through the same strains.
  std::optional<std::vector<Tensor3>> Cycle(double amplitude, double step, bool compares_tangent) {
    const double across = habits_.tensor_size == 3 ? 0 : -0.4;
    const Tensor3 shape = FromAbaqus({1, -0.6, across, 0.3, 0, 0}, 1);
    TrialPoint point = AtRest();
    std::vector<Tensor3> stresses;
    for (int k = 0; k <= 2 * kSteps; ++k) {
      const double fraction = static_cast<double>(std::abs(k - kSteps)) / kSteps;
      Tensor3 gradient = amplitude * std::pow(kSmallStrain / amplitude, fraction) * shape;
      // It keeps the volume, as a rubber would.
      if (finite_ && across != 0)
        gradient(2, 2) = 1 / (Tensor3::Identity() + gradient).topLeftCorner<2, 2>().determinant() - 1;
      if (compares_tangent && (k == kSteps / 4 || k == kSteps)) CompareTangent(point, gradient, step);
      const std::optional<TrialPoint> next = Step(point, gradient, step);
      if (!next) return std::nullopt;
      point = *next;
      stresses.push_back(FromAbaqus(point.call.stress, 1));
      for (size_t i = 0; i < point.state.size(); ++i)
        habits_.state_sizes[i] = std::max(habits_.state_sizes[i], std::abs(point.state[i]));
    }
    return stresses;
  }

  std::optional<RoutineForm::Behaviour> BehaviourUpTo(double amplitude) {
    using enum RoutineForm::Behaviour;
    // Less is the error of the routine's own iterations.
    constexpr double kLeastDifference = 1e-4;
    constexpr int kEarly = kSteps / 4;
    const auto usual = Cycle(amplitude, 1, true), fast = Cycle(amplitude, 1e-5, false),
               slow = Cycle(amplitude, 1e5, false);
    if (!usual || !fast || !slow) return std::nullopt;
    const auto differ = [&](const Tensor3& a, const Tensor3& b) {
      return (a - b).norm() > kLeastDifference * a.norm();
    };
    if (differ((*fast)[kEarly], (*slow)[kEarly])) return kViscoelastic;
    if (differ((*fast)[kSteps], (*slow)[kSteps])) return kViscoplastic;
    return differ((*usual)[kSteps - 2], (*usual)[kSteps + 2]) ? kPlastic : kElastic;
  }

  // A ramp is taken in 1, 2 and 4 increments. Under the shortest duration at which that matters, the changes
  // halve if the routine is of first order, and fall to a quarter if it is of second.
  bool IsOfFirstOrder(double amplitude) {
    constexpr double kLeastChange = 1e-5, kLargestRatio = 3;
    const auto stress_after = [&](double duration, int increments) {
      std::optional<TrialPoint> point = AtRest();
      for (int k = 1; k <= increments && point; ++k)
        point =
            Step(*point, std::min(amplitude, 1e-3) * k / increments * UnitStrain(3), duration / increments);
      return point ? point->call.stress[3] : NAN;
    };
    for (int decade = -8; decade <= 6; ++decade) {
      const double duration = std::pow(10, decade), middle = stress_after(duration, 2);
      const double coarse = stress_after(duration, 1) - middle, fine = middle - stress_after(duration, 4);
      if (std::abs(coarse) > kLeastChange * std::abs(middle))
        return std::abs(coarse) < kLargestRatio * std::abs(fine);
    }
    return false;
  }

  Routine& routine_;
  RoutineHabits& habits_;
  std::span<const double> props_;
  bool finite_ = true;
  double tangent_error_ = 0;
};

}  // namespace

RoutineTrial TryRoutine(Routine& routine, std::span<const double> props, std::optional<bool> finite) {
  return RoutineTrials(routine, props).Run(finite);
}

}  // namespace matident
