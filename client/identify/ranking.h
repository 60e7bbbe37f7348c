// The criterion by which fits of the same data are ranked. For each channel it is
//
//     m ln(1 + n (rms^2 - noise^2) / (m noise^2))
//
// where n counts its independent values. Near the noise, differences of it are those of chi-square. Far above
// it, the model's error counts as only m values, however many rows show it. Each unknown adds a price, twice
// if it is not determined, and so does a law that is unstable near the tests.
#pragma once

#include "client/identify/trials.h"

namespace matident {

// Kass and Raftery call a smaller excess less than strong evidence.
inline constexpr double kDecisiveExcess = 6;

// Whether it loses its stability within half as far again as the largest `strain`, in the logarithm.
bool IsUnstableNear(const v1::Result& result, double strain);

// Sets their excess, and sorts them by it.
void Rank(std::vector<Trial>& trials, double strain);

}  // namespace matident
