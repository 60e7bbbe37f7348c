// A surface's faces in the form of cells, so that they go through the same element loops.
#pragma once

#include "core/fem/cell_batch.h"
#include "core/fem/surface/surface.h"

namespace matident {

// Where the inputs of a surface's law begin at a Gauss point. The outputs in the same places do work on them.
// s1 and s2 are lengths along the unit tangents A1 and A2 of the undeformed face, and A1 x A2 points inward.
struct OnFace {
  static constexpr int kDisplacement = 0;
  static constexpr int kSlope1 = 3, kSlope2 = 6;  // du/ds1 and du/ds2, for a cavity.
  static constexpr int kPorePressure = 9;         // For a contact that drains.
  static constexpr int kControl = 10;
  // The rest is constant.
  static constexpr int kPosition = 11, kTangent1 = 14, kTangent2 = 17;
  static constexpr int kSize = 20;  // The face's length, or the root of its area.
  static constexpr int kComponents = 21;
};

// Those of this rank's cells.
std::vector<CellBatch> MakeFaceBatches(const Body& body, const DofMap& dofs, const Surface& surface,
                                       int control_dof);

}  // namespace matident
