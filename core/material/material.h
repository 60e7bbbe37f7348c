#pragma once

#include <memory>
#include <span>
#include <string>

#include "core/material/law.h"
#include "core/material/math/dual.h"

namespace matident {

// The slots of a point's input and output. Slot 3 i + j is du_i/dX_j, and the nominal stress that does work
// on it. A mixture adds the pore pressure and its gradient, with the fluid's balance as their outputs.
inline constexpr int kSolidSlots = 9;
inline constexpr int kPressureSlot = 9;
inline constexpr int kMixtureSlots = 13;
// A solid with a volume field of its own adds the mean stress, and the volume ratio less 1.
inline constexpr int kVolumeSlot = 10;
inline constexpr int kThreeFieldSlots = 11;

struct MaterialTraits {
  int slots = kSolidSlots;
  int internal_count = 0;
  bool linear = false;  // The output is linear in the input and the internal variables.
  bool finite = false;  // It holds at finite strain.
  bool definite =
      true;  // The tangent is nearly symmetric and, where the material is stable, positive definite.
  bool yields = false;  // As in LawInfo.
  bool rate_independent = false;
};

// One implicit stage at many points, whose entries follow each other in each array.
template <typename T>
struct PointBatch {
  int count;
  std::span<const T> parameters;
  double step;
  const T* gradient;
  const T* start;
  T* internal;
  T* flux;
  int slots = kSolidSlots;  // How far apart the points are in `gradient` and `flux`,
  int internal_stride = 0;  // and in `start` and `internal`.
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
};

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

// `law` is one of LawNames().
std::unique_ptr<Material> MakeMaterial(const std::string& law, const LawOptions& options);

}  // namespace matident
