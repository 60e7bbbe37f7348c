// Nodal forces, by dof, for loads of size 1. A group that cannot carry the load raises an InputError about
// the job key `key`.
#pragma once

#include <string>

#include "core/fem/body.h"

namespace matident {

// A total force, spread evenly over a group of any dimension.
SparseVector UnitForce(const Body& body, const Group& group, int axis, const std::string& key);
SparseVector UnitTraction(const Body& body, const Group& group, int axis, const std::string& key);
SparseVector UnitPressure(const Body& body, const Group& group, const std::string& key);

}  // namespace matident
