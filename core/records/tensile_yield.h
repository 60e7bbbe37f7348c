// The elastic line, the yield and the hardening of a tensile record, as ISO 6892-1 defines them.
#pragma once

#include <array>

#include "core/records/curve.h"

namespace matident {

inline constexpr double kProofStrain = 0.002;

// strain = toe + stress / modulus
struct ElasticLine {
  double modulus, toe;
  double relative_deviation = 0;  // Of the modulus.
  std::array<double, 2> range{};  // The stresses between which it was fitted.

  double PlasticStrain(double strain, double stress) const { return strain - toe - stress / modulus; }
};

// Where the plastic strain reaches kProofStrain.
struct Proof {
  size_t row;  // The first beyond it.
  double stress;
};

// The rows on the way up to the higher of two stresses that lie above the lower.
Curve RowsBetween(const Curve& curve, const std::array<double, 2>& stresses);
// Nothing if they are too few, or do not rise.
std::optional<ElasticLine> FitElasticLine(const Curve& curve, const std::array<double, 2>& stresses);
// Between 10 and 40 % of the proof stress that it gives itself, as in Annex G, or higher up if a toe reaches
// into that range.
std::optional<ElasticLine> FindElasticLine(const Curve& curve);
// Nothing if the curve ends before.
std::optional<Proof> FindProof(const Curve& curve, const ElasticLine& line);

// The next three take the envelope of the curve from the proof stress on, with its strain counted from rest.

// The strain at which a yield plateau meets the hardening, if there is one.
std::optional<double> FindPlateauEnd(const Curve& plastic);
// The slope n of ln true stress over ln true plastic strain (ISO 10275), within a range of plastic strain.
std::optional<double> HardeningExponent(const Curve& plastic, double modulus,
                                        const std::array<double, 2>& range);
// Lankford's r (ISO 10113), from the engineering strain of the width at each time.
std::optional<double> PlasticStrainRatio(const Curve& plastic,
                                         const std::function<double(double time)>& width_strain,
                                         double modulus, double poisson, const std::array<double, 2>& range);

// ReH and ReL, if the stress falls by 0.5 % before the plateau ends. `curve` goes up to there, from rest.
std::optional<std::array<double, 2>> UpperAndLowerYield(const Curve& curve, double noise);

}  // namespace matident
