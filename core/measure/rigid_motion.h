#pragma once

#include <span>

#include "core/measure/measure.h"

namespace matident {

// Moves the model's points rigidly, by a finite rotation, so that they fit a frame best, and turns
// `residuals` into those of the moved points. Their derivatives allow for the best motion changing with
// the parameters.
//
// `deformed` holds the model's position of each point. `weights` and `residuals` have an entry for each of
// two or three components.
void RemoveRigidMotion(std::span<const Point> deformed, std::span<const Weight> weights,
                       std::span<Residuals> residuals);

}  // namespace matident
