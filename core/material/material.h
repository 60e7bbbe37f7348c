#pragma once

#include <functional>
#include <memory>
#include <span>
#include <string>

#include "core/material/catalog.h"
#include "core/material/math/dual.h"

namespace matident {

// The components of a point's input and output. Component 3 i + j is du_i/dX_j, and the nominal stress that
// does work on it. A mixture adds the pore pressure and its gradient, with the fluid's balance as their
// outputs.
inline constexpr int kSolidComponents = 9;
inline constexpr int kPressureComponent = 9;
inline constexpr int kMixtureComponents = 13;
// A solid with a volume field of its own adds the mean stress, and the volume ratio less 1.
inline constexpr int kVolumeComponent = 10;
inline constexpr int kThreeFieldComponents = 11;

struct MaterialTraits {
  int components = kSolidComponents;
  std::span<const InternalVariable> internals;  // The material keeps the table.
  int internal_count = 0;                       // The sum of their sizes.
  bool linear = false;  // The output is linear in the input and the internal variables, as in LawInfo.
  bool linear_in_green_strain = false;  // The second Piola-Kirchhoff stress is.
  bool finite = false;                  // It holds at finite strain.
  // The tangent is nearly symmetric and, where the material is stable, positive definite.
  bool definite = true;
  bool yields = false;  // As in LawInfo.
  bool rate_independent = false;
  bool meets_plane_stress = false;
  bool needs_start_gradient = false;
  bool differenced = false;  // Its derivatives are differences, which have about seven digits.
};

// One implicit stage at many points, whose entries follow each other in each array.
template <typename T>
struct PointBatch {
  int count;
  std::span<const T> parameters;
  PointContext context;
  const T* gradient;
  const T* start;
  T* internal;
  T* flux;
  int components = kSolidComponents;  // How far apart the points are in `gradient` and `flux`,
  int internal_stride = 0;            // and in `start` and `internal`.
  // The displacement gradient at the start of the stage, for a material that needs it. Its points lie
  // `internal_stride` apart.
  const T* start_gradient = nullptr;
};

// A law under given kinematics, behind an interface that keeps its templates out of the element code.
class Material {
 public:
  virtual ~Material() = default;

  virtual MaterialTraits traits() const = 0;
  // False if the law has no answer at one of the points.
  virtual bool Update(const PointBatch<double>& batch) const = 0;
  virtual bool Update(const PointBatch<Dual>& batch) const = 0;
  virtual bool Update(const PointBatch<WideDual>& batch) const = 0;
  // Where the search for plane stress at one point should begin: its small strain across the thickness.
  virtual double GuessStrainAcross(const Dual* /*gradient*/, const Dual* /*start*/) const { return 0; }
};

// A material keeps scratch of its own, so each thread needs one.
using MaterialMaker = std::function<std::unique_ptr<Material>()>;

// For a material whose member template Apply serves all number types.
template <typename Derived>
class GenericMaterial : public Material {
 public:
  bool Update(const PointBatch<double>& batch) const final { return self().Apply(batch); }
  bool Update(const PointBatch<Dual>& batch) const final { return self().Apply(batch); }
  bool Update(const PointBatch<WideDual>& batch) const final { return self().Apply(batch); }

 private:
  const Derived& self() const { return static_cast<const Derived&>(*this); }
};

// Gives any material of a solid what it needs under these kinematics: the gradient at the start, and plane
// stress.
std::unique_ptr<Material> Adapt(std::unique_ptr<Material> material, Kinematics kinematics);

// With its adapters. `law` is as in DescribeLaw.
std::unique_ptr<Material> MakeMaterial(const std::string& law, const LawOptions& options);
inline std::unique_ptr<Material> MakeMaterial(const MaterialDescription& material) {
  return MakeMaterial(material.law, material.options);
}

}  // namespace matident
