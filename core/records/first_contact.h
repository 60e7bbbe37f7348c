// Where a tool meets the specimen, from an approach that begins above it.
#pragma once

#include <span>

namespace matident {

struct FirstContact {
  double travel = 0;
  double baseline = 0;  // The force before that.
};

// The best of  force = baseline + c max(travel - contact, 0)^1.5,  up to the largest travel.
FirstContact FindFirstContact(std::span<const double> travels, std::span<const double> forces);

}  // namespace matident
