#include "core/model/linear_response.h"

#include <complex>
#include <numbers>

namespace matident {
namespace {

// What is nonlinear in it is below the digits of any test, and so is rounding.
constexpr double kTinyStrain = 1e-7;

// One stage of a material point, in which all inputs and outputs are multiples of the tiny strain.
template <typename T>
class TinyProbe {
 public:
  TinyProbe(const Material& material, std::span<const T> parameters)
      : material_(material),
        parameters_(parameters),
        start_(material.traits().internal_count),
        end_(start_) {}

  // The shear stress, where the internal variables at `displaced` start from 1 and the others from 0.
  std::optional<T> Shear(double strain, std::span<const int> displaced, double step) {
    std::ranges::fill(start_, T(0));
    for (const int position : displaced) start_[position] = T(kTinyStrain);
    return Respond({0, strain}, step, 1);
  }
  // At once.
  std::optional<T> BulkModulus() {
    std::ranges::fill(start_, T(0));
    return Respond({1.0 / 3, 0, 0, 0, 1.0 / 3, 0, 0, 0, 1.0 / 3}, 0, 0);
  }
  T Internal(int position) const { return end_[position] / kTinyStrain; }

 private:
  std::optional<T> Respond(const std::array<double, kSolidComponents>& shape, double step, int component) {
    std::array<T, kSolidComponents> gradient, stress{};
    for (int k = 0; k < kSolidComponents; ++k) gradient[k] = T(kTinyStrain * shape[k]);
    if (!material_.Update(PointBatch<T>{
            1, parameters_, {.step = step}, gradient.data(), start_.data(), end_.data(), stress.data()}))
      return std::nullopt;
    return stress[component] / kTinyStrain;
  }

  const Material& material_;
  std::span<const T> parameters_;
  std::vector<T> start_, end_;
};

// The positions of the shear xy in each tensor among the internal variables.
std::vector<int> ShearPositions(const Material& material) {
  std::vector<int> positions;
  for (int first = 0; const InternalVariable& variable : material.traits().internals) {
    if (variable.size == 6) positions.push_back(first + kXY);
    first += variable.size;
  }
  return positions;
}

// A stage of the length h leaves the fraction a = tau / (tau + h) of a displaced variable. For each, this is
// a length at which that is far from both 0 and 1, or 0 if it never moves.
std::vector<double> SuitableSteps(const Material& material, std::span<const double> values,
                                  std::span<const int> positions) {
  constexpr int kFirstDecade = -40, kLastDecade = 60, kDecadesApart = 4;
  constexpr double kLeastBalance = 1e-3;
  TinyProbe<double> probe(material, values);
  std::vector<double> steps(positions.size()), balances(positions.size(), kLeastBalance);
  for (int decade = kFirstDecade; decade <= kLastDecade; decade += kDecadesApart) {
    const double step = std::pow(10.0, decade);
    if (!probe.Shear(0, positions, step)) continue;
    for (size_t k = 0; k < positions.size(); ++k) {
      const double left = probe.Internal(positions[k]);
      if (left * (1 - left) <= balances[k]) continue;
      balances[k] = left * (1 - left);
      steps[k] = step * left / (1 - left);
    }
  }
  return steps;
}

// Talbot's contour with Weideman's (2006) constants. A function whose transform is M(s) / s, with all poles
// on the negative axis, is the sum of Im(weight M(node / t)), to nine digits.
struct TalbotNode {
  std::complex<double> node, weight;
};

std::vector<TalbotNode> TalbotNodes() {
  constexpr int kCount = 16;
  constexpr double kShift = -0.6122, kWidth = 0.5017, kBend = 0.6407, kHeight = 0.2645;
  std::vector<TalbotNode> nodes;
  for (int k = 1; k < kCount; k += 2) {
    const double angle = std::numbers::pi * k / kCount, cotangent = 1 / std::tan(kBend * angle);
    const std::complex<double> node(kCount * (kShift + kWidth * angle * cotangent), kCount * kHeight * angle);
    const std::complex<double> slope(
        kCount * kWidth * (cotangent - kBend * angle * (1 + cotangent * cotangent)), kCount * kHeight);
    nodes.push_back({node, 2.0 / kCount * std::exp(node) * slope / node});
  }
  return nodes;
}

template <typename T>
ComplexModulus<T> Reciprocal(const ComplexModulus<T>& z) {
  const T factor = 1.0 / (z.storage * z.storage + z.loss * z.loss);
  return {factor * z.storage, -factor * z.loss};
}

}  // namespace

// A variable q that flows toward b times the strain, and takes c q off the stress, is a term with G_i = b c.
template <typename T>
std::optional<LinearResponse<T>> LinearResponse<T>::Of(const Material& material,
                                                       std::span<const T> parameters, bool shear,
                                                       bool incompressible) {
  std::vector<double> values;
  for (const T& parameter : parameters) values.push_back(ValueOf(parameter));
  const std::vector<int> positions = ShearPositions(material);
  const std::vector<double> steps = SuitableSteps(material, values, positions);
  TinyProbe<T> probe(material, parameters);
  const std::optional<T> at_once = probe.Shear(1, {}, 0), bulk = probe.BulkModulus();
  if (!at_once || !bulk || !(*at_once > 0.0)) return std::nullopt;

  // E = 9 K G / (3 K + G). A linear law keeps its Poisson ratio, and any other its bulk modulus.
  LinearResponse response;
  if (!incompressible) response.poisson_ratio_ = (1.5 * *bulk - *at_once) / (3.0 * *bulk + *at_once);
  T factor(shear ? 1 : 3);
  if (!shear && !incompressible) {
    if (material.traits().linear) {
      factor = 9.0 * *bulk / (3.0 * *bulk + *at_once);
    } else {
      response.spring_ = 1.0 / (9.0 * *bulk);
    }
  }
  response.long_term_ = response.instantaneous_ = factor * *at_once;
  for (size_t k = 0; k < positions.size(); ++k) {
    if (steps[k] == 0) continue;
    const std::optional<T> relieved = probe.Shear(0, {&positions[k], 1}, steps[k]);
    const T left = probe.Internal(positions[k]);
    if (!relieved || !probe.Shear(1, {}, steps[k])) return std::nullopt;
    const T modulus = -factor * *relieved / left * probe.Internal(positions[k]) / (1.0 - left);
    response.terms_.push_back({modulus, steps[k] * left / (1.0 - left)});
    response.long_term_ -= modulus;
  }
  return response;
}

template <typename T>
ComplexModulus<T> LinearResponse<T>::At(double real, double imaginary, const T& scale) const {
  const double square = real * real + imaginary * imaginary;
  ComplexModulus<T> sum{long_term_, T(0)};
  for (const auto& [modulus, time] : terms_) {
    // x / (1 + x) = (x + |x|^2) / |1 + x|^2, for x = (real + i imaginary) u
    const T u = scale * time, inner = real + square * u;
    const T common = modulus * (u / (1.0 + u * (real + inner)));
    sum.storage += common * inner;
    sum.loss += imaginary * common;
  }
  if (IsZero(spring_)) return sum;
  sum = Reciprocal(sum);
  sum.storage += spring_;
  return Reciprocal(sum);
}

template <typename T>
T LinearResponse<T>::StepResponse(const T& time, bool compliance) const {
  static const std::vector<TalbotNode> nodes = TalbotNodes();
  if (time == 0.0) {
    const T at_once = 1.0 / instantaneous_ + spring_;
    return compliance ? at_once : 1.0 / at_once;
  }
  T sum(0);
  for (const auto& [node, weight] : nodes) {
    const ComplexModulus<T> modulus = At(node.real(), node.imag(), 1.0 / time);
    const ComplexModulus<T> transform = compliance ? Reciprocal(modulus) : modulus;
    sum += weight.real() * transform.loss + weight.imag() * transform.storage;
  }
  return sum;
}

template <typename T>
T LinearResponse<T>::Relaxation(const T& time) const {
  using std::exp;
  if (!IsZero(spring_)) return StepResponse(time, false);
  T sum = long_term_;
  for (const Term& term : terms_) {
    constexpr double kDecayed = 50;
    if (ValueOf(time) < kDecayed * ValueOf(term.time)) sum += term.modulus * exp(-time / term.time);
  }
  return sum;
}

template <typename T>
T LinearResponse<T>::Creep(const T& time) const {
  return StepResponse(time, true);
}

template class LinearResponse<double>;
template class LinearResponse<Dual>;

std::unique_ptr<Material> MakeIsothermalMaterial(MaterialDescription material) {
  material.options.temperature = {};
  material.options.kinematics = Kinematics::k3D;
  return MakeMaterial(material);
}

}  // namespace matident
