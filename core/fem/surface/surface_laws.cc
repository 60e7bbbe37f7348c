#include "core/fem/surface/surface_laws.h"

#include "core/fem/surface/face_batch.h"

namespace matident {
namespace {

template <typename T>
using Triple = std::array<T, 3>;

template <typename T>
Triple<T> TripleAt(const T* first) {
  return {first[0], first[1], first[2]};
}

template <typename T>
Triple<T> CrossOf(const Triple<T>& a, const Triple<T>& b) {
  return {a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]};
}

template <typename T>
T DotOf(const Triple<T>& a, const Triple<T>& b) {
  return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}

// With the deformed tangents a_i = A_i + u_i, the pressure p exerts p a1 x a2 on a unit of undeformed area.
// On its straight way from X to X + u, that unit sweeps the volume
//
//     u . (A1 x A2 + (A1 x u2 + u1 x A2) / 2 + u1 x u2 / 3)
//
// The sum of these is what the fluid has gained, if the surface's edges are held or slide in planes.
class CavityLaw final : public GenericMaterial<CavityLaw> {
 public:
  explicit CavityLaw(const Cavity& cavity) : follows_(cavity.follows ? 1 : 0) {}

  MaterialTraits traits() const override { return {.components = OnFace::kComponents, .definite = false}; }

  template <typename T>
  bool Apply(const PointBatch<T>& batch) const {
    for (std::ptrdiff_t point = 0; point < batch.count; ++point) {
      const T* in = batch.gradient + point * batch.components;
      T* out = batch.flux + point * batch.components;
      const Triple<T> first = TripleAt(in + OnFace::kTangent1), second = TripleAt(in + OnFace::kTangent2),
                      u1 = TripleAt(in + OnFace::kSlope1), u2 = TripleAt(in + OnFace::kSlope2);
      const Triple<T> normal = CrossOf(first, second), left = CrossOf(first, u2), right = CrossOf(u1, second),
                      both = CrossOf(u1, u2);
      std::fill_n(out, OnFace::kControl + 1, T(0));
      for (int i = 0; i < 3; ++i) {
        const T linear = follows_ * (left[i] + right[i]), quadratic = follows_ * both[i];
        out[OnFace::kDisplacement + i] = -in[OnFace::kControl] * (normal[i] + linear + quadratic);
        out[OnFace::kControl] -= in[OnFace::kDisplacement + i] * (normal[i] + linear / 2.0 + quadratic / 3.0);
      }
    }
    return true;
  }

 private:
  double follows_;
};

// The penalty method, with Coulomb's friction by a return to its cone (Wriggers 2006, chapters 6 and 10):
//
//     pressure = -k gap, where the gap is negative,     k = 100 G / h
//
// G is the body's shear modulus at rest, and h the size of the face. So the overlap is the same small part of
// the depth at any parameters, and it shrinks with the mesh.
class ContactLaw final : public GenericMaterial<ContactLaw> {
 public:
  ContactLaw(const Contact& contact, const Material& body)
      : contact_(contact), body_(body), body_traits_(body.traits()) {
    if (contact.friction > 0) internals_.push_back({"slip", 3});
  }

  MaterialTraits traits() const override {
    return {.components = OnFace::kComponents,
            .internals = internals_,
            .internal_count = CountOf(internals_),
            .definite = false};
  }

  template <typename T>
  [[gnu::flatten]] bool Apply(const PointBatch<T>& batch) const {
    const std::optional<T> modulus = Slope(batch, 1, 0);
    const std::optional<T> conductance = contact_.drains ? Slope(batch, kPressureComponent + 1, 1) : T(0);
    if (!modulus || !conductance) return false;
    const Tool& tool = contact_.tool;
    for (std::ptrdiff_t point = 0; point < batch.count; ++point) {
      const T* in = batch.gradient + point * batch.components;
      T* out = batch.flux + point * batch.components;
      const double size = ValueOf(in[OnFace::kSize]);
      Point position{};
      Triple<T> moved, offset;  // As seen from the tool.
      for (int i = 0; i < 3; ++i) {
        position[i] = ValueOf(in[OnFace::kPosition + i]);
        moved[i] = in[OnFace::kDisplacement + i] - in[OnFace::kControl] * tool.direction[i];
        offset[i] = position[i] - tool.tip[i] + moved[i];
      }
      auto [gap, normal] = tool.ClearanceAt(offset);
      const bool is_anchor = contact_.anchor == position;
      if (is_anchor) gap -= tool.GapAt(position, 0);
      // A tool that rests on the surface exerts nothing, whatever the rounding of the positions.
      if (std::abs(ValueOf(gap)) < contact_.rounding) gap -= ValueOf(gap);
      const bool touches = is_anchor || gap <= 0.0;
      const T pressure = touches ? -kPenalty / size * *modulus * gap : T(0);
      Triple<T> traction{};
      if (contact_.friction > 0) {
        const std::ptrdiff_t first = point * batch.internal_stride;
        traction = Friction(moved, normal, contact_.friction * pressure, kShearPenalty / size * *modulus,
                            batch.start + first, batch.internal + first);
      }
      out[OnFace::kControl] = T(0);
      for (int i = 0; i < 3; ++i) {
        traction[i] += pressure * normal[i];
        out[OnFace::kDisplacement + i] = -traction[i];
        out[OnFace::kControl] += traction[i] * tool.direction[i];
      }
      const T leak = touches ? T(0) : Openness(gap / size) * *conductance / size;
      out[OnFace::kPorePressure] = batch.context.step * leak * in[OnFace::kPorePressure];
    }
    return true;
  }

 private:
  // The overlap takes about 0.2 % off the force on the default mesh of a layer. Stiffer springs cost Newton's
  // method more iterations, and the tangential ones most of all.
  static constexpr double kPenalty = 100, kShearPenalty = 10;

  // The outflow is this times the permeability times the pore pressure over h. As in a wedge of fluid, it
  // grows with the gap, and passes 1 within the first face beside the contact. A sharper switch would drain
  // all of the face in which the contact ends. With this one, 12 faces in contact give the force of 48 to 0.4
  // %.
  template <typename T>
  static T Openness(const T& gap_over_size) {
    constexpr double kGapOfOne = 0.01, kFullyOpen = 1000;
    const T square = gap_over_size * gap_over_size / (kGapOfOne * kGapOfOne);
    return square / (1.0 + square / kFullyOpen);
  }

  // The output of the body's material in one component, over a tiny input there.
  template <typename T>
  [[gnu::noinline]] std::optional<T> Slope(const PointBatch<T>& batch, int component, double step) const {
    constexpr double kTinyInput = 1e-6;
    const int components = body_traits_.components, internals = body_traits_.internal_count;
    std::vector<T> numbers(2 * (components + internals), T(0));
    T *const input = numbers.data(), *const output = input + components, *const start = output + components;
    input[component] = T(kTinyInput);
    const PointContext context{.step = step, .temperature = batch.context.temperature};
    if (!body_.Update(PointBatch<T>{1, batch.parameters, context, input, start, start + internals, output,
                                    components, internals}))
      return std::nullopt;
    return output[component] / kTinyInput;
  }

  // trial = -k_t (I - n n) (moved - slip),     traction = trial, cut to the length `limit`
  template <typename T>
  static Triple<T> Friction(const Triple<T>& moved, const Triple<T>& normal, const T& limit,
                            const T& stiffness, const T* slip_before, T* slip) {
    using std::sqrt;
    Triple<T> stretch{};
    if (limit > 0.0) {
      for (int i = 0; i < 3; ++i) stretch[i] = moved[i] - slip_before[i];
      const T across = DotOf(stretch, normal);
      for (int i = 0; i < 3; ++i) stretch[i] -= across * normal[i];
      const T square = DotOf(stretch, stretch), longest = limit / stiffness;
      if (square > longest * longest) {
        const T fraction = longest / sqrt(square);
        for (T& part : stretch) part *= fraction;
      }
    }
    Triple<T> traction;
    for (int i = 0; i < 3; ++i) {
      slip[i] = moved[i] - stretch[i];
      traction[i] = -stiffness * stretch[i];
    }
    return traction;
  }

  Contact contact_;
  const Material& body_;
  MaterialTraits body_traits_;
  std::vector<InternalVariable> internals_;
};

}  // namespace

std::unique_ptr<Material> MakeSurfaceLaw(const Surface& surface, const Material& material) {
  if (const Contact* contact = surface.contact()) return std::make_unique<ContactLaw>(*contact, material);
  return std::make_unique<CavityLaw>(std::get<Cavity>(surface.action));
}

}  // namespace matident
