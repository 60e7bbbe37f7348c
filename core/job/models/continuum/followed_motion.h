#pragma once

#include <vector>

#include "core/job/models/experiment_context.h"

namespace matident {

// The displacements along x and y that frames show at some nodes, with two signals for each. Throws
// InputError about `key`.
std::vector<Signal> FollowedMotion(const ExperimentContext& context, const std::string& data,
                                   std::span<const int> nodes, const std::string& key);

// Whether the measure of these frames is blind to their rigid motion, which a boundary then leaves out too.
bool IgnoresRigidMotion(const v1::Experiment& experiment, const std::string& data);

}  // namespace matident
