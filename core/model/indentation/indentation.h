// Indentation of a linear viscoelastic body, after Lee and Radok (1960) and Ting (1966).
//
// Each ring of the contact acts as a flat punch that sets in once the depth d has reached it. A ring that did
// so at the time s bears  w(t, s) = int_s^t M(t - u) d'(u) du,  with M = 2 G / (1 - nu), until that turns to
// tension. With the elastic stiffness S over M at the largest depth so far, and the last such s in contact,
//
//     force(t) = int_0^s M(t - u) S(u) d'(u) du + S(s) w(t, s)
//
// While the contact grows, s = t and this is Lee and Radok's integral.
#pragma once

#include <memory>

#include "core/material/catalog.h"
#include "core/model/indentation/indentation_setup.h"
#include "core/model/model.h"

namespace matident {

std::unique_ptr<Model> MakeIndentation(IndentationSetup setup, const MaterialDescription& material);

}  // namespace matident
