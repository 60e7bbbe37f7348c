#include "core/material/adapters/plane_stress.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <vector>

namespace matident {
namespace {

class PlaneStressMaterial final : public GenericMaterial<PlaneStressMaterial> {
 public:
  explicit PlaneStressMaterial(std::unique_ptr<Material> solid)
      : solid_(std::move(solid)),
        traits_(solid_->traits()),
        outputs_(kSolidComponents + traits_.internal_count) {
    traits_.meets_plane_stress = true;
  }

  MaterialTraits traits() const override { return traits_; }

  template <typename T>
  bool Apply(const PointBatch<T>& batch) const {
    if (!FindRoots(batch)) return false;
    if constexpr (kIsPlain<T>) {
      CopyOutputs(batch);
      return true;
    } else {
      return DifferentiateAtRoots(batch);
    }
  }

 private:
  static constexpr int kThickness = 8;  // The component du_z/dZ.
  static constexpr int kMostIterations = 30;
  // Of Newton's last step, relative to the strain. That step is still taken, and leaves its square.
  static constexpr double kTolerance = 1e-10, kToleranceOfDifferences = 1e-7;
  static constexpr double kRoundingOfStrain = 1e-16;

  // Where Newton's method has come to at one point.
  struct Iterate {
    double strain;  // e
    double size;    // Of the strain in the plane.
    double slope;   // d S_zz / de
  };

  // One output at a point's root, and its derivative in e.
  struct Output {
    double value, slope;
  };

  template <typename T>
  struct Scratch {
    std::vector<T> gradient;
  };

  // du_z/dZ = sqrt(1 + 2 e) - 1, in a form that keeps the digits of a small strain.
  template <typename T>
  T GradientOf(const T& strain) const {
    using std::sqrt;
    return traits_.finite ? 2.0 * strain / (1.0 + sqrt(1.0 + 2.0 * strain)) : strain;
  }

  // S_zz = P_zz / F_zz
  template <typename T>
  T StressAcross(const T* gradient, const T* flux) const {
    return traits_.finite ? flux[kThickness] / (1.0 + gradient[kThickness]) : flux[kThickness];
  }

  // Rubber is far too stiff in volume to start anywhere but at its own, where 1 + 2 e = 1 / area^2.
  template <typename T>
  Iterate FirstIterate(const T* gradient) const {
    const double xx = ValueOf(gradient[0]), xy = ValueOf(gradient[1]), yx = ValueOf(gradient[3]),
                 yy = ValueOf(gradient[4]);
    const double size = std::max({std::abs(xx), std::abs(yy), std::abs(xy + yx) / 2});
    const double area_change = xx + yy + xx * yy - xy * yx;
    const double square_change = area_change * (2 + area_change);
    return {.strain = traits_.finite ? -square_change / (2 + 2 * square_change) : 0, .size = size};
  }

  // Runs the material at the open points, with the derivative in e in the first lane.
  template <typename T>
  bool Probe(const PointBatch<T>& batch, bool first) const {
    const std::ptrdiff_t count = std::ssize(open_);
    inputs_.resize(count * outputs_);
    results_.resize(count * outputs_);
    for (std::ptrdiff_t k = 0; k < count; ++k) {
      const std::ptrdiff_t point = open_[k];
      Dual* input = &inputs_[k * outputs_];
      for (int component = 0; component < kThickness; ++component)
        input[component] = Dual(ValueOf(batch.gradient[point * batch.components + component]));
      for (int i = 0; i < traits_.internal_count; ++i)
        input[kSolidComponents + i] = Dual(ValueOf(batch.start[point * batch.internal_stride + i]));
      if (first && !traits_.finite)
        iterates_[point].strain = solid_->GuessStrainAcross(input, input + kSolidComponents);
      input[kThickness] = GradientOf(Dual(iterates_[point].strain, 0));
    }
    return solid_->Update(PointBatch<Dual>{static_cast<int>(count), parameters_, batch.context,
                                           inputs_.data(), inputs_.data() + kSolidComponents,
                                           results_.data() + kSolidComponents, results_.data(), outputs_,
                                           outputs_});
  }

  // Leaves each point's root in `iterates_`, and its outputs there with their slopes in `roots_`.
  template <typename T>
  [[gnu::flatten]] bool FindRoots(const PointBatch<T>& batch) const {
    parameters_.clear();
    for (const T& parameter : batch.parameters) parameters_.emplace_back(ValueOf(parameter));
    iterates_.clear();
    for (std::ptrdiff_t point = 0; point < batch.count; ++point)
      iterates_.push_back(FirstIterate(batch.gradient + point * batch.components));
    roots_.resize(std::ptrdiff_t{batch.count} * outputs_);
    open_.resize(batch.count);
    std::iota(open_.begin(), open_.end(), 0);
    for (int iteration = 0; iteration < kMostIterations && !open_.empty(); ++iteration) {
      if (!Probe(batch, iteration == 0) || !TakeNewtonSteps()) return false;
    }
    return open_.empty();
  }

  // Closes the points that have converged. False where the material is unstable across its thickness.
  bool TakeNewtonSteps() const {
    const bool linear = traits_.linear || traits_.linear_in_green_strain;
    const double relative_tolerance = traits_.differenced ? kToleranceOfDifferences : kTolerance;
    size_t still_open = 0;
    for (size_t k = 0; k < open_.size(); ++k) {
      const std::ptrdiff_t point = open_[k];
      const Dual* result = &results_[k * outputs_];
      const Dual stress = StressAcross(&inputs_[k * outputs_], result);
      Iterate& iterate = iterates_[point];
      iterate.slope = stress.v[0];
      if (!(iterate.slope > 0)) return false;
      double change = stress.a / iterate.slope;
      // The thickness vanishes at e = -1/2, and a step goes half the way there at most.
      if (traits_.finite && !linear) change = std::min(change, (iterate.strain + 0.5) / 2);
      iterate.strain -= change;
      const double tolerance =
          relative_tolerance * std::max(iterate.size, std::abs(iterate.strain)) + kRoundingOfStrain;
      if (!linear && !(std::abs(change) <= tolerance)) {
        open_[still_open++] = point;
        continue;
      }
      if (traits_.finite && !(iterate.strain > -0.5)) return false;
      Output* root = &roots_[point * outputs_];
      for (int i = 0; i < outputs_; ++i) root[i] = {result[i].a - change * result[i].v[0], result[i].v[0]};
      // P_zz = F_zz S_zz is not linear in e, even where S_zz is.
      const double stretch = traits_.finite ? 1 + GradientOf(iterate.strain) : 1;
      root[kThickness] = {0, stretch * iterate.slope};
    }
    open_.resize(still_open);
    return true;
  }

  void CopyOutputs(const PointBatch<double>& batch) const {
    for (std::ptrdiff_t point = 0; point < batch.count; ++point) {
      const Output* root = &roots_[point * outputs_];
      for (int component = 0; component < kSolidComponents; ++component)
        batch.flux[point * batch.components + component] = root[component].value;
      for (int i = 0; i < traits_.internal_count; ++i)
        batch.internal[point * batch.internal_stride + i] = root[kSolidComponents + i].value;
    }
  }

  // A run at a fixed e gives the partial derivatives. By the implicit function theorem,
  //
  //     d output = partial d output - (d output / de) partial d S_zz / (d S_zz / de)
  template <typename T>
  [[gnu::flatten]] bool DifferentiateAtRoots(const PointBatch<T>& batch) const {
    std::vector<T>& gradient = scratch_.Of<T>().gradient;
    gradient.assign(batch.gradient, batch.gradient + std::ptrdiff_t{batch.count} * batch.components);
    for (std::ptrdiff_t point = 0; point < batch.count; ++point)
      gradient[point * batch.components + kThickness] = T(GradientOf(iterates_[point].strain));
    PointBatch<T> at_roots = batch;
    at_roots.gradient = gradient.data();
    if (!solid_->Update(at_roots)) return false;
    for (std::ptrdiff_t point = 0; point < batch.count; ++point) {
      const Output* root = &roots_[point * outputs_];
      T* flux = batch.flux + point * batch.components;
      const T change = StressAcross(&gradient[point * batch.components], flux) / iterates_[point].slope;
      for (int component = 0; component < kSolidComponents; ++component)
        flux[component] -= root[component].slope * change;
      for (int i = 0; i < traits_.internal_count; ++i)
        batch.internal[point * batch.internal_stride + i] -= root[kSolidComponents + i].slope * change;
    }
    return true;
  }

  std::unique_ptr<Material> solid_;
  MaterialTraits traits_;
  int outputs_;  // Of one point: the components, then the internal variables.
  mutable std::vector<Iterate> iterates_;
  mutable std::vector<std::ptrdiff_t> open_;  // The points that have not converged.
  mutable std::vector<Dual> parameters_, inputs_, results_;
  mutable std::vector<Output> roots_;
  mutable PerNumber<Scratch> scratch_;
};

}  // namespace

std::unique_ptr<Material> InPlaneStress(std::unique_ptr<Material> material) {
  return std::make_unique<PlaneStressMaterial>(std::move(material));
}

}  // namespace matident
