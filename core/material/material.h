#pragma once

#include <memory>
#include <span>
#include <string>

#include "core/material/dual.h"
#include "core/material/law.h"

namespace matident {

// Each point has this many entries of input and of output. Entry 3 i + j is du_i/dX_j, and the nominal stress
// that does work on it.
inline constexpr int kGradientSlots = 9;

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
};

// A law under given kinematics, behind an interface that keeps its templates out of the element code.
class Material {
 public:
  virtual ~Material() = default;

  virtual const LawInfo& info() const = 0;
  // False if the law has no answer at one of the points.
  virtual bool Update(const PointBatch<double>& batch) const = 0;
  virtual bool Update(const PointBatch<Dual>& batch) const = 0;
};

// `law` is one of LawNames().
std::unique_ptr<Material> MakeMaterial(const std::string& law, const LawOptions& options);

}  // namespace matident
